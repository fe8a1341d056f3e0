#pragma once

#include <span>

#include "weft/camera.h"

namespace weft::detail {

struct WeightedCamera {
  Camera camera;
  /// The size of the camera's picture.
  Size size;
  double weight;
};

/// The weighted blend of the cameras, for a picture of the first one's size. The weights must add
/// up to 1. The result has no near or far plane, and no distortion.
Camera blended_camera(std::span<const WeightedCamera> cameras);

}  // namespace weft::detail
