#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

#include "weft/mapping.h"

namespace weft {
namespace {

glm::dvec2 normalized(const Lens& lens, glm::dvec2 pixel) {
  const double y = (pixel.y - lens.center.y) / lens.focal.y;
  return {(pixel.x - lens.center.x - lens.skew * y) / lens.focal.x, y};
}

glm::dvec2 in_pixels(const Lens& lens, glm::dvec2 p) {
  return p * lens.focal + lens.center + glm::dvec2(lens.skew * p.y, 0);
}

double radial(const Lens& lens, double r2) {
  return 1 + r2 * (lens.k1 + r2 * (lens.k2 + r2 * lens.k3));
}

glm::dvec2 bent(const Lens& lens, glm::dvec2 p) {
  const double r2 = glm::dot(p, p);
  const glm::dvec2 tangential(lens.p2, lens.p1);
  return p * (radial(lens, r2) + 2 * glm::dot(tangential, p)) + tangential * r2;
}

glm::dmat2 bent_jacobian(const Lens& lens, glm::dvec2 p) {
  const double r2 = glm::dot(p, p);
  const glm::dvec2 tangential(lens.p2, lens.p1);
  const glm::dvec2 gradient =
      2.0 * (p * (lens.k1 + r2 * (2 * lens.k2 + r2 * 3 * lens.k3)) + tangential);
  return glm::dmat2(radial(lens, r2) + 2 * glm::dot(tangential, p)) +
         glm::outerProduct(p, gradient) + glm::outerProduct(tangential, 2.0 * p);
}

/// Whether the distorted radius grows all the way out to this one. Its slope is a cubic in r^2, so
/// it is enough to look at the end and at the cubic's turning points.
bool is_unfolded(const Lens& lens, double r2) {
  const auto slope = [&](double s) {
    return 1 + s * (3 * lens.k1 + s * (5 * lens.k2 + s * 7 * lens.k3));
  };
  if (!(slope(r2) > 0)) return false;
  const double discriminant = 100 * lens.k2 * lens.k2 - 252 * lens.k1 * lens.k3;
  if (discriminant < 0) return true;
  const double q = -(10 * lens.k2 + std::copysign(std::sqrt(discriminant), lens.k2)) / 2;
  const auto dips = [&](double s) { return s > 0 && s < r2 && slope(s) <= 0; };
  return !dips(q / (21 * lens.k3)) && !dips(3 * lens.k1 / q);
}

}  // namespace

std::optional<glm::dvec2> Lens::distort(glm::dvec2 ideal) const {
  const glm::dvec2 p = normalized(*this, ideal);
  if (!is_unfolded(*this, glm::dot(p, p))) return {};
  return in_pixels(*this, bent(*this, p));
}

// Newton's method from the centre, with steps halved until they help and stay short of the fold.
std::optional<glm::dvec2> Lens::undistort(glm::dvec2 seen) const {
  const glm::dvec2 goal = normalized(*this, seen);
  glm::dvec2 p(0);
  glm::dvec2 miss = goal;
  for (int iteration = 0; iteration < 40; ++iteration) {
    if (glm::dot(miss, miss) < 1e-22 * (1 + glm::dot(goal, goal))) return in_pixels(*this, p);
    glm::dvec2 step = glm::inverse(bent_jacobian(*this, p)) * miss;
    for (int halvings = 0;; ++halvings, step /= 2) {
      if (halvings == 12) return {};
      const glm::dvec2 next_miss = goal - bent(*this, p + step);
      if (glm::dot(next_miss, next_miss) < glm::dot(miss, miss) &&
          is_unfolded(*this, glm::dot(p + step, p + step))) {
        miss = next_miss;
        break;
      }
    }
    p += step;
  }
  return {};
}

}  // namespace weft
