#include "pipeline/light/shadow_fit.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/gtc/matrix_transform.hpp>
#include <glm/trigonometric.hpp>

#include "core/limits.h"
#include "core/workers.h"
#include "pipeline/camera/frustum.h"
#include "pipeline/scene/bounds.h"

namespace weft::detail {
namespace {

/// A spot that is wider than this, in degrees from its axis, gets a point light's six maps.
constexpr double kWidestSpot = 60;

using Polygon = std::vector<glm::dvec3>;

Polygon clipped(const Polygon& polygon, const glm::dvec4& plane) {
  Polygon kept;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const glm::dvec3& from = polygon[k];
    const glm::dvec3& to = polygon[(k + 1) % polygon.size()];
    const double a = glm::dot(plane, glm::dvec4(from, 1));
    const double b = glm::dot(plane, glm::dvec4(to, 1));
    if (a >= 0) kept.push_back(from);
    if ((a >= 0) != (b >= 0)) kept.push_back(from + (to - from) * (a / (a - b)));
  }
  return kept;
}

struct Rectangle {
  glm::dvec2 low{HUGE_VAL}, high{-HUGE_VAL};

  void add(glm::dvec2 point) {
    low = glm::min(low, point);
    high = glm::max(high, point);
  }
};

/// Crops the camera to the rectangle, with room for the filter around it. The rectangle is first
/// widened if it is empty, or far longer than it is wide.
ResolvedCamera crop(const ResolvedCamera& camera, const Rectangle& rectangle, Size texels) {
  const glm::dvec2 center = (rectangle.low + rectangle.high) / 2.0;
  glm::dvec2 half = (rectangle.high - rectangle.low) / 2.0;
  half = glm::max(half, std::max({half.x / 16, half.y / 16, 1e-6}));
  half *= extent(texels) / (extent(texels) - 2.0 * kDepthMapMargin - 2.0);
  return camera.cropped(center - half, center + half, texels);
}

Rectangle frame_of(const ResolvedCamera& camera) {
  return {glm::dvec2(-0.5), extent(camera.size) - 0.5};
}

}  // namespace

std::vector<glm::dvec3> corners_in_view(const Bounds& bounds, const ResolvedCamera& camera) {
  if (bounds.empty()) return {};
  const Frustum frustum(camera, 1);
  std::vector<glm::dvec4> planes(frustum.sides.begin(), frustum.sides.end());
  planes.emplace_back(0, 0, 1, 0);
  if (std::isfinite(camera.far_plane)) planes.emplace_back(0, 0, -1, 0);
  for (glm::dvec4& plane : planes) plane = plane * camera.to_clip();
  planes[4].w -= camera.near_plane;
  if (planes.size() > 5) planes[5].w += camera.far_plane;

  // The corners either lie on the box's faces, or are the frustum's own corners.
  std::vector<glm::dvec3> corners;
  for (int face = 0; face < 6; ++face) {
    Polygon polygon;
    for (const glm::ivec2 at :
         {glm::ivec2(0, 0), glm::ivec2(1, 0), glm::ivec2(1, 1), glm::ivec2(0, 1)}) {
      glm::dvec3 side(0);
      side[face / 2] = face % 2;
      side[(face / 2 + 1) % 3] = at.x;
      side[(face / 2 + 2) % 3] = at.y;
      polygon.push_back(glm::mix(bounds.min, bounds.max, side) - camera.eye);
    }
    for (const glm::dvec4& plane : planes) polygon = clipped(polygon, plane);
    for (const glm::dvec3& p : polygon) corners.push_back(p + camera.eye);
  }
  for (int k = 0; k < 8; ++k) {
    const glm::dvec3 p =
        camera.eye +
        camera.unproject((extent(camera.size) + 1.0) * glm::dvec2(k & 1, k >> 1 & 1) - 1.0,
                         k < 4 ? camera.near_plane : camera.far_plane);
    if (glm::all(glm::greaterThanEqual(p, bounds.min)) &&
        glm::all(glm::lessThanEqual(p, bounds.max)))
      corners.push_back(p);
  }
  return corners;
}

ResolvedCamera fit_to(const ResolvedCamera& camera, std::span<const glm::dvec3> in_view,
                      Size texels) {
  const glm::dmat4 to_clip = camera.to_clip();
  const Rectangle frame = frame_of(camera);
  Rectangle needed;
  for (const glm::dvec3& point : in_view) {
    const glm::dvec4 p = to_clip * glm::dvec4(point - camera.eye, 1);
    if (!(p.w > 0)) return crop(camera, frame, texels);
    needed.add(glm::clamp(glm::dvec2(p) / p.w, frame.low, frame.high));
  }
  return crop(camera, in_view.empty() ? frame : needed, texels);
}

std::vector<ResolvedCamera> light_cameras(const Light& light, const Scene& scene,
                                          const Bounds& bounds,
                                          std::span<const glm::dvec3> in_view) {
  const Size texels{light.maps.size, light.maps.size};
  const glm::dvec3 direction = glm::normalize(light.direction);
  if (light.type == Light::Type::directional) {
    // The eye is behind everything, so that casters out of the camera's sight count too.
    const double radius = std::max(glm::distance(bounds.min, bounds.max) * 0.505, 1e-30);
    const Camera camera{.eye = bounds.center() - direction * radius,
                        .target = bounds.center(),
                        .ortho_height = 2 * radius};
    return {fit_to(ResolvedCamera(camera, texels, 1), in_view, texels)};
  }
  const double scale = local_scale(light.position, scene);
  const auto looking = [&](const glm::dvec3& toward, double half_angle) {
    // A lamp's own bulb, if it is modelled small enough, does not put it out.
    return ResolvedCamera({.eye = light.position,
                           .target = light.position + toward * scale,
                           .fov = 2 * half_angle,
                           .near_plane = 1e-5 * scale,
                           .far_plane = light.range > 1e-5 * scale ? light.range : std::nullopt},
                          texels, scale);
  };
  if (light.type == Light::Type::spot && light.outer_angle <= kWidestSpot) {
    return {fit_to(looking(direction, std::max(light.outer_angle, 0.01)), in_view, texels)};
  }
  std::vector<ResolvedCamera> faces;
  for (int face = 0; face < 6; ++face) {
    const ResolvedCamera camera = looking(glm::dmat3(face % 2 == 0 ? 1 : -1)[face / 2], 45);
    faces.push_back(crop(camera, frame_of(camera), {light.maps.size / 2, light.maps.size / 2}));
  }
  return faces;
}

std::vector<ResolvedCamera> fit_inner_cascades(const ResolvedCamera& outer,
                                               std::span<const Receiver> receivers, int count) {
  struct Need {
    glm::dvec2 at;
    /// By how many octaves the outer cascade's texel is coarser than the pixel, and how many of
    /// those octaves the inner cascades have made up.
    double lacking, gained;
  };
  std::vector<Need> needs;
  const glm::dmat4 to_clip = outer.to_clip();
  for (const Receiver& receiver : receivers) {
    const glm::dvec4 p = to_clip * glm::dvec4(receiver.position - outer.eye, 1);
    const glm::dvec2 at = glm::dvec2(p) / p.w;
    const double lacking = std::log2(outer.pixel_size(p.z) / receiver.pixel_size);
    if (p.w > 0 && lacking > 0.5 && at == glm::clamp(at, glm::dvec2(0), extent(outer.size)))
      needs.push_back({at, lacking, 0});
  }
  std::stable_sort(needs.begin(), needs.end(),
                   [](const Need& a, const Need& b) { return a.lacking > b.lacking; });

  // Each candidate cascade holds some number of the most undersampled receivers. The candidate that
  // gains most is taken, for as long as any gains enough to be worth drawing.
  constexpr std::size_t kChoices = 24;
  constexpr double kWorthwhile = 0.12;
  std::vector<ResolvedCamera> cameras;
  while (std::ssize(cameras) < count && !needs.empty()) {
    double best_gain = kWorthwhile * static_cast<double>(receivers.size());
    std::size_t best_end = 0;
    ResolvedCamera best = outer;
    Rectangle rectangle;
    for (std::size_t choice = 1, end = 0; choice <= kChoices; ++choice) {
      for (; end < ceil_div(needs.size() * choice, kChoices); ++end) rectangle.add(needs[end].at);
      // The receivers are only samples of what is seen.
      const glm::dvec2 slack = (rectangle.high - rectangle.low) * 0.02;
      const ResolvedCamera camera =
          crop(outer, {rectangle.low - slack, rectangle.high + slack}, outer.size);
      const double zoom = std::log2(outer.pixel_size(1) / camera.pixel_size(1));
      double gain = 0;
      for (std::size_t i = 0; i < end; ++i)
        gain += std::max(std::min(zoom, needs[i].lacking) - needs[i].gained, 0.0);
      if (gain <= best_gain) continue;
      best_gain = gain;
      best_end = end;
      best = camera;
    }
    if (best_end == 0) break;
    const double zoom = std::log2(outer.pixel_size(1) / best.pixel_size(1));
    for (std::size_t i = 0; i < best_end; ++i) needs[i].gained = std::max(needs[i].gained, zoom);
    cameras.push_back(best);
  }
  std::sort(cameras.begin(), cameras.end(), [](const ResolvedCamera& a, const ResolvedCamera& b) {
    return a.pixel_size(1) < b.pixel_size(1);
  });
  return cameras;
}

double mean_undersampling(std::span<const ResolvedCamera> maps,
                          std::span<const Receiver> receivers) {
  std::vector<bool> covered(receivers.size());
  double sum = 0;
  for (const ResolvedCamera& map : maps) {
    const glm::dmat4 to_clip = map.to_clip();
    for (std::size_t i = 0; i < receivers.size(); ++i) {
      const glm::dvec4 p = to_clip * glm::dvec4(receivers[i].position - map.eye, 1);
      const glm::dvec2 at = glm::dvec2(p) / p.w;
      if (covered[i] || !(p.w > 0) || at != glm::clamp(at, glm::dvec2(0), extent(map.size)))
        continue;
      covered[i] = true;
      sum += std::log2(std::max(map.pixel_size(p.z) / receivers[i].pixel_size, 1.0));
    }
  }
  return receivers.empty() ? 0 : sum / static_cast<double>(receivers.size());
}

void set_map_camera(const ResolvedCamera& camera, const glm::dvec3& origin, DepthMap& map) {
  map.texels.resize(camera.size);
  map.orthographic = camera.orthographic;
  map.to_map = glm::translate(camera.to_clip(), origin - camera.eye);
  map.origin = camera.eye - origin;
  map.forward = camera.axes.forward;
  map.per_column = camera.unproject(camera.lens.center + glm::dvec2(1, 0), 1) - camera.axes.forward;
  map.per_row = camera.unproject(camera.lens.center + glm::dvec2(0, 1), 1) - camera.axes.forward;
}

}  // namespace weft::detail
