#pragma once

// The plain twin of src/raster/perspective.cpp: perspective-correct interpolation. Barycentric
// coordinates are not linear on the screen, but they are once divided by w, and so is 1 / w.

#include "reference/raster.h"

namespace weft::test {

/// Each corner is homogeneous: (x w, y w, w), for the pixel (x, y). w is the depth, or 1 if the
/// camera is orthographic.
using HomogeneousTriangle = std::array<glm::dvec3, 3>;

HomogeneousTriangle transform_triangle(const Camera& camera, Size size,
                                       const std::array<glm::dvec3, 3>& corners);

/// The weights of a triangle's corners at a pixel, and their change one pixel right and down.
struct Barycentrics {
  glm::dvec3 value, dx, dy;
};

/// The homography from the screen to a triangle's plane.
class ScreenToTriangle {
 public:
  explicit ScreenToTriangle(const HomogeneousTriangle& corners);

  [[nodiscard]] double inverse_w(glm::dvec2 pixel) const;
  /// The change in 1 / w one pixel right and down, which is the same everywhere.
  [[nodiscard]] glm::dvec2 inverse_w_gradient() const;
  [[nodiscard]] glm::dvec3 weights(glm::dvec2 pixel) const;
  /// Adds the derivatives at the point that has these weights and this w.
  [[nodiscard]] Barycentrics with_derivatives(const glm::dvec3& value, double w) const;

 private:
  /// Takes (x, y, 1) to the weights over w. The weights sum to 1, so those sum to 1 / w.
  glm::dmat3 matrix_;
};

Barycentrics perspective_correct(const HomogeneousTriangle& corners, glm::dvec2 pixel);

}  // namespace weft::test
