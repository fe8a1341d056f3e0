#pragma once

#include <span>

#include "weft/scene.h"

namespace weft::cli {

/// Looks at the origin from the side that the photographs were taken from, the way up that they
/// suggest. A survey's axes may point anywhere. There must be a projector.
Camera view_like(std::span<const Projector> photos);

}  // namespace weft::cli
