#include "reference/pp.h"

#include <algorithm>
#include <cmath>

namespace weft::test {
namespace {

/// Where the lines on either side of a pixel cross its column or row.
struct ScanlinePair {
  glm::dvec2 before, after;
  /// How far the pixel is from the first line toward the second.
  double fraction;
};

ScanlinePair scanlines_around(const HomogeneousTriangle& corners, glm::dvec2 pixel) {
  // A triangle that is parallel to the screen has one depth, so its own rows of pixels serve.
  const double nearest = std::min({corners[0].z, corners[1].z, corners[2].z});
  const double farthest = std::max({corners[0].z, corners[1].z, corners[2].z});
  if (farthest - nearest <= 1e-6 * farthest) return {pixel, pixel, 0};

  // 1 / w is c x + f y + a constant, so it does not change along y = k x + j, where k = -c / f
  // (their equation 3). The lines are those with whole j. If |k| > 1, x and y change places.
  const ScreenToTriangle map(corners);
  const glm::dvec2 gradient = map.inverse_w_gradient();
  const int axis = std::abs(gradient.x) > std::abs(gradient.y) ? 0 : 1;
  const double j = glm::dot(gradient, pixel) / gradient[axis];

  const auto crossing = [&](double line) {
    // A line could pass the horizon, so none may be over twice as deep as the farthest corner.
    const double here = map.inverse_w(pixel);
    const double there = std::max(here + (line - j) * gradient[axis], 1 / (2 * farthest));
    glm::dvec2 point = pixel;
    point[axis] += (there - here) / gradient[axis];
    return point;
  };
  return {crossing(std::floor(j)), crossing(std::floor(j) + 1), j - std::floor(j)};
}

}  // namespace

Barycentrics pp_nearest(const HomogeneousTriangle& corners, glm::dvec2 pixel) {
  const ScreenToTriangle map(corners);
  const auto [before, after, fraction] = scanlines_around(corners, pixel);
  const glm::dvec2 nearest = fraction < 0.5 ? before : after;
  return map.with_derivatives(map.weights(nearest), 1 / map.inverse_w(nearest));
}

Barycentrics pp_corrected(const HomogeneousTriangle& corners, glm::dvec2 pixel) {
  const ScreenToTriangle map(corners);
  const auto [before, after, fraction] = scanlines_around(corners, pixel);
  return map.with_derivatives(
      glm::mix(map.weights(before), map.weights(after), fraction),
      glm::mix(1 / map.inverse_w(before), 1 / map.inverse_w(after), fraction));
}

}  // namespace weft::test
