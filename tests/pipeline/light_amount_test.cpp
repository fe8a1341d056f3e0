// A light's range, and exposure.

#include <cmath>

#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr Size kWallSize{40, 30};

Image wall_picture(const Scene& scene, RenderOptions options, Isa isa) {
  options.size = kWallSize;
  options.format = kFloatRgba;
  return Renderer({.isa = isa}).render(scene, pixel_camera(kWallSize), options).color;
}

TEST_CASE("a light fades to nothing at its range, as KHR_lights_punctual recommends") {
  const glm::dvec3 position(at_pixel(14, 12, 10));
  // The wall is then lit out to 44 degrees, within the spot's and the area light's full beams.
  constexpr double kRange = 14;
  const Image expected = make_image(kWallSize, kFloatRgba, [&](int x, int y) {
    const double d = glm::distance(position, glm::dvec3(at_pixel(x, y)));
    const double fade = std::max(1 - std::pow(d / kRange, 4), 0.0);
    return glm::vec4(glm::dvec3(100 * fade / (d * d) * (position.z / d)), 1);
  });
  for (const Light::Type type : {Light::Type::point, Light::Type::spot, Light::Type::area}) {
    for (const bool shadows : {false, true}) {
      INFO("type ", static_cast<int>(type), ", shadows ", shadows);
      Scene scene{.ambient = glm::vec3(0)};
      scene.lights = {{.type = type,
                       .direction = {0, 0, -1},
                       .position = position,
                       .color = glm::vec3(100),
                       .inner_angle = 60,
                       .outer_angle = 70,
                       .range = kRange,
                       .shadows = shadows,
                       .maps = {128, 1},
                       .area = {.samples = 4}}};
      add(scene, pixel_rectangle({0, 0}, {40, 30}));
      for_each_isa([&](Isa isa) {
        CHECK(largest_difference(wall_picture(scene, {}, isa), expected) < 1e-3);
      });
    }
  }
}

TEST_CASE("exposure multiplies what is reflected and emitted, and not the background") {
  Scene scene{.lights = {{.direction = {1, -1, -3}}}, .ambient = glm::vec3(0.2F)};
  add(scene, pixel_rectangle({0, 0}, {20, 30}),
      {.base_color = {0.8, 0.5, 0.2, 1}, .specular = glm::vec3(0.4F), .emissive = {0, 0.1, 0.3}});
  for (const Shading shading : {Shading::flat, Shading::gouraud, Shading::phong, Shading::pbr}) {
    CAPTURE(static_cast<int>(shading));
    for_each_isa([&](Isa isa) {
      const Image plain = wall_picture(scene, {.shading = shading}, isa);
      const Image expected = make_image(kWallSize, kFloatRgba, [&](int x, int y) {
        return pixel(plain, x, y) * glm::vec4(glm::vec3(x < 20 ? 2.5F : 1), 1);
      });
      CHECK(pixel(plain, 5, 5).r > 0.5);
      CHECK(largest_difference(wall_picture(scene, {.shading = shading, .exposure = 2.5F}, isa),
                               expected) < 1e-5);
    });
  }
}

TEST_CASE("exposure comes before the tone curve and the fog, and leaves unlit colour alone") {
  Scene scene{.ambient = glm::vec3(0.51F)};
  add(scene, pixel_rectangle({0, 0}, {40, 30}));
  const auto shown = [&](const RenderOptions& options) {
    return pixel(wall_picture(scene, options, Isa::best), 5, 5).r;
  };
  // PBR Neutral takes off 0.04, and then rolls off from 0.76.
  CHECK(shown({.exposure = 4, .tone_curve = true}) ==
        doctest::Approx(1 - 0.24 * 0.24 / (2 + 0.24 - 0.76)).epsilon(1e-3));
  CHECK(shown({.shading = Shading::unlit, .exposure = 4}) == 1);
  scene.fog = {.color = glm::vec3(0.3F), .distance = 1000};
  CHECK(shown({.exposure = 4}) ==
        doctest::Approx(std::lerp(0.3, 2.04, std::exp(-1))).epsilon(1e-3));
}

}  // namespace
}  // namespace weft::test
