#include "reference/shadow.h"

#include <algorithm>
#include <cmath>

namespace weft::test {
namespace {

/// How the nearness of a point's plane changes from one column of the map to the next, and from one
/// row to the next.
glm::dvec2 receiver_slope(const ShadowMap& map, const glm::dvec3& point, const glm::dvec3& normal) {
  const glm::dvec2 at = project(map.camera, map.size, point);
  const Ray ray = ray_through(map.camera, map.size, at);
  // A plane that is edge-on or turned away gets a slope that is steep, but finite.
  const double facing = std::min(glm::dot(normal, ray.direction), -0.002);
  // The plane through p meets the ray o + z d at z = n . (p - o) / n . d. From texel to texel, an
  // orthographic ray changes only in o, and a perspective one only in d.
  const auto change = [&](glm::dvec2 step) {
    const Ray next = ray_through(map.camera, map.size, at + step);
    if (map.camera.ortho_height) return glm::dot(normal, next.origin - ray.origin) / facing;
    return glm::dot(normal, next.direction - ray.direction) /
           (facing * depth_of(map.camera, point));
  };
  return {change({1, 0}), change({0, 1})};
}

}  // namespace

std::optional<double> shadow_test(const ShadowMap& map, const glm::dvec3& point,
                                  const glm::dvec3& normal) {
  const Camera& light = map.camera;
  const bool orthographic = light.ortho_height.has_value();
  const double distance = depth_of(light, point);
  if (!orthographic && distance <= 0) return {};

  // Biases are measured in texels, as wide as they are at the point.
  const double view_height =
      light.ortho_height.value_or(2 * distance * std::tan(glm::radians(light.fov) / 2));
  // Far from an orthographic light, the rounding of floats may outweigh a texel.
  const double rounding = orthographic ? 1e-6 * std::abs(distance) : 0;
  const double texel_width = view_height / map.size.height + rounding;

  // Normal offset: the point is looked up half a texel above its surface.
  const glm::dvec3 lifted = point + 0.5 * texel_width * normal;
  const glm::dvec2 at = project(light, map.size, lifted);
  const glm::ivec2 first = glm::ivec2(glm::clamp(glm::floor(at), -1e6, 1e6)) - 1;
  if (first.x < 0 || first.y < 0 || first.x + 4 > map.size.width || first.y + 4 > map.size.height)
    return {};

  // Depths are compared as nearness, -z or 1 / z, which over a plane is linear in the map.
  const auto nearness = [&](double z) { return orthographic ? -z : 1 / z; };
  // Constant bias: the point counts as 1.5 texels nearer, to first order.
  const double depth = depth_of(light, lifted);
  const double own = nearness(depth) + 1.5 * texel_width / (orthographic ? 1 : depth * depth);
  const glm::dvec2 slope = receiver_slope(map, point, normal);

  // Percentage-closer filtering: compare with each texel first, and then average the answers, under
  // a box of 3 x 3 texels that is centred on the point.
  double lit = 0;
  for (int y = first.y; y < first.y + 4; ++y) {
    for (int x = first.x; x < first.x + 4; ++x) {
      const glm::dvec2 offset = glm::dvec2(x, y) - at;
      const glm::dvec2 overlap = glm::min(2.0 - glm::abs(offset), 1.0);
      // Receiver-plane bias: a texel blocks the light only if it is nearer than both the point and
      // the point's plane at that texel.
      const double limit = own + std::max(glm::dot(slope, offset), 0.0);
      if (nearness(map.depths[y * map.size.width + x]) <= limit) lit += overlap.x * overlap.y;
    }
  }
  return lit / 9;
}

}  // namespace weft::test
