#include "pipeline/camera/pinholes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

#include "core/limits.h"
#include "mapping/lens_model.h"
#include "raster/grid.h"

namespace weft::detail {
namespace {

/// The rays of a grid that reaches just past the picture's rim. Where the lens's model has none,
/// the axis stands in.
std::vector<glm::dvec3> sample_rays(const ResolvedCamera& camera) {
  constexpr int kSteps = 32;
  const LensModel model(camera.lens);
  std::vector<glm::dvec3> rays;
  for (int j = 0; j <= kSteps; ++j) {
    for (int i = 0; i <= kSteps; ++i) {
      const glm::dvec2 pixel =
          (extent(camera.size) + 2.0) * glm::dvec2(i, j) / double{kSteps} - 1.5;
      rays.push_back(model.ray(pixel).value_or(glm::dvec3(0, 0, 1)));
    }
  }
  return rays;
}

/// A rectangle of the plane at distance 1, sheared as the lens's skew shears it.
struct Window {
  void add(glm::dvec2 point, double margin) {
    point.x += shear * point.y;
    low = glm::min(low, point - margin);
    high = glm::max(high, point + margin);
  }

  glm::dvec2 low{HUGE_VAL}, high{-HUGE_VAL};
  double shear = 0;
};

/// `turn` has the new view's axes as columns, in the camera's coordinates.
ResolvedCamera view_through(const ResolvedCamera& camera, const glm::dmat3& turn,
                            const Window& window, double scale) {
  ResolvedCamera view = camera;
  const glm::dmat3 axes = camera.axes.matrix() * turn;
  view.axes.right = axes[0];
  view.axes.up = -axes[1];
  view.axes.forward = axes[2];
  view.lens = {camera.lens.focal, glm::dvec2(0), window.shear * camera.lens.focal.x};
  const glm::dvec2 low = window.low * view.lens.focal - 1.0;
  const glm::dvec2 high = window.high * view.lens.focal + 1.0;
  const glm::ivec2 pixels = glm::min(glm::ceil((high - low) * scale), double{kMaxFrameSide});
  return view.cropped(low, high, {pixels.x, pixels.y});
}

}  // namespace

std::vector<ResolvedCamera> pinholes_of(const ResolvedCamera& camera, double scale) {
  if (!camera.lens.distorts()) return {camera};
  const std::vector<glm::dvec3> rays = sample_rays(camera);
  Window whole{.shear = camera.lens.skew / camera.lens.focal.x};
  for (const glm::dvec3& ray : rays) whole.add(glm::dvec2(ray) / std::max(ray.z, 1e-9), 0);
  // Five faces of a cube, the side ones halved, have an area of 12.
  const glm::dvec2 sides = whole.high - whole.low;
  if (sides.x * sides.y < 16) return {view_through(camera, glm::dmat3(1), whole, scale)};

  const glm::dvec3 x(1, 0, 0);
  const glm::dvec3 y(0, 1, 0);
  const glm::dvec3 z(0, 0, 1);
  std::vector<ResolvedCamera> faces;
  for (const glm::dmat3& turn :
       {glm::dmat3(x, y, z), glm::dmat3(-z, y, x), glm::dmat3(z, y, -x), glm::dmat3(x, -z, y),
        glm::dmat3(x, z, -y), glm::dmat3(-x, y, -z)}) {
    // The margin covers the rays between the samples.
    constexpr double kMargin = 0.35;
    Window window;
    for (const glm::dvec3& ray : rays) {
      const glm::dvec3 seen = ray * turn;
      if (std::max(std::abs(seen.x), std::abs(seen.y)) < (1 + kMargin) * seen.z)
        window.add(glm::dvec2(seen) / seen.z, kMargin);
    }
    if (window.low.x > window.high.x) continue;
    faces.push_back(view_through(camera, turn,
                                 {glm::max(window.low, -1.0), glm::min(window.high, 1.0)}, scale));
  }
  return faces;
}

}  // namespace weft::detail
