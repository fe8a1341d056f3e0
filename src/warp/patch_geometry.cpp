#include "warp/patch_geometry.h"

#include <cmath>
#include <glm/geometric.hpp>
#include <string>

#include "weft/error.h"

namespace weft {
namespace detail {
namespace {

/// The coefficients of the curve through 2 or 3 evenly spaced points.
std::array<glm::dvec3, 3> through(const glm::dvec3* p, std::size_t count) {
  if (count == 2) return {p[0], p[1] - p[0], glm::dvec3(0)};
  return {p[0], 4.0 * p[1] - 3.0 * p[0] - p[2], 2.0 * (p[0] + p[2]) - 4.0 * p[1]};
}

}  // namespace

Biquadratic::Biquadratic(const CurvedPatch& patch) {
  const std::size_t count = patch.points.size();
  if (count != 4 && count != 9)
    throw Error("a patch needs 4 or 9 points, not " + std::to_string(count));
  for (const glm::dvec3& p : patch.points) {
    if (!std::isfinite(p.x + p.y + p.z)) throw Error("the patch has a point that is not finite");
  }
  const std::size_t side = count == 4 ? 2 : 3;
  for (int power = 0; power < 3; ++power) {
    std::array<glm::dvec3, 3> rows{};
    for (std::size_t row = 0; row < side; ++row)
      rows[row] = through(&patch.points[row * side], side)[power];
    terms_[power] = through(rows.data(), side);
  }
}

glm::dvec3 Biquadratic::normal(glm::dvec2 uv) const {
  // A central difference is exact for a parabola, whatever its step.
  const auto along = [&](glm::dvec2 step) { return (*this)(uv + step) - (*this)(uv - step); };
  return glm::cross(along({0, 1}), along({1, 0}));
}

}  // namespace detail

glm::dvec3 CurvedPatch::operator()(glm::dvec2 uv) const {
  return detail::Biquadratic(*this)(uv);
}

}  // namespace weft
