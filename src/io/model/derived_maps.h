#pragma once

// Textures that files hold in one form and materials want in another.

#include "weft/image.h"

namespace weft::detail {

/// `color` (white if it is empty) with the mask's alpha, or its grey if it has none, as its alpha.
Image with_opacity(const Image& color, const Image& mask);

}  // namespace weft::detail
