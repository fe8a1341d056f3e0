#include "reference/perspective.h"

namespace weft::test {
namespace {

double component_sum(const glm::dvec3& v) {
  return v.x + v.y + v.z;
}

}  // namespace

HomogeneousTriangle transform_triangle(const Camera& camera, Size size,
                                       const std::array<glm::dvec3, 3>& corners) {
  HomogeneousTriangle transformed{};
  for (int k = 0; k < 3; ++k) {
    const double w = camera.ortho_height ? 1 : depth_of(camera, corners[k]);
    transformed[k] = glm::dvec3(project(camera, size, corners[k]), 1) * w;
  }
  return transformed;
}

ScreenToTriangle::ScreenToTriangle(const HomogeneousTriangle& corners)
    : matrix_(glm::inverse(glm::dmat3(corners[0], corners[1], corners[2]))) {}

double ScreenToTriangle::inverse_w(glm::dvec2 pixel) const {
  return component_sum(matrix_ * glm::dvec3(pixel, 1));
}

glm::dvec2 ScreenToTriangle::inverse_w_gradient() const {
  return {component_sum(matrix_[0]), component_sum(matrix_[1])};
}

glm::dvec3 ScreenToTriangle::weights(glm::dvec2 pixel) const {
  return matrix_ * glm::dvec3(pixel, 1) / inverse_w(pixel);
}

Barycentrics ScreenToTriangle::with_derivatives(const glm::dvec3& value, double w) const {
  // The quotient rule.
  const glm::dvec2 gradient = inverse_w_gradient();
  return {value, (matrix_[0] - value * gradient.x) * w, (matrix_[1] - value * gradient.y) * w};
}

Barycentrics perspective_correct(const HomogeneousTriangle& corners, glm::dvec2 pixel) {
  const ScreenToTriangle map(corners);
  return map.with_derivatives(map.weights(pixel), 1 / map.inverse_w(pixel));
}

}  // namespace weft::test
