#pragma once

#include <glm/mat4x4.hpp>

#include "weft/camera.h"

namespace weft::detail {

/// A camera's axes in the world, each of unit length.
struct CameraAxes {
  /// Throws Error for a camera that is not finite, has no direction, or has an impossible lens.
  explicit CameraAxes(const Camera& camera);

  glm::dvec3 right, up, forward;
};

/// A camera, worked out for one frame.
struct View {
  /// `reach` is how far the scene extends from the eye.
  View(const Camera& camera, Size size, double reach);

  CameraAxes axes;
  glm::dvec3 eye;
  bool orthographic;
  double near_plane;
  double far_plane;
  /// From world coordinates with the eye as their origin, to those of ClipPlane.
  glm::dmat4 to_clip;
};

}  // namespace weft::detail
