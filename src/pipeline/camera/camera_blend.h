#pragma once

#include <span>

#include "weft/camera.h"

namespace weft::detail {

struct WeightedCamera {
  Camera camera;
  /// Of its picture.
  Size size;
  double weight;
};

/// The camera among these, for a picture of the first one's size. The weights add up to 1. It has
/// no near or far plane, and no distortion.
Camera blended_camera(std::span<const WeightedCamera> cameras);

}  // namespace weft::detail
