// A spotlight over terrain at dusk.

#include <glm/glm.hpp>

#include "scenes/builtin.h"
#include "scenes/patterns.h"
#include "scenes/shapes.h"

namespace weft::demos {

Scene searchlight() {
  constexpr int kSide = 256;
  const auto height = [](glm::vec2 uv) {  // Folding the noise makes ridges.
    return std::pow(1 - 3 * std::abs(noise(uv, 5, 6) - 0.5F), 2.0F) * noise(uv + 0.37F, 3, 1);
  };
  Image heights({kSide, kSide}, PixelFormat::floats(1));
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x)
      heights.row<float>(y)[x] = height((glm::vec2(x, y) + 0.5F) / float{kSide});
  }
  const glm::vec4 meadow = rgb(0x5C8C3C);
  const glm::vec4 rock = rgb(0x8C7C68);
  const Image cover = paint({768, 768}, [&](glm::vec2 uv) {
    const float grain = noise(uv, 96, 3);
    const float level = height(uv) + 0.12F * (grain - 0.5F);
    const glm::vec4 ground = glm::mix(meadow, rock, glm::smoothstep(0.18F, 0.3F, level));
    return glm::vec4(glm::mix(glm::vec3(ground) * (0.5F + grain), glm::vec3(0.9F),
                              glm::smoothstep(0.46F, 0.52F, level)),
                     1);
  });

  Scene scene{.lights = {{.type = Light::Type::spot,
                          .direction = {1, -0.75, -0.35},
                          .position = {-1900, 1800, 1000},
                          .color = glm::vec3(1, 0.88, 0.66) * 1.4e7F,
                          .inner_angle = 13,
                          .outer_angle = 15,
                          .shadows = true},
                         {.direction = {-1, -0.5, 0.6}, .color = {0.07, 0.09, 0.2}}},
              .ambient = glm::vec3(0.02, 0.025, 0.05),
              .fog = Fog{.color = {0.03, 0.04, 0.09}, .distance = 1100, .start = 3600}};
  scene.objects.push_back({Mesh(terrain(heights, {28, 28}, 760)),
                           add_material(scene, {.base_map = {Texture(cover), {Filter::aniso}}})});
  scene.cameras.push_back({.eye = {300, 2000, 3300}, .target = {200, 250, 400}, .fov = 30});
  return scene;
}

}  // namespace weft::demos
