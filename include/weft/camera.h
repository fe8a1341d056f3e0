#pragma once

#include <array>
#include <glm/mat4x4.hpp>
#include <glm/vec3.hpp>
#include <optional>

#include "weft/image.h"
#include "weft/mapping.h"

namespace weft {

struct Scene;

/// A real camera's lens, in the pixels of its pictures. For a picture of another size the lens is
/// scaled to fit.
struct Calibration {
  Size size{};
  Lens lens{};
};

struct Camera {
  glm::dvec3 eye{0.0, 0.0, 1.0};
  glm::dvec3 target{0.0};
  /// If the camera looks along `up`, the nearest usable direction is taken.
  glm::dvec3 up{0.0, 1.0, 0.0};
  /// The vertical field of view, in degrees.
  double fov = 45.0;
  /// Makes the camera orthographic, with a view this high in scene units.
  std::optional<double> ortho_height{};
  /// Distances along the camera's axis. By default everything in front of the eye is drawn; depth
  /// is no less precise for that.
  std::optional<double> near_plane{};
  std::optional<double> far_plane{};
  /// Replaces `fov` and `ortho_height`.
  std::optional<Calibration> calibration{};
  /// The width over the height of the view that must be shown. A narrower picture then shows more
  /// above and below, rather than less at the sides.
  std::optional<double> aspect{};
  /// OpenGL's projection matrix, for an eye that looks down -z with y up. It replaces `fov`,
  /// `ortho_height`, `calibration` and `aspect`, and has near and far planes of its own.
  std::optional<glm::dmat4> projection{};

  /// From OpenGL's form: the point X is at projection * view * X in clip space. The view may scale
  /// or mirror, and the projection may be off its axis, or have a slanted near plane. Throws Error
  /// if they are not finite, or cannot be inverted.
  static Camera from_matrices(const glm::dmat4& view, const glm::dmat4& projection);

  /// From OpenCV's form: the world point X is seen at K (R X + t), with both matrices given row by
  /// row. `distortion` is k1, k2, p1, p2, k3; for more, see Lens. An R that is slightly off becomes
  /// the nearest rotation. Throws Error if it is far from one.
  static Camera from_opencv(Size size, const std::array<double, 9>& k,
                            const std::array<double, 9>& r, const glm::dvec3& t,
                            const std::array<double, 5>& distortion = {});

  /// A three-quarter view that the scene fills, in a picture of this shape or any wider one.
  static Camera framing(const Scene& scene, Size size = {1, 1});

  /// This camera, looking the same way, but placed and (if orthographic) sized so that the scene
  /// fills the picture. A point cloud's few outliers are ignored. The result has no calibration,
  /// aspect or projection.
  [[nodiscard]] Camera framed(const Scene& scene, Size size = {1, 1}) const;

  /// Where a point shows in a picture of this size, with pixel centres at whole numbers, and its
  /// distance along the camera's axis. Nothing if the lens cannot see that way.
  [[nodiscard]] std::optional<glm::dvec3> project(const glm::dvec3& point, Size size) const;

  /// This camera with its eye turned about `up` through `target`, anticlockwise from above.
  [[nodiscard]] Camera orbited(double degrees) const;
};

}  // namespace weft
