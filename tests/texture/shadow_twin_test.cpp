// The shadow test against its plain twin.

#include <cmath>

#include "reference/shadow.h"
#include "texture/lookup/depth_map.h"

namespace weft::test {
namespace {

/// The points are near this depth, and so are the texels, so that every bias decides some tests.
constexpr double kTwinShadowDepth = 5;

/// Noise that is several texels deep, with a few holes. Its texels are about 0.1 wide.
ShadowMap noisy_shadow_map(Random& random, Camera camera, Size size, bool orthographic) {
  const double height = 0.1 * size.height;
  camera.fov = glm::degrees(2 * std::atan(height / 2 / kTwinShadowDepth));
  if (orthographic) camera.ortho_height = height;
  ShadowMap map{camera, size, std::vector<double>(std::size_t{1} * size.width * size.height)};
  for (double& depth : map.depths)
    depth = random.below(20) == 0 ? HUGE_VAL : kTwinShadowDepth + random.between(-0.6, 0.2);
  return map;
}

detail::DepthMap kernel_depth_map(const ShadowMap& from) {
  const Camera& camera = from.camera;
  const bool orthographic = camera.ortho_height.has_value();
  const glm::dvec3 forward = glm::normalize(camera.target - camera.eye);
  const auto on_ray = [&](glm::dvec2 at) {
    const Ray ray = ray_through(camera, from.size, at);
    return ray.origin + ray.direction;
  };
  const glm::dvec2 center = glm::dvec2(from.size.width - 1, from.size.height - 1) / 2.0;
  const glm::dvec3 per_column = on_ray(center + glm::dvec2(1, 0)) - on_ray(center);
  const glm::dvec3 per_row = on_ray(center + glm::dvec2(0, 1)) - on_ray(center);
  const glm::dvec4 z(forward, 0);
  const glm::dvec4 w = orthographic ? glm::dvec4(0, 0, 0, 1) : z;
  const glm::dmat4 rows(glm::dvec4(per_column / glm::dot(per_column, per_column), 0) + center.x * w,
                        glm::dvec4(per_row / glm::dot(per_row, per_row), 0) + center.y * w, z, w);
  detail::DepthMap map{.texels = {},
                       .orthographic = orthographic,
                       .to_map = glm::translate(glm::transpose(rows), -camera.eye),
                       .origin = camera.eye,
                       .forward = forward,
                       .per_column = per_column,
                       .per_row = per_row};
  map.texels.resize(from.size);
  for (int i = 0; i < std::ssize(from.depths); ++i) {
    map.texels.row(i / from.size.width)[i % from.size.width] =
        static_cast<float>(orthographic ? -from.depths[i] : 1 / from.depths[i]);
  }
  return map;
}

/// Not a whole number of vectors.
constexpr int kTwinReceivers = detail::kBatch - 3;

struct ShadowReceivers {
  detail::Vectors positions{}, normals{};
};

/// In the map and around it, and a few behind the light. Their planes face every way.
ShadowReceivers random_receivers(Random& random, const ShadowMap& map) {
  ShadowReceivers receivers;
  for (int i = 0; i < kTwinReceivers; ++i) {
    const Ray ray = ray_through(
        map.camera, map.size,
        {random.between(-2, map.size.width + 1), random.between(-2, map.size.height + 1)});
    const double depth = (i % 30 == 0 ? -1 : 1) * kTwinShadowDepth + random.between(-0.1, 0.1);
    const glm::vec3 position = ray.origin + ray.direction * depth;
    const glm::vec3 normal = glm::normalize(random.in_cube(1) - 0.6 * ray.direction);
    for (int axis = 0; axis < 3; ++axis) {
      receivers.positions[axis][i] = position[axis];
      receivers.normals[axis][i] = normal[axis];
    }
  }
  return receivers;
}

/// What the twin gives in the first map that holds each point, and the mean over all the maps.
std::vector<glm::dvec2> twin_visibility(std::vector<ShadowMap> maps,
                                        const ShadowReceivers& receivers, double depth_shift) {
  for (ShadowMap& map : maps) {
    for (double& depth : map.depths) depth += depth_shift;
  }
  std::vector<glm::dvec2> visibility(kTwinReceivers);
  for (int i = 0; i < kTwinReceivers; ++i) {
    const auto of = [i](const detail::Vectors& v) { return glm::dvec3(v[0][i], v[1][i], v[2][i]); };
    std::optional<double> first;
    double sum = 0;
    for (const ShadowMap& map : maps) {
      const std::optional lit = shadow_test(map, of(receivers.positions), of(receivers.normals));
      if (!first) first = lit;
      sum += lit.value_or(1);
    }
    visibility[i] = {first.value_or(1), sum / static_cast<double>(maps.size())};
  }
  return visibility;
}

TEST_CASE("the shadow test equals its twin, in cascades and averaged for an area light") {
  Random random(1);
  for (int trial = 0; trial < 8; ++trial) {
    CAPTURE(trial);
    const Camera camera{
        .eye = random.in_cube(2), .target = random.in_cube(2), .up = random.in_cube(1)};
    const std::vector maps{noisy_shadow_map(random, camera, {20, 24}, trial % 2 == 0),
                           noisy_shadow_map(random, camera, {47, 36}, trial % 2 == 0)};
    const std::vector kernel_maps{kernel_depth_map(maps[0]), kernel_depth_map(maps[1])};
    const ShadowReceivers receivers = random_receivers(random, maps[1]);
    // Where a texel all but ties with a point, rounding may decide either way.
    const std::vector least = twin_visibility(maps, receivers, -1e-5);
    const std::vector most = twin_visibility(maps, receivers, 1e-5);
    CHECK(std::ranges::count_if(least, [](glm::dvec2 v) { return v.x > 0 && v.x < 0.99; }) > 100);
    for_each_isa([&](Isa isa) {
      detail::Floats first{};
      detail::Floats mean{};
      detail::compare_depths[isa](kernel_maps, receivers.positions, receivers.normals,
                                  kTwinReceivers, first);
      detail::average_depth_tests[isa](kernel_maps, receivers.positions, receivers.normals,
                                       kTwinReceivers, mean);
      float worst = 0;
      for (int i = 0; i < kTwinReceivers; ++i) {
        const glm::dvec2 found(first[i], mean[i]);
        worst = std::max(worst, largest_difference(
                                    {found - glm::clamp(found, least[i], most[i]), 0, 0}, kClear));
      }
      CHECK(worst < 1e-5);
    });
  }
}

}  // namespace
}  // namespace weft::test
