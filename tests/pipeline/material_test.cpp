// The metallic-roughness model, its maps and lights, and fog.

#include <numbers>

#include "scenes/shapes.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

const Camera kFront{.eye = {0, 0, 5}, .ortho_height = 2};

Texture plain(glm::vec3 value) {
  return Texture(make_image({2, 2}, kFloatRgba, [&](int, int) { return glm::vec4(value, 1); }));
}

Scene card(const Material& material, const Light& light) {
  Scene scene{.lights = {light}, .ambient = glm::vec3(0)};
  add(scene, demos::rectangle({-1, 1, 0}, {2, 0, 0}, {0, -2, 0}), material);
  return scene;
}

glm::vec4 middle(const Scene& scene, RenderOptions options = {}, Isa isa = Isa::best) {
  options.size = {9, 9};
  options.format = kFloatRgba;
  return pixel(Renderer({.isa = isa}).render(scene, kFront, options).color, 4, 4);
}

/// Appendix B of the glTF specification, for a metal seen along its normal, times pi n.l.
double metal_reflects(double f0, double roughness, double angle) {
  const double a2 = std::pow(roughness, 4);
  const double nl = std::cos(angle);
  const double nh = std::cos(angle / 2);
  const double d = a2 / (std::numbers::pi * std::pow(nh * nh * (a2 - 1) + 1, 2));
  const double v = 0.5 / (nl + std::sqrt(a2 + (1 - a2) * nl * nl));
  return (f0 + (1 - f0) * std::pow(1 - nh, 5)) * d * v * nl * std::numbers::pi;
}

TEST_CASE("metal reflects as GGX says, with its numbers from factors or from a map") {
  for_each_isa([](Isa isa) {
    for (const double angle : {0.1, 0.6, 1.1}) {
      const Light light{.direction = {-std::sin(angle), 0, -std::cos(angle)}};
      Material metal{.base_color = {0.9, 0.6, 0.3, 1},
                     .metallic = 1,
                     .roughness = 0.6F,
                     .shading = Shading::pbr};
      const glm::vec4 seen = middle(card(metal, light), {}, isa);
      for (int c = 0; c < 3; ++c)
        CHECK(seen[c] / metal_reflects(metal.base_color[c], 0.6, angle) ==
              doctest::Approx(1).epsilon(0.02));
      metal.roughness = 1;
      metal.metallic_roughness_map = {plain({0, 0.6, 1})};
      CHECK(largest_difference(middle(card(metal, light), {}, isa), seen) < 1e-3);
    }
  });
}

TEST_CASE("a white sphere vanishes in an even environment, however it is finished") {
  const Environment furnace(
      make_image({16, 8}, kFloatRgba, [](int, int) { return glm::vec4(0.5, 0.5, 0.5, 1); }));
  for (const float metallic : {0.0F, 1.0F}) {
    for (const float roughness : {0.05F, 0.5F, 1.0F}) {
      Scene scene{.environment = furnace};
      add(scene, demos::sphere(32),
          {.metallic = metallic, .roughness = roughness, .shading = Shading::pbr});
      const Image seen =
          Renderer()
              .render(scene, kFront,
                      {.size = {32, 32}, .background = {0.5, 0.5, 0.5, 1}, .format = kFloatRgba})
              .color;
      CAPTURE(metallic);
      CAPTURE(roughness);
      CHECK(count_pixels(seen, [](glm::vec4 c) { return std::abs(c.r - 0.5) > 0.02; }) == 0);
    }
  }
}

TEST_CASE("a mirror shows the side of the panorama that it faces") {
  // Red in the middle, toward -z, and green at the ends.
  Scene scene =
      card({.metallic = 1, .roughness = 0, .shading = Shading::pbr}, {.color = glm::vec3(0)});
  scene.environment.emplace(make_image({64, 32}, kFloatRgba, [](int x, int) {
    return std::abs(x - 32) < 16 ? glm::vec4(1, 0, 0, 1) : glm::vec4(0, 1, 0, 1);
  }));
  CHECK(largest_difference(middle(scene), {0, 1, 0, 1}) < 0.03);
  scene.environment->rotation = 180;
  CHECK(largest_difference(middle(scene), {1, 0, 0, 1}) < 0.03);
}

TEST_CASE("a normal map's red leans right and its green up the image, on mirrored objects too") {
  const glm::vec3 leaning = glm::normalize(glm::vec3(0.5, 0.3, 1));
  const glm::dvec3 toward = glm::normalize(glm::dvec3(1, 2, 2));
  Scene scene = card({.normal_map = {plain(leaning / 2.0F + 0.5F)}}, {.direction = -toward});
  CHECK(middle(scene).r == doctest::Approx(glm::dot(glm::dvec3(leaning), toward)).epsilon(0.002));
  scene.objects[0].transform = glm::scale(glm::dmat4(1), {-1, 1, 1});
  CHECK(
      middle(scene).r ==
      doctest::Approx(glm::dot(glm::dvec3(leaning) * glm::dvec3(-1, 1, 1), toward)).epsilon(0.002));
}

TEST_CASE("occlusion dims ambient light alone, and emission is added") {
  Scene scene = card({.emissive = {0, 0, 0.5},
                      .emissive_map = {plain(glm::vec3(0.5))},
                      .occlusion_map = {plain(glm::vec3(0.25))}},
                     {.direction = {0, 0, -1}, .color = {1, 0, 0}});
  scene.ambient = {0, 1, 0};
  CHECK(largest_difference(middle(scene), {1, 0.25, 0.25, 1}) < 1e-3);
}

TEST_CASE("a spot falls off with the square of the distance, and ends at its cone") {
  Light spot{.type = Light::Type::spot, .direction = {0, 0, -1}, .position = {0, 0, 2}};
  CHECK(middle(card({}, spot)).r == doctest::Approx(0.25).epsilon(0.002));
  spot.direction = {0.6, 0, -1};
  CHECK(middle(card({}, spot)).r == 0);
}

TEST_CASE("the tone curve keeps mid-tones and brings any highlight below white") {
  const auto toned = [](float light) {
    return middle(card({}, {.direction = {0, 0, -1}, .color = glm::vec3(light)}),
                  {.tone_curve = true})
        .r;
  };
  CHECK(toned(0.54F) == doctest::Approx(0.5).epsilon(0.001));
  CHECK(toned(2.04F) == doctest::Approx(1 - 0.24 * 0.24 / (2 + 0.24 - 0.76)).epsilon(0.001));
}

TEST_CASE("fog takes over exponentially") {
  Scene scene = card({.base_color = {1, 0, 0, 1}, .shading = Shading::unlit}, {});
  scene.fog = {.color = {0, 0, 1}, .distance = 2, .start = 1};
  CHECK(largest_difference(middle(scene), {std::exp(-2), 0, 1 - std::exp(-2), 1}) < 1e-3);
}

}  // namespace
}  // namespace weft::test
