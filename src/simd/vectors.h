#pragma once

#include <array>

#include "simd/batch.h"

namespace weft::detail {

/// x, y and z, or red, green and blue, for each pixel of a batch.
using Vectors = std::array<Floats, 3>;

}  // namespace weft::detail
