#include "mapping/fitting.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <string>

#include "weft/error.h"

namespace weft::detail {
namespace {

/// Distances below this share of the points' extent count as none.
constexpr double kTolerance = 1e-7;

bool in_line(glm::dvec2 a, glm::dvec2 b, glm::dvec2 c) {
  const double longest = std::max({glm::distance(a, b), glm::distance(b, c), glm::distance(c, a)});
  return std::abs(cross(b - a, c - a)) <= kTolerance * longest * longest;
}

}  // namespace

void check_pair_counts(std::size_t from, std::size_t to, std::size_t least, std::string_view kind) {
  if (from != to) {
    throw Error("there are " + std::to_string(from) + " source points but " + std::to_string(to) +
                " destination points");
  }
  if (from < least) {
    throw Error(std::string(kind) + " mapping needs at least " + std::to_string(least) +
                " pairs of points, not " + std::to_string(from));
  }
}

void check_spread(Points points, std::size_t least, std::string_view role) {
  const std::string name = std::string(role) + " point";
  const auto nth = [](std::size_t i) { return std::to_string(i + 1); };
  glm::dvec2 furthest = points[0];
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!std::isfinite(points[i].x + points[i].y))
      throw Error(name + " " + nth(i) + " is not finite");
    if (glm::distance(points[i], points[0]) > glm::distance(furthest, points[0]))
      furthest = points[i];
  }
  const std::size_t few = points.size() == least ? least : 0;
  for (std::size_t i = 0; i < few; ++i) {
    for (std::size_t j = i + 1; j < few; ++j) {
      if (glm::distance(points[i], points[j]) > kTolerance * glm::distance(furthest, points[0]))
        continue;
      throw Error(name + "s " + nth(i) + " and " + nth(j) + " coincide");
    }
  }
  if (std::all_of(points.begin(), points.end(),
                  [&](glm::dvec2 p) { return in_line(points[0], furthest, p); })) {
    throw Error("the " + name + "s are collinear: they all lie on one line");
  }
  for (std::size_t skipped = 0; few == 4 && skipped < few; ++skipped) {
    const auto other = [&](std::size_t k) { return k + (k >= skipped ? 1 : 0); };
    if (!in_line(points[other(0)], points[other(1)], points[other(2)])) continue;
    throw Error(name + "s " + nth(other(0)) + ", " + nth(other(1)) + " and " + nth(other(2)) +
                " are collinear: they lie on one line");
  }
}

Affine normalizer(Points points) {
  const auto count = static_cast<double>(points.size());
  glm::dvec2 center(0);
  for (const glm::dvec2 p : points) center += p / count;
  double spread = 0;
  for (const glm::dvec2 p : points) spread += glm::distance(p, center) / count;
  return Affine::translation(-center).then(Affine::scaling(glm::dvec2(1 / spread)));
}

}  // namespace weft::detail
