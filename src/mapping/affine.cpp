#include <array>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>
#include <glm/trigonometric.hpp>

#include "mapping/fitting.h"
#include "weft/error.h"
#include "weft/mapping.h"

namespace weft {
namespace {

/// The images of the u axis, the v axis and the origin.
template <class Value>
std::array<Value, 3> fit_affine(Points from, std::span<const Value> to) {
  const Affine normalize = detail::normalizer(from);
  detail::LeastSquares<3, Value> equations;
  for (std::size_t i = 0; i < from.size(); ++i) {
    const glm::dvec2 p = normalize(from[i]);
    equations.add({p.x, p.y, 1}, to[i]);
  }
  const auto solution = equations.solve();
  if (!solution) throw Error("the source points are too nearly on one line");
  const auto [per_u, per_v, center] = *solution;
  const double scale = normalize.linear[0][0];
  return {per_u * scale, per_v * scale,
          center + per_u * normalize.offset.x + per_v * normalize.offset.y};
}

}  // namespace

Affine Affine::translation(glm::dvec2 by) {
  return {.offset = by};
}

Affine Affine::scaling(glm::dvec2 by, glm::dvec2 center) {
  return {{by.x, 0, 0, by.y}, center - by * center};
}

Affine Affine::rotation(double degrees, glm::dvec2 center) {
  const double angle = glm::radians(std::fmod(degrees, 360));
  glm::dvec2 turn(std::cos(angle), std::sin(angle));
  if (std::fmod(degrees, 90) == 0) turn = glm::round(turn);
  const glm::dmat2 linear(turn.x, -turn.y, turn.y, turn.x);
  return {linear, center - linear * center};
}

Affine Affine::fit(Points from, Points to) {
  detail::check_pair_counts(from.size(), to.size(), 3, "an affine");
  detail::check_spread(from, 3, "source");
  detail::check_spread(to, 3, "destination");
  const auto [per_u, per_v, origin] = fit_affine(from, to);
  return {{per_u, per_v}, origin};
}

Affine Affine::inverse() const {
  const glm::dmat3 inverse = Projective(*this).inverse().matrix;
  return {glm::dmat2(inverse), glm::dvec2(inverse[2])};
}

Affine Affine::then(const Affine& next) const {
  return {next.linear * linear, next(offset)};
}

AffinePatch AffinePatch::fit(Points uvs, std::span<const glm::dvec3> corners) {
  detail::check_pair_counts(uvs.size(), corners.size(), 3, "an affine");
  detail::check_spread(uvs, 3, "texture");
  const auto [per_u, per_v, origin] = fit_affine(uvs, corners);
  if (!(glm::length(glm::cross(per_u, per_v)) > 1e-9 * glm::length(per_u) * glm::length(per_v))) {
    throw Error("the polygon's corners are collinear, or are not finite");
  }
  return {origin, per_u, per_v};
}

glm::dvec2 AffinePatch::uv_of(const glm::dvec3& point) const {
  const glm::dmat2x3 axes(per_u, per_v);
  return glm::inverse(glm::transpose(axes) * axes) * ((point - origin) * axes);
}

}  // namespace weft
