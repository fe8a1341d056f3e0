// A slide projector in a dark room, with things in its beam.

#include "scenes/builtin.h"
#include "scenes/patterns.h"
#include "scenes/shapes.h"

namespace weft::demos {

Scene slide_show() {
  Scene scene{.lights = {{.direction = {-0.5, -1, -0.6}, .color = {0.025, 0.028, 0.045}}},
              .ambient = glm::vec3(0.01F)};
  const std::size_t white =
      add_material(scene, {.base_color = rgb(0xF0F0F0), .specular = glm::vec3(0.1F)});
  scene.objects = {{Mesh(rectangle({-9, 0, -3}, {18, 0, 0}, {0, 0, 12})), white},
                   {Mesh(rectangle({-9, 7, -3}, {18, 0, 0}, {0, -7, 0})), white},
                   {Mesh(knot(192, 16)), white, placed({-1.1, 1.45, 0}, 0.7, 15)},
                   {Mesh(box({0.7, 0.8, 0.7})), white, placed({-1.1, 0, 0}, 1, 15)},
                   {Mesh(sphere(48)), white, placed({1.3, 0.55, -0.4}, 0.55)}};
  scene.projectors.push_back({.image = Texture(poster({900, 600}), {Wrap::clamp, Wrap::clamp}),
                              .camera = {.eye = {-1.2, 1.7, 6}, .target = {0, 1.7, -3}, .fov = 30},
                              .mode = Projector::Mode::light,
                              .color = glm::vec3(1.5F)});
  scene.cameras.push_back({.eye = {4, 2.4, 5}, .target = {-0.2, 1.5, -1.5}, .fov = 40});
  return scene;
}

}  // namespace weft::demos
