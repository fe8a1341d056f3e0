// A gallery room with a little of everything.

#include <glm/glm.hpp>

#include "scenes/builtin.h"
#include "scenes/patterns.h"
#include "scenes/shapes.h"

namespace weft::demos {
namespace {

void add_room(Scene& scene) {
  const std::size_t marble = add_material(scene, {.base_map = {Texture(marble_tiles(512))}});
  const std::size_t brick = add_material(scene, {.base_map = {Texture(bricks(512))}});
  scene.objects.push_back({Mesh(rectangle({-6, 0, -5}, {12, 0, 0}, {0, 0, 12}, {6, 6})), marble});
  scene.objects.push_back({Mesh(rectangle({-6, 7, -5}, {12, 0, 0}, {0, -7, 0}, {6, 3.5})), brick});
  scene.objects.push_back({Mesh(rectangle({-6, 7, 7}, {0, 0, -12}, {0, -7, 0}, {6, 3.5})), brick});

  const Texture picture(poster({600, 400}), {.wrap_u = Wrap::clamp, .wrap_v = Wrap::clamp});
  scene.objects.push_back({Mesh(rectangle({-2.5, 3.4, -4.89}, {3, 0, 0}, {0, -2, 0})),
                           add_material(scene, {.base_map = {picture}})});
  scene.objects.push_back({Mesh(box({3.2, 2.2, 0.1})),
                           add_material(scene, {.base_color = rgb(0x2A2018)}),
                           placed({-1, 1.3, -4.95})});
}

void add_exhibits(Scene& scene) {
  const auto glossy = [&](glm::vec4 color) {
    const AlphaMode mode = color.a < 1 ? AlphaMode::blend : AlphaMode::opaque;
    return add_material(scene, {.base_color = color,
                                .specular = glm::vec3(0.8F),
                                .shininess = 60,
                                .alpha_mode = mode,
                                .double_sided = false});
  };
  const std::size_t plaster = add_material(scene, {.base_color = rgb(0xE8E4DC)});
  const Mesh ball(sphere(48));
  const Mesh vase(lathe(
      {{0.26, 1.5}, {0.12, 1.3}, {0.16, 1.1}, {0.5, 0.85}, {0.4, 0.35}, {0.16, 0.08}, {0.28, 0}},
      48, 32));
  scene.objects.push_back({Mesh(box({1, 0.8, 1})), plaster, placed({0, 0, -1}, 1, 20)});
  scene.objects.push_back(
      {Mesh(knot(192, 16)), glossy(rgb(0xE0A030)), placed({0, 1.56, -1}, 0.85, 20)});
  scene.objects.push_back({vase, glossy(rgb(0x1F5FA8)), placed({-2.6, 0, -0.6}, 1.1)});
  scene.objects.push_back({ball, glossy(rgb(0xC0302A)), placed({-0.9, 0.35, 1.1}, 0.35)});
  scene.objects.push_back({ball, glossy(rgb(0x60C8B8, 0.35F)), placed({1.7, 0.6, -0.6}, 0.6)});
}

}  // namespace

Scene showcase() {
  Scene scene{.lights = {{.type = Light::Type::spot,
                          .direction = {0.3, -0.58, -0.76},
                          .position = {-3.2, 5, 4.2},
                          .color = {70, 64, 54},
                          .inner_angle = 18,
                          .outer_angle = 44,
                          .shadows = true,
                          .maps = {1024, 1}},
                         {.direction = {-0.8, -0.45, -0.4}, .color = {0.2, 0.23, 0.3}}},
              .ambient = glm::vec3(0.07F)};
  add_room(scene);
  add_exhibits(scene);
  scene.cameras.push_back({.eye = {2.9, 1.9, 4.4}, .target = {-0.7, 1.15, -1}, .fov = 42});
  return scene;
}

}  // namespace weft::demos
