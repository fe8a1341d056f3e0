#include "reference/projective.h"

#include <algorithm>
#include <cmath>

namespace weft::test {
namespace {

/// Far from the axis, radial distortion may turn back toward the centre, and would cast a ghost
/// image. Returns whether it does so anywhere between the axis and the point.
bool lens_folds_before(const Lens& lens, const glm::dvec3& point) {
  const Lens radial{.k1 = lens.k1,
                    .k2 = lens.k2,
                    .k3 = lens.k3,
                    .k4 = lens.k4,
                    .k5 = lens.k5,
                    .k6 = lens.k6,
                    .fisheye = lens.fisheye};
  const auto radius = [&](double angle) {
    return as_opencv(radial, {std::sin(angle), 0, std::cos(angle)}).x;
  };
  constexpr int kSteps = 16;
  for (int step = 1; step <= kSteps && lens.distorts(); ++step) {
    const double angle = std::acos(glm::normalize(point).z) * step / kSteps;
    if (radius(angle + 1e-6) < radius(angle)) return true;
  }
  return false;
}

}  // namespace

SlideLookup projective_lookup(const SlideProjector& projector, const glm::dvec3& point,
                              const glm::dvec3& dx, const glm::dvec3& dy) {
  // Without the near plane, a second image would be cast backward.
  const glm::dvec3 local = projector.view * glm::dvec4(point, 1);
  const double depth = projector.lens.fisheye ? glm::length(local) : local.z;
  if (depth <= projector.near_plane || depth >= projector.far_plane) return {};
  if (lens_folds_before(projector.lens, local)) return {};

  const auto uv_of = [&](const glm::dvec3& p) {
    const glm::dvec2 size(projector.size.width, projector.size.height);
    return (as_opencv(projector.lens, projector.view * glm::dvec4(p, 1)) + 0.5) / size;
  };
  const auto derivative = [&](const glm::dvec3& step) {
    constexpr double kSmall = 1e-4;
    return (uv_of(point + kSmall * step) - uv_of(point - kSmall * step)) / (2 * kSmall);
  };
  const glm::dvec2 uv = uv_of(point);
  const glm::dvec2 duv_dx = derivative(dx);
  const glm::dvec2 duv_dy = derivative(dy);

  // The slide's edge is antialiased by a box filter, as wide as the footprint's ellipse.
  const glm::dvec2 width = glm::sqrt(duv_dx * duv_dx + duv_dy * duv_dy);
  const glm::dvec2 inside =
      (glm::clamp(uv + width / 2.0, 0.0, 1.0) - glm::clamp(uv - width / 2.0, 0.0, 1.0)) / width;
  return {{uv, duv_dx, duv_dy}, inside.x * inside.y};
}

}  // namespace weft::test
