// Transmission and volume, against their formulas.

#include <cmath>

#include "scenes/shapes.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr Size kGlassSize{32, 32};

/// A pane in the dark, over the middle of a glowing wall whose red is its column.
Scene pane_over_ramp(Material glass, const glm::dmat4& transform = glm::dmat4(1)) {
  Scene scene{.ambient = glm::vec3(0)};
  const Texture ramp(
      make_image(kGlassSize, kFloatRgba, [](int x, int) { return glm::vec4(x, 1, 1, 1); }));
  add(scene, pixel_rectangle({0, 0}, {32, 32}, -50),
      {.base_map = {ramp}, .shading = Shading::unlit});
  glass.shading = Shading::pbr;
  glass.transmission = glass.transmission > 0 ? glass.transmission : 1;
  add(scene, demos::rectangle({-8, 8, 0}, {16, 0, 0}, {0, -16, 0}), glass,
      glm::translate(glm::dmat4(1), {16, -16, 0}) * transform);
  return scene;
}

glm::vec4 through_pane(const Scene& scene, Isa isa = Isa::best) {
  return pixel(Renderer({.isa = isa})
                   .render(scene, pixel_camera(kGlassSize),
                           {.size = kGlassSize, .background = kClear, .format = kFloatRgba})
                   .color,
               16, 16);
}

TEST_CASE("a thin pane passes what it does not reflect, tinted, and bends nothing") {
  for_each_isa([](Isa isa) {
    CHECK(largest_difference(
              through_pane(pane_over_ramp({.base_color = {1, 0.5, 0.25, 1}, .roughness = 0}), isa),
              {16 * 0.96, 0.48, 0.24, 1}) < 0.01);
    CHECK(
        through_pane(pane_over_ramp({.metallic = 0.5F, .roughness = 0, .transmission = 0.5F}), isa)
            .g == doctest::Approx(0.24).epsilon(0.002));
  });
}

TEST_CASE("a volume absorbs by Beer's law, over its thickness as its object is scaled") {
  const Material glass{.roughness = 0,
                       .thickness = 3,
                       .attenuation_color = {1, 0.5, 0.9},
                       .attenuation_distance = 2};
  const glm::vec4 seen =
      through_pane(pane_over_ramp(glass, glm::scale(glm::dmat4(1), glm::dvec3(2))));
  CHECK(largest_difference(seen, {16 * 0.96, 0.96 * 0.125, 0.96 * 0.729, 1}) < 0.01);
}

TEST_CASE("a volume bends by Snell's law") {
  const double angle = 0.5;
  const glm::dmat4 turn = glm::rotate(glm::dmat4(1), angle, {0, 1, 0});
  const glm::vec4 seen =
      through_pane(pane_over_ramp({.roughness = 0, .ior = 1.4F, .thickness = 20}, turn));
  CHECK(
      seen.r / seen.g ==
      doctest::Approx(16 - 20 * std::sin(angle - std::asin(std::sin(angle) / 1.4))).epsilon(0.001));
}

TEST_CASE("roughness blurs what is behind, unless the index is 1") {
  const auto contrast = [](float ior) {
    Scene scene = pane_over_ramp({.roughness = 1, .ior = ior});
    scene.materials[0].base_map = {
        Texture(make_image(kGlassSize, kFloatRgba,
                           [](int x, int) { return glm::vec4(1 - x % 2, 1, 1, 1); })),
        {Filter::point}};
    return through_pane(scene).r / through_pane(scene).g;
  };
  CHECK(contrast(1) == doctest::Approx(1));
  CHECK(contrast(1.5F) == doctest::Approx(0.5).epsilon(0.01));
}

TEST_CASE("glass over nothing is as transparent as the background") {
  Scene scene = pane_over_ramp({.roughness = 0});
  scene.objects.erase(scene.objects.begin());
  CHECK(through_pane(scene).a == doctest::Approx(0.04).epsilon(0.002));
  // It must not add the background to what it already shows of it.
  const Image image = Renderer()
                          .render(scene, pixel_camera(kGlassSize),
                                  {.size = kGlassSize,
                                   .antialiasing = 4,
                                   .background = {1, 1, 1, 0.5},
                                   .format = kFloatRgba})
                          .color;
  for (const int x : {9, 16}) CHECK(pixel(image, x, 16).a == doctest::Approx(0.52).epsilon(0.002));
}

}  // namespace
}  // namespace weft::test
