#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>
#include <vector>

#include "mapping/fitting.h"
#include "weft/error.h"
#include "weft/mapping.h"

namespace weft {
namespace {

using Unknowns = std::array<double, 8>;

/// The mapping that takes the three axes and (1, 1, 1) to four points.
glm::dmat3 from_basis(Points p) {
  const glm::dmat3 three(glm::dvec3(p[0], 1), glm::dvec3(p[1], 1), glm::dvec3(p[2], 1));
  const glm::dvec3 weights = glm::inverse(three) * glm::dvec3(p[3], 1);
  return {three[0] * weights.x, three[1] * weights.y, three[2] * weights.z};
}

/// With Kahan's difference of products. Plain cofactors lose pixels when coordinates are in the
/// millions.
glm::dvec3 exact_cross(const glm::dvec3& a, const glm::dvec3& b) {
  const auto component = [&](int i, int j) {
    const double product = a[j] * b[i];
    return std::fma(a[i], b[j], -product) - std::fma(a[j], b[i], -product);
  };
  return {component(1, 2), component(2, 0), component(0, 1)};
}

Projective from_unknowns(const Unknowns& h) {
  return Projective::from_rows({h[0], h[1], h[2], h[3], h[4], h[5], h[6], h[7], 1});
}

/// x (g u + h v + 1) = a u + b v + c and its like for y (Heckbert, section 2.2.3), over `w`.
void add_pair(glm::dvec2 from, glm::dvec2 to, double w, glm::dvec2 value,
              detail::LeastSquares<8, double>& equations) {
  const glm::dvec3 p = glm::dvec3(from, 1) / w;
  equations.add({p.x, p.y, p.z, 0, 0, 0, -p.x * to.x, -p.y * to.x}, value.x);
  equations.add({0, 0, 0, p.x, p.y, p.z, -p.x * to.y, -p.y * to.y}, value.y);
}

double squared_error(const Projective& mapping, Points from, Points to) {
  double sum = 0;
  for (std::size_t i = 0; i < from.size(); ++i)
    sum += glm::dot(mapping(from[i]) - to[i], mapping(from[i]) - to[i]);
  return sum;
}

/// The linear equations weigh each pair by its w. Gauss-Newton steps then minimise true distances.
Projective fit_many(Points from, Points to) {
  detail::LeastSquares<8, double> linear;
  for (std::size_t i = 0; i < from.size(); ++i) add_pair(from[i], to[i], 1, to[i], linear);
  const std::optional first = linear.solve();
  if (!first)
    throw Error(
        "the points do not determine a projective mapping: it needs four with no three collinear");
  Unknowns h = *first;
  for (int iteration = 0; iteration < 30; ++iteration) {
    const Projective current = from_unknowns(h);
    detail::LeastSquares<8, double> equations;
    for (std::size_t i = 0; i < from.size(); ++i) {
      const glm::dvec2 mapped = current(from[i]);
      add_pair(from[i], mapped, h[6] * from[i].x + h[7] * from[i].y + 1, to[i] - mapped, equations);
    }
    Unknowns next = equations.solve().value_or(Unknowns{});
    for (std::size_t k = 0; k < h.size(); ++k) next[k] += h[k];
    if (!(squared_error(from_unknowns(next), from, to) < squared_error(current, from, to))) break;
    h = next;
  }
  return from_unknowns(h);
}

std::vector<glm::dvec2> mapped(Points points, const Affine& mapping) {
  std::vector<glm::dvec2> result;
  for (const glm::dvec2 p : points) result.push_back(mapping(p));
  return result;
}

}  // namespace

Projective::Projective(const Affine& affine)
    : matrix(glm::dvec3(affine.linear[0], 0), glm::dvec3(affine.linear[1], 0),
             glm::dvec3(affine.offset, 1)) {}

Projective Projective::from_rows(const std::array<double, 9>& r) {
  return Projective(glm::dmat3(r[0], r[3], r[6], r[1], r[4], r[7], r[2], r[5], r[8]));
}

Projective Projective::fit(Points from, Points to) {
  detail::check_pair_counts(from.size(), to.size(), 4, "a projective");
  detail::check_spread(from, 4, "source");
  detail::check_spread(to, 4, "destination");
  const Affine before = detail::normalizer(from);
  const Affine after = detail::normalizer(to);
  const std::vector<glm::dvec2> a = mapped(from, before);
  const std::vector<glm::dvec2> b = mapped(to, after);
  const Projective middle =
      from.size() == 4 ? Projective(from_basis(b) * glm::inverse(from_basis(a))) : fit_many(a, b);
  Projective result = Projective(before).then(middle).then(after.inverse());
  // The usual scale, unless the origin goes to infinity.
  const double corner = result.matrix[2][2];
  if (std::abs(corner) > 1e-9 * std::abs(middle.matrix[2][2])) result.matrix /= corner;
  return result;
}

std::array<double, 9> Projective::rows() const {
  const glm::dmat3& m = matrix;
  return {m[0][0], m[1][0], m[2][0], m[0][1], m[1][1], m[2][1], m[0][2], m[1][2], m[2][2]};
}

glm::dvec2 Projective::operator()(glm::dvec2 point) const {
  const glm::dvec3 p = matrix * glm::dvec3(point, 1);
  return glm::dvec2(p) / p.z;
}

glm::dmat2 Projective::jacobian(glm::dvec2 point) const {
  const glm::dvec3 p = matrix * glm::dvec3(point, 1);
  const auto along = [&](int k) {
    return (glm::dvec2(matrix[k]) - glm::dvec2(p) * (matrix[k].z / p.z)) / p.z;
  };
  return {along(0), along(1)};
}

Projective Projective::inverse() const {
  double largest = 0;
  for (const double value : rows()) {
    if (!std::isfinite(value)) throw Error("the matrix is not finite: it holds NaN or infinity");
    largest = std::max(largest, std::abs(value));
  }
  // A power of two changes no digit, and keeps the products below in range.
  int exponent = 0;
  std::frexp(largest, &exponent);
  const double scale = std::ldexp(1.0, -exponent);
  const glm::dmat3 m = matrix * scale;
  // Against the size of its own terms, the determinant is independent of every row's and column's
  // unit.
  double terms = 0;
  for (int k = 0; k < 3; ++k) {
    const int i = (k + 1) % 3;
    const int j = (k + 2) % 3;
    terms += std::abs(m[0][k]) * (std::abs(m[1][i] * m[2][j]) + std::abs(m[1][j] * m[2][i]));
  }
  if (!(std::abs(glm::determinant(m)) > 1e-13 * terms)) {
    throw Error("the matrix is singular: it flattens the plane onto a line or a point");
  }
  const glm::dmat3 adjoint_rows(exact_cross(m[1], m[2]), exact_cross(m[2], m[0]),
                                exact_cross(m[0], m[1]));
  return Projective(glm::transpose(adjoint_rows) * (scale / glm::dot(adjoint_rows[0], m[0])));
}

Projective Projective::then(const Projective& next) const {
  return Projective(next.matrix * matrix);
}

}  // namespace weft
