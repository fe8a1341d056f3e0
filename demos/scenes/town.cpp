// A town rebuilt from two photographs, and the orthophoto of one.

#include "scenes/town.h"

#include <glm/glm.hpp>

#include "scenes/builtin.h"
#include "scenes/patterns.h"
#include "scenes/shapes.h"
#include "weft/renderer.h"

namespace weft::demos {
namespace {

const Camera kOverview{.eye = {13, 17, 22}, .target = {0, -0.5, 1}, .fov = 36};

Image facade() {
  return paint({128, 128}, [](glm::vec2 uv) {
    const glm::vec2 d = glm::abs(uv - glm::vec2(0.5F, 0.45F));
    if (d.x < 0.17F && d.y < 0.22F && std::min(d.x, d.y) > 0.015F)
      return glm::vec4(0.03F, 0.06F, 0.11F, 1);
    return glm::vec4(glm::vec3(d.x < 0.21F && d.y < 0.26F ? 1 : 0.7F + 0.2F * noise(uv, 8, 3)), 1);
  });
}

Image town_block() {
  const glm::vec4 road = rgb(0x55565C);
  const glm::vec4 line = rgb(0xE8E2C8);
  const glm::vec4 pavement = rgb(0xB5AFA2);
  const glm::vec4 grass = rgb(0x6C9A48);
  return paint({256, 256}, [&](glm::vec2 uv) {
    const glm::vec2 d = glm::abs(uv - 0.5F);
    const float out = std::max(d.x, d.y);
    if (out > 0.493F && std::min(d.x, d.y) < 0.38F &&
        glm::fract(std::min(d.x, d.y) * 8 + 0.25F) < 0.5F)
      return line;
    return glm::vec4(glm::vec3(out > 0.39F   ? road
                               : out > 0.35F ? pavement
                                             : grass) *
                         (0.8F + 0.4F * noise(uv, 16, 3)),
                     1);
  });
}

/// Over a rectangle about the origin.
MeshData hipped_roof(glm::vec2 size) {
  const glm::vec2 h = size / 2.0F + 0.12F;
  const float ridge = std::max(h.x - h.y, 0.1F);
  return {.topology = Topology::polygons,
          .positions = {{-h.x, 0, h.y},
                        {h.x, 0, h.y},
                        {h.x, 0, -h.y},
                        {-h.x, 0, -h.y},
                        {-ridge, 0.8, 0},
                        {ridge, 0.8, 0}},
          .indices = {0, 1, 5, 4, 2, 3, 4, 5, 1, 2, 5, 3, 0, 4},
          .polygon_sizes = {4, 4, 3, 3}};
}

}  // namespace

Scene model_town() {
  constexpr std::array kPlasters{0xF2D8A7U, 0xE8A98AU, 0xBFD8E0U, 0xF4F0E6U, 0xC9D6A3U};
  Scene scene{
      .lights = {{.direction = {-0.7, -1, -0.35}, .color = {0.95, 0.9, 0.8}, .shadows = true}},
      .ambient = glm::vec3(0.3, 0.34, 0.42)};
  scene.objects.push_back(
      {Mesh(rectangle({-10, 0, -10}, {20, 0, 0}, {0, 0, 20}, {4, 4})),
       add_material(scene, {.base_map = {Texture(town_block()), {Filter::aniso}}})});
  const Texture windows(facade());
  for (int i = 0; i < 16; ++i) {
    const glm::dvec3 place(5 * (i % 4) - 7.5, 0, 5 * (i >> 2) - 7.5);
    const glm::vec3 size(i % 3 == 0 ? 2 : 3, i == 6 ? 6 : 1 + std::floor(3 * random_at({i, 7})), 2);
    scene.objects.push_back(
        {Mesh(box(size)),
         add_material(scene, {.base_color = rgb(kPlasters[i % 5]), .base_map = {windows}}),
         placed(place, 1, 90.0 * i)});
    scene.objects.push_back(
        {Mesh(hipped_roof({size.x, size.z})),
         add_material(scene, {.base_color = rgb(i % 5 == 1 ? 0x566070 : 0xB8563A)}),
         placed(place + glm::dvec3(0, size.y, 0), 1, 90.0 * i)});
  }
  scene.cameras.push_back(kOverview);
  return scene;
}

Scene bare_town() {
  Scene scene{.objects = model_town().objects, .materials = {{.base_color = rgb(0x8A8C92)}}};
  for (Object& object : scene.objects) object.material = 0;
  return scene;
}

Projector photograph_town(const Camera& camera, Size size) {
  const Image photo =
      Renderer().render(model_town(), camera, {.size = size, .antialiasing = 4}).color;
  return {.image = Texture(photo, {Wrap::clamp, Wrap::clamp}), .camera = camera};
}

Scene rebuilt_town() {
  Scene scene = bare_town();
  for (const glm::dvec3 eye : {glm::dvec3(-14, 30, 28), {31, 26, 9}})
    scene.projectors.push_back(photograph_town({.eye = eye, .fov = 30}, {1600, 1100}));
  scene.cameras.push_back(kOverview);
  return scene;
}

Scene orthophoto() {
  Scene scene = bare_town();
  scene.materials[0].only_projected = true;
  scene.projectors.push_back(photograph_town({.eye = {12, 40, 18}, .fov = 34}, {1600, 1400}));
  scene.cameras.push_back({.eye = {0, 30, 0}, .up = {0, 0, -1}, .ortho_height = 21});
  return scene;
}

}  // namespace weft::demos
