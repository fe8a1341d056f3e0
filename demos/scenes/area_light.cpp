// Soft shadows, which are sharp where things touch the floor and widen away from them.

#include "scenes/builtin.h"
#include "scenes/patterns.h"
#include "scenes/shapes.h"

namespace weft::demos {

Scene area_light() {
  Scene scene{.lights = {{.type = Light::Type::area,
                          .direction = {3, -4.5, -1.5},
                          .position = {-3, 5, 1.5},
                          .color = {31, 30, 27},
                          .shadows = true,
                          .area = {.side = {0.6, 0, 1.2}, .breadth = 1.3}}},
              .ambient = glm::vec3(0.08, 0.09, 0.12)};
  const auto glazed = [&](unsigned color) {
    return add_material(scene, {.base_color = rgb(color), .specular = glm::vec3(0.25F)});
  };
  scene.objects = {{Mesh(rectangle({-12, 0, -12}, {24, 0, 0}, {0, 0, 24})),
                    add_material(scene, {.base_color = rgb(0xEAE6DE)})},
                   {Mesh(knot(192, 16)), glazed(0xE0A030), placed({-0.3, 0.82, -0.3}, 0.9, -50)},
                   {Mesh(box({0.25, 2, 0.25})), glazed(0x1F5FA8), placed({-0.6, 0, 1.5})},
                   {Mesh(sphere(48)), glazed(0xC0302A), placed({1.5, 0.4, 1.4}, 0.4)}};
  scene.cameras.push_back({.eye = {2.2, 4.2, 5.4}, .target = {0.5, 0.5, 0.2}, .fov = 32});
  return scene;
}

}  // namespace weft::demos
