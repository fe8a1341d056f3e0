// 3-D textures: three planes cut through a volume of densities, and shapes carved from one log.

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/trigonometric.hpp>

#include "scenes/builtin.h"
#include "scenes/patterns.h"
#include "scenes/shapes.h"

namespace weft::demos {
namespace {

/// `color` takes places from 0 to 1.
Texture3D paint_solid(int side, PixelFormat format,
                      const std::function<glm::vec4(glm::vec3)>& color) {
  std::vector<Image> slices;
  for (int z = 0; z < side; ++z) {
    const float w = (static_cast<float>(z) + 0.5F) / static_cast<float>(side);
    slices.push_back(convert(paint({side, side},
                                   [&](glm::vec2 uv) {
                                     return color({uv, w});
                                   }),
                             format));
  }
  return Texture3D(std::vector<ImageView>(slices.begin(), slices.end()), Wrap::mirror);
}

/// A shell round a folded core, as a scanner might see a nut.
glm::vec4 density(glm::vec3 at) {
  const glm::vec3 p = (at - 0.5F) / glm::vec3(0.44F, 0.48F, 0.4F);
  const glm::vec3 q = 13.0F * p + 1.0F;
  const float folds = glm::dot(glm::sin(q), glm::cos(glm::vec3(q.y, q.z, q.x)));
  const auto within = [&](float radius) {
    return glm::smoothstep(0.02F, -0.02F, glm::length(p) - radius);
  };
  const float value = 0.95F * within(1) - 0.7F * within(0.88F) +
                      within(0.78F) * (0.12F + 0.35F * glm::smoothstep(-0.5F, 0.5F, folds));
  return {glm::vec3(value), 1};
}

glm::vec4 wood(glm::vec3 at) {
  const float radius = glm::length(glm::vec2(at.x - 0.45F, at.z - 0.6F + 0.15F * at.y)) +
                       0.05F * noise({at.x + 0.2F * at.y, at.z}, 4, 2);
  return glm::mix(rgb(0xDDAA6A), rgb(0x7E4420),
                  std::pow(0.5F + 0.5F * std::sin(95 * radius), 2.0F));
}

/// Each vertex's place in the texture goes in its varyings.
Mesh cut_from_solid(MeshData mesh, float scale, glm::vec3 origin) {
  for (const glm::vec3& position : mesh.positions) {
    const glm::vec3 at = position * scale + origin;
    mesh.varyings.insert(mesh.varyings.end(), {at.x, at.y, at.z});
  }
  return Mesh(std::move(mesh));
}

void copy_colors(const Channels& from, const Fragments& to) {
  for (int c = 0; c < 4; ++c) std::copy(from[c].begin(), from[c].end(), to.color[c].begin());
}

/// Looks a density up, and then its colour, which is clear where there is only air.
FragmentShader scanner() {
  const Texture palette(paint({64, 1},
                              [](glm::vec2 uv) {
                                const glm::vec3 color = glm::smoothstep(
                                    glm::vec3(0.3F, 0.1F, -0.3F), {1, 1.1F, 1.2F}, glm::vec3(uv.x));
                                return glm::vec4(color, glm::smoothstep(0.0F, 0.25F, uv.x));
                              }),
                        {Wrap::clamp, Wrap::clamp});
  return {3, [palette, volume = paint_solid(96, {1}, density)](const Fragments& in) {
            const std::span<const float> found = in.sample(volume, 0)[0];
            copy_colors(in.sample_at(palette,
                                     [&](const FragmentInputs& at) {
                                       return glm::vec2(found[at.index], 0.5F);
                                     }),
                        in);
          }};
}

}  // namespace

Scene solid_textures() {
  Scene scene{
      .lights = {{.direction = {0.5, -1, -0.6}, .color = glm::vec3(0.85F), .shadows = true}},
      .ambient = glm::vec3(0.3F)};
  const std::size_t floor = add_material(scene, {.base_color = rgb(0x8A919C)});
  const std::size_t scan = add_material(scene, {.alpha_mode = AlphaMode::blend});
  scene.materials[scan].shader = scanner();
  const std::size_t timber = add_material(scene, {.specular = glm::vec3(0.12F)});
  scene.materials[timber].shader = {3, [log = paint_solid(128, {3}, wood)](const Fragments& in) {
                                      copy_colors(in.sample(log, 0), in);
                                    }};
  scene.objects = {
      {Mesh(rectangle({-30, 0, -30}, {60, 0, 0}, {0, 0, 60})), floor},
      {cut_from_solid(box({1.1, 0.6, 1.1}), 0.6F, {0.5, 0.1, 0.5}), timber,
       placed({0.6, 0, 0.1}, 1, 25)},
      {cut_from_solid(knot(192, 20), 0.42F, glm::vec3(0.5F)), timber,
       placed({0.6, 1.2, 0.1}, 0.62, 25)},
      {cut_from_solid(sphere(48), 0.35F, glm::vec3(0.5F)), timber, placed({1.95, 0.5, 0.4}, 0.5)}};
  for (int axis = 0; axis < 3; ++axis) {
    const glm::vec3 right = glm::mat3(1)[axis];
    const glm::vec3 down = glm::mat3(1)[(axis + 1) % 3];
    scene.objects.push_back(
        {cut_from_solid(rectangle(-(right + down) / 2.0F, right, down), 1, glm::vec3(0.5F)), scan,
         placed({-1.4, 1.02, 0}, 2.1, -32)});
  }
  scene.cameras.push_back({.eye = {0.2, 3, 5.6}, .target = {0.05, 0.8, 0}, .fov = 31});
  return scene;
}

}  // namespace weft::demos
