#pragma once

#include <glm/vec3.hpp>
#include <optional>

#include "weft/image.h"

namespace weft {

struct Scene;

struct Camera {
  glm::dvec3 eye{0.0, 0.0, 1.0};
  glm::dvec3 target{0.0};
  /// If the camera looks along it, the nearest usable direction is taken.
  glm::dvec3 up{0.0, 1.0, 0.0};
  /// The vertical field of view, in degrees.
  double fov = 45.0;
  /// Makes the camera orthographic, with a view this high in scene units.
  std::optional<double> ortho_height{};
  /// Distances along the camera's axis. By default everything in front of the eye is drawn; depth
  /// is no less precise for that.
  std::optional<double> near_plane{};
  std::optional<double> far_plane{};

  /// A three-quarter view that the scene fills, in a picture of this shape or any wider one.
  static Camera framing(const Scene& scene, Size size = {1, 1});

  /// This camera, looking the same way, but placed and (if orthographic) sized so that the scene
  /// fills the picture.
  [[nodiscard]] Camera framed(const Scene& scene, Size size = {1, 1}) const;

  /// This camera with its eye turned about `up` through `target`, anticlockwise from above.
  [[nodiscard]] Camera orbited(double degrees) const;
};

}  // namespace weft
