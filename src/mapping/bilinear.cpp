#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

#include "mapping/fitting.h"
#include "weft/error.h"
#include "weft/mapping.h"

namespace weft {

Bilinear Bilinear::fit(Points from, Points to) {
  detail::check_pair_counts(from.size(), to.size(), 4, "a bilinear");
  detail::check_spread(from, 4, "source");
  detail::check_spread(to, 0, "destination");
  const Affine normalize = detail::normalizer(from);
  detail::LeastSquares<4, glm::dvec2> equations;
  for (std::size_t i = 0; i < from.size(); ++i) {
    const glm::dvec2 p = normalize(from[i]);
    equations.add({1, p.x, p.y, p.x * p.y}, to[i]);
  }
  const auto solution = equations.solve();
  if (!solution) {
    throw Error(
        "the source points do not determine a bilinear mapping: they lie on a cross or a hyperbola "
        "along the axes, as a diamond's corners do");
  }
  const Bilinear local{(*solution)[0], (*solution)[1], (*solution)[2], (*solution)[3]};
  const double scale = normalize.linear[0][0];
  const glm::dmat2 slopes = local.jacobian(normalize.offset) * scale;
  return {local(normalize.offset), slopes[0], slopes[1], local.twist * (scale * scale)};
}

std::optional<glm::dvec2> Bilinear::invert(glm::dvec2 point, glm::dvec2 near) const {
  // Measured from `near`: offset = u e + v (f + u twist). Crossing with the bracket removes v, and
  // leaves a u^2 + b u + c = 0, whose slope at a root is the Jacobian's determinant there.
  const glm::dmat2 slopes = jacobian(near);
  const glm::dvec2 offset = point - (*this)(near);
  const double a = detail::cross(slopes[0], twist);
  const double b = glm::determinant(slopes) - detail::cross(offset, twist);
  const double c = -detail::cross(offset, slopes[1]);
  const double slope = std::copysign(std::sqrt(b * b - 4 * a * c), glm::determinant(slopes));
  // Of the two forms of the root, the one that does not cancel.
  const double u = b * slope >= 0 ? -2 * c / (b + slope) : (slope - b) / (2 * a);
  const glm::dvec2 along_v = slopes[1] + u * twist;
  const double v = glm::dot(offset - u * slopes[0], along_v) / glm::dot(along_v, along_v);
  if (!std::isfinite(u + v)) return {};
  return near + glm::dvec2(u, v);
}

Bilinear Bilinear::then(const Affine& next) const {
  return {next(origin), next.linear * per_u, next.linear * per_v, next.linear * twist};
}

}  // namespace weft
