#include "scenes.h"

#include <array>
#include <cmath>

#include "scenes/patterns.h"
#include "scenes/shapes.h"

namespace weft::bench {
namespace {

using namespace demos;

/// Large textured triangles, many deep: fill rate and overdraw.
Scene colonnade() {
  Scene scene;
  const std::size_t brick = add_material(scene, {.base_map = {Texture(bricks(1024))}});
  const std::size_t marble = add_material(scene, {.base_map = {Texture(marble_tiles(1024))}});
  scene.objects.push_back({Mesh(box({30, 6, 60})), marble});
  const Mesh pier(box({1, 6, 1}));
  for (int z = -9; z <= 9; ++z) {
    for (int x = -4; x <= 4; ++x) scene.objects.push_back({pier, brick, placed({3 * x, 0, 3 * z})});
  }
  scene.cameras.push_back({.eye = {1.5, 1.7, 28},
                           .target = {-3, 2.5, 0},
                           .fov = 60,
                           .near_plane = 0.1,
                           .far_plane = 100});
  return scene;
}

/// A million instanced triangles of about a pixel: geometry.
Scene swarm() {
  Scene scene;
  const Mesh mesh(knot(128, 16));
  for (int i = 0; i < 256; ++i) {
    const glm::vec4 color(random_at({i, 0}), random_at({i, 1}), random_at({i, 2}), 1);
    scene.objects.push_back(
        {mesh, add_material(scene, {.base_color = color, .double_sided = false}),
         placed({i % 16 * 2.2 - 16.5, (i >> 4) * 1.2 - 9, -4 * random_at({i, 3})}, 1, 20.0 * i)});
  }
  scene.cameras.push_back({.eye = {0, 0, 22}, .near_plane = 1, .far_plane = 50});
  return scene;
}

}  // namespace

Scene hills(int triangles) {
  const int side = static_cast<int>(std::sqrt(triangles / 2.0));
  const auto ground = [](double u, double v) {
    return glm::dvec3(40 * u - 20,
                      std::sin(17 * u) * std::cos(13 * v) + 0.4 * std::sin(31 * (u + v)),
                      40 * v - 20);
  };
  Scene scene;
  scene.objects.push_back({Mesh(surface(side, side, ground, {12, 12})),
                           add_material(scene, {.base_map = {Texture(marble_tiles(512))}})});
  scene.cameras.push_back(
      {.eye = {0, 8, 15}, .target = {0, 0, 5}, .near_plane = 0.5, .far_plane = 80});
  return scene;
}

std::span<const Builtin> stress_scenes() {
  static constexpr std::array kAll{Builtin{"colonnade", colonnade},
                                   Builtin{"hills", [] { return hills(200'000); }},
                                   Builtin{"swarm", swarm}};
  return kAll;
}

}  // namespace weft::bench
