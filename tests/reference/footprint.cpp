#include "reference/footprint.h"

#include <cmath>

namespace weft::test {

glm::dmat2 texel_jacobian(const Footprint& footprint, glm::dvec2 size) {
  return {glm::dvec2(footprint.duv_dx) * size, glm::dvec2(footprint.duv_dy) * size};
}

FootprintEllipse ellipse_of(const Footprint& footprint, glm::dvec2 size) {
  // The axes are the eigenvectors of J J', and their squares are its eigenvalues.
  const glm::dmat2 jacobian = texel_jacobian(footprint, size);
  const glm::dmat2 v = jacobian * glm::transpose(jacobian);
  const double angle = std::atan2(2 * v[0][1], v[0][0] - v[1][1]) / 2;
  const glm::dvec2 along(std::cos(angle), std::sin(angle));
  const glm::dvec2 across(-along.y, along.x);
  return {along, glm::dot(along, v * along), glm::dot(across, v * across)};
}

double level_of_detail(double width2) {
  // As in the kernels, a parabola stands for log2 between one power of two and the next.
  const int whole = std::ilogb(width2);
  const double f = std::ldexp(width2, -whole) - 1;
  return (whole + f * (1.3466 - 0.3466 * f)) / 2;
}

}  // namespace weft::test
