#pragma once

#include <algorithm>
#include <glm/geometric.hpp>
#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>

#include "weft/camera.h"

namespace weft::detail {

/// A camera's axes in the world, each of unit length.
struct CameraAxes {
  /// Throws Error for a camera that is not finite, has no direction, or has an impossible lens.
  explicit CameraAxes(const Camera& camera);

  /// From the camera's coordinates, whose y is down, to the world's.
  [[nodiscard]] glm::dmat3 matrix() const { return {right, -up, forward}; }

  /// The same for OpenGL's eye coordinates, whose y is up and z backward.
  [[nodiscard]] glm::dmat3 gl_matrix() const { return {right, up, -forward}; }
  /// Whether the camera sees the world as in a mirror.
  [[nodiscard]] bool mirrored() const { return glm::dot(glm::cross(right, forward), up) < 0; }

  glm::dvec3 right, up, forward;
};

/// A Camera with its defaults filled in, for a picture of one size.
struct ResolvedCamera {
  /// `scene_scale` is how far the nearest object extends from the eye. It sets the default near
  /// plane.
  ResolvedCamera(const Camera& camera, Size picture_size, double scene_scale);

  /// The part of the picture between two corners, which may lie outside it, as a picture of its
  /// own.
  [[nodiscard]] ResolvedCamera cropped(glm::dvec2 low, glm::dvec2 high, Size new_size) const;

  /// From world coordinates with the eye as their origin, to those of ClipPlane. It ignores
  /// distortion.
  [[nodiscard]] glm::dmat4 to_clip() const;
  /// The point at a pixel and depth, from the eye. It ignores distortion.
  [[nodiscard]] glm::dvec3 unproject(glm::dvec2 pixel, double depth) const;
  /// How wide a pixel is at this depth, at most.
  [[nodiscard]] double pixel_size(double depth) const {
    return (orthographic ? 1 : depth) / std::min(lens.focal.x, lens.focal.y);
  }

  CameraAxes axes;
  /// The axes of the camera that was asked for, which the studio follows. They differ from `axes`
  /// where a wide lens is drawn through pinholes that look other ways.
  CameraAxes heading;
  glm::dvec3 eye;
  bool orthographic;
  double near_plane;
  double far_plane;
  Size size;
  /// If the view is orthographic, the focal lengths are pixels a unit.
  Lens lens;
  /// From the world, with the eye as its origin, to OpenGL's clip space. Cropping leaves it alone.
  glm::dmat4 to_gl_clip{1.0};
  /// The near and far planes are oblique, and so cut more than the two distances do.
  bool slanted = false;

 private:
  /// Finds the pinhole that a matrix like `to_gl_clip` stands for.
  void decompose(const glm::dmat4& matrix);
  [[nodiscard]] glm::dmat4 gl_matrix_between(double nearest, double farthest) const;
};

}  // namespace weft::detail
