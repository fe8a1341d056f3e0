#include "mapping/lens_model.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>
#include <numbers>

namespace weft::detail {
namespace {

glm::dvec2 in_pixels(const Lens& lens, const glm::dvec3& ray) {
  const glm::dvec2 p = glm::dvec2(ray) / ray.z;
  return p * lens.focal + lens.center + glm::dvec2(lens.skew * p.y, 0);
}

/// A sensor that is turned about x and then y, seen along its own normal.
glm::dmat3 sensor_tilt(double about_x, double about_y) {
  const double cx = std::cos(about_x);
  const double sx = std::sin(about_x);
  const double cy = std::cos(about_y);
  const double sy = std::sin(about_y);
  return {{cx, -sx * sy, sy}, {0, cy, -cy * sx}, {0, 0, cy * cx}};
}

}  // namespace

bool is_finite(const Lens& lens) {
  return std::isfinite(lens.focal.x + lens.focal.y + lens.center.x + lens.center.y + lens.skew +
                       lens.k1 + lens.k2 + lens.k3 + lens.k4 + lens.k5 + lens.k6 + lens.p1 +
                       lens.p2 + lens.s1 + lens.s2 + lens.s3 + lens.s4 + lens.tau_x + lens.tau_y);
}

glm::dvec3 pinhole_ray(const Lens& lens, glm::dvec2 pixel) {
  const double y = (pixel.y - lens.center.y) / lens.focal.y;
  return {(pixel.x - lens.center.x - lens.skew * y) / lens.focal.x, y, 1};
}

LensModel::LensModel(const Lens& lens, const std::optional<glm::dvec3>& only_ray)
    : lens_(lens),
      numerator_(lens.k1, lens.k2, lens.k3, lens.fisheye ? lens.k4 : 0),
      denominator_(lens.fisheye ? glm::dvec3(0) : glm::dvec3(lens.k4, lens.k5, lens.k6)),
      reach_(lens.fisheye ? std::numbers::pi : HUGE_VAL) {
  if (lens.tau_x != 0 || lens.tau_y != 0) {
    tilt_ = sensor_tilt(lens.tau_x, lens.tau_y);
    untilt_ = glm::inverse(tilt_);
  }
  if (!lens.distorts()) return;
  // As good as 90 degrees.
  constexpr double kFurthest = 1000;
  const double needed = only_ray ? glm::length(on_plane(*only_ray)) : kFurthest;
  reach_ = std::min(reach_, find_reach(std::min(kFurthest, needed)));
}

/// Walks outward until the bent radius stops growing.
double LensModel::find_reach(double furthest) const {
  const auto next = [](double r) { return r * 1.03 + 0.01; };
  const auto radius = [&](double r) { return r * scale_at(r * r); };
  for (double before = 0, r = next(0); before < furthest; before = r, r = next(r)) {
    // A fitted ratio may have a pole and a zero that all but cancel, after which it carries on.
    if (radius(next(r)) > radius(r) || radius(next(next(next(next(r))))) > radius(before)) continue;
    double low = before;
    double high = next(r);
    for (int step = 0; step < 48; ++step) {
      const double third = (high - low) / 3;
      radius(low + third) < radius(high - third) ? low += third : high -= third;
    }
    return low;
  }
  return HUGE_VAL;
}

glm::dvec2 LensModel::on_plane(const glm::dvec3& ray) const {
  if (!lens_.fisheye) return ray.z > 0 ? glm::dvec2(ray) / ray.z : glm::dvec2(NAN);
  const double aside = glm::length(glm::dvec2(ray));
  if (aside == 0) return glm::dvec2(ray.z > 0 ? 0 : NAN);
  return glm::dvec2(ray) * (std::atan2(aside, ray.z) / aside);
}

double LensModel::scale_at(double r2) const {
  const glm::dvec4& n = numerator_;
  const glm::dvec3& d = denominator_;
  return (1 + r2 * (n.x + r2 * (n.y + r2 * (n.z + r2 * n.w)))) /
         (1 + r2 * (d.x + r2 * (d.y + r2 * d.z)));
}

glm::dvec2 LensModel::bent(glm::dvec2 p) const {
  const double r2 = glm::dot(p, p);
  const glm::dvec2 tangential(lens_.p2, lens_.p1);
  const glm::dvec2 prism(lens_.s1 + r2 * lens_.s2, lens_.s3 + r2 * lens_.s4);
  return p * (scale_at(r2) + 2 * glm::dot(tangential, p)) + (tangential + prism) * r2;
}

glm::dmat2 LensModel::bent_jacobian(glm::dvec2 p) const {
  const double r2 = glm::dot(p, p);
  const glm::dvec4& n = numerator_;
  const glm::dvec3& d = denominator_;
  const double scale = scale_at(r2);
  const double slope = (n.x + r2 * (2 * n.y + r2 * (3 * n.z + r2 * 4 * n.w)) -
                        scale * (d.x + r2 * (2 * d.y + r2 * 3 * d.z))) /
                       (1 + r2 * (d.x + r2 * (d.y + r2 * d.z)));
  const glm::dvec2 tangential(lens_.p2, lens_.p1);
  const glm::dvec2 prism_slope(lens_.s1 + 2 * r2 * lens_.s2, lens_.s3 + 2 * r2 * lens_.s4);
  return glm::dmat2(scale + 2 * glm::dot(tangential, p)) +
         glm::outerProduct(p, 2.0 * (p * slope + tangential)) +
         glm::outerProduct(tangential + prism_slope, 2.0 * p);
}

// Newton's method from the centre, with steps halved until they help and stay within reach.
std::optional<glm::dvec2> LensModel::unbent(glm::dvec2 goal) const {
  glm::dvec2 p(0);
  glm::dvec2 miss = goal;
  for (int iteration = 0; iteration < 40; ++iteration) {
    if (glm::dot(miss, miss) < 1e-22 * (1 + glm::dot(goal, goal))) return p;
    glm::dvec2 step = glm::inverse(bent_jacobian(p)) * miss;
    for (int halvings = 0;; ++halvings, step /= 2) {
      if (halvings == 12) return {};
      const glm::dvec2 next_miss = goal - bent(p + step);
      if (glm::dot(next_miss, next_miss) < glm::dot(miss, miss) &&
          glm::dot(p + step, p + step) < reach_ * reach_) {
        miss = next_miss;
        break;
      }
    }
    p += step;
  }
  return {};
}

std::optional<glm::dvec2> LensModel::project(const glm::dvec3& ray) const {
  const glm::dvec2 p = on_plane(ray);
  if (!(glm::dot(p, p) < reach_ * reach_)) return {};
  const glm::dvec3 tilted = tilt_ * glm::dvec3(bent(p), 1);
  return tilted.z > 0 ? std::optional(in_pixels(lens_, tilted)) : std::nullopt;
}

std::optional<glm::dvec3> LensModel::ray(glm::dvec2 pixel) const {
  const glm::dvec3 level = untilt_ * pinhole_ray(lens_, pixel);
  const std::optional p = level.z > 0 ? unbent(glm::dvec2(level) / level.z) : std::nullopt;
  if (!p) return {};
  const double angle = lens_.fisheye ? glm::length(*p) : 0;
  return angle == 0 ? glm::dvec3(*p, 1)
                    : glm::dvec3(*p * (std::sin(angle) / angle), std::cos(angle));
}

std::optional<glm::dvec2> LensModel::distort(glm::dvec2 ideal) const {
  return project(pinhole_ray(lens_, ideal));
}

std::optional<glm::dvec2> LensModel::undistort(glm::dvec2 seen) const {
  const std::optional way = ray(seen);
  return way && way->z > 0 ? std::optional(in_pixels(lens_, *way)) : std::nullopt;
}

}  // namespace weft::detail
