// A checkerboard to the horizon: the standard test of interpolators and filters.

#include "scenes/builtin.h"
#include "scenes/patterns.h"
#include "scenes/shapes.h"

namespace weft::demos {

Scene checkerboard() {
  constexpr float kSide = 4000;
  Scene scene;
  const Texture texture(checks(256, 4, rgb(0x101010), rgb(0xF4F4F4)));
  scene.objects.push_back(
      {Mesh(rectangle({-kSide / 2, 0, -kSide / 2}, {kSide, 0, 0}, {0, 0, kSide},
                      glm::vec2(kSide / 4))),
       add_material(scene, {.base_map = {texture}, .shading = Shading::unlit})});
  scene.cameras.push_back({.eye = {0, 2.2, 0}, .target = {1.5, 0, -7}, .fov = 50, .near_plane = 1});
  return scene;
}

}  // namespace weft::demos
