// Reflections of a panorama against the integral, and highlights against finer pictures.

#include <cmath>
#include <numbers>

#include "reference/shading.h"
#include "scenes/shapes.h"

namespace weft::test {
namespace {

constexpr Size kSkySize{128, 64};

glm::dvec3 sky_direction(int x, int y) {
  const double around = ((x + 0.5) / kSkySize.width - 0.5) * 2 * std::numbers::pi;
  const double down = (y + 0.5) / kSkySize.height * std::numbers::pi;
  return {std::sin(down) * std::sin(around), std::cos(down), -std::sin(down) * std::cos(around)};
}

/// A sky, darker ground, and a sun of one texel.
float sunny(int x, int y) {
  return x == 8 && y == 20 ? 2000 : y < 32 ? 0.8F : 0.1F;
}

const Environment& sunny_environment() {
  static const Environment environment(make_image(
      kSkySize, PixelFormat::floats(1), [](int x, int y) { return glm::vec4(sunny(x, y)); }));
  return environment;
}

/// The mean of that light under the lobe of a white metal that is seen head on.
double mean_under_lobe(float roughness, const glm::dvec3& normal) {
  const Material metal{.metallic = 1, .roughness = roughness, .shading = Shading::pbr};
  double sum = 0;
  double total = 0;
  for (int i = 0; i < kSkySize.width * kSkySize.height; ++i) {
    const glm::dvec3 from = sky_direction(i % kSkySize.width, i / kSkySize.width);
    const Light light{.direction = -from};
    const double weight =
        lit_color(metal, {{}, normal, normal}, {&light, 1}).r * std::hypot(from.x, from.z);
    sum += weight * sunny(i % kSkySize.width, i / kSkySize.width);
    total += weight;
  }
  return sum / total;
}

float seen_head_on(const Material& material, const glm::dvec3& normal, Isa isa) {
  const glm::dvec3 right = glm::normalize(glm::cross({0, 1, 0}, normal));
  const glm::dvec3 down = glm::cross(right, normal);
  Scene scene{.environment = sunny_environment()};
  add(scene, demos::rectangle(-right - down, 2.0 * right, 2.0 * down), material);
  return pixel(Renderer({.isa = isa})
                   .render(scene, {.eye = normal, .ortho_height = 1},
                           {.size = {1, 1}, .format = kFloatRgba})
                   .color,
               0, 0)
      .r;
}

TEST_CASE("polished metal reflects a sunny sky as the GGX integral says") {
  for (const float roughness : {0.25F, 0.33F, 0.5F}) {
    for (const glm::ivec2 at : {glm::ivec2(12, 22), {18, 18}, {30, 30}, {8, 40}, {70, 12}}) {
      CAPTURE(roughness);
      CAPTURE(at.x);
      const glm::dvec3 normal = sky_direction(at.x, at.y);
      const double expected = mean_under_lobe(roughness, normal);
      for_each_isa([&](Isa isa) {
        const double found = seen_head_on(
            {.metallic = 1, .roughness = roughness, .shading = Shading::pbr}, normal, isa);
        CHECK(std::abs(std::log2(found / expected)) < 0.25);
      });
    }
  }
}

TEST_CASE("a matt surface gets all of a sun that is one texel") {
  const glm::dvec3 normal = sky_direction(20, 25);
  double expected = 0;
  for (int i = 0; i < kSkySize.width * kSkySize.height; ++i) {
    const glm::dvec3 from = sky_direction(i % kSkySize.width, i / kSkySize.width);
    expected += sunny(i % kSkySize.width, i / kSkySize.width) *
                std::max(glm::dot(from, normal), 0.0) * std::hypot(from.x, from.z) *
                std::numbers::pi / (64 * 64);
  }
  CHECK(seen_head_on({}, normal, Isa::best) == doctest::Approx(expected).epsilon(0.015));
}

TEST_CASE("a panorama's sun casts its shadow, which the sky still lights") {
  const glm::dvec3 sun = sky_direction(8, 20);
  Scene scene{.environment = sunny_environment(), .key_shadows = ShadowMaps{256, 1}};
  add(scene, demos::rectangle({-4, 0, -4}, {8, 0, 0}, {0, 0, 8}));
  add(scene, demos::sphere(12), {}, glm::translate(glm::dmat4(1), 3.0 * sun));
  const auto floor_light = [&](double x) {
    const Camera above{.eye = {x, 0.2, 0}, .target = {x, 0, 0}, .ortho_height = 0.1};
    return pixel(Renderer().render(scene, above, {.size = {1, 1}, .format = kFloatRgba}).color, 0,
                 0)
        .r;
  };
  // One pixel that is wholly in shadow is lightened as an interior is, so this sees more.
  const Image seen = Renderer()
                         .render(scene, {.eye = {0, 0.2, 0}, .ortho_height = 7},
                                 {.size = {15, 15}, .format = kFloatRgba})
                         .color;
  CHECK(pixel(seen, 7, 7).r == doctest::Approx(0.8).epsilon(0.03));
  const float open = floor_light(3);
  CHECK(pixel(seen, 14, 0).r == doctest::Approx(open));
  scene.key_shadows.reset();
  CHECK(floor_light(3) == doctest::Approx(open));
  CHECK(open > 1.3);
}

TEST_CASE("a visible environment is the background, turned with it") {
  Scene scene{.environment = sunny_environment()};
  scene.environment->visible = true;
  const auto toward = [&](const glm::dvec3& direction) {
    return pixel(
        Renderer()
            .render(scene, {.eye = {0, 0, 0}, .target = direction, .fov = 1},
                    {.size = {1, 1}, .background = kClear, .format = kFloatRgba, .exposure = 2})
            .color,
        0, 0);
  };
  CHECK(largest_difference(toward({1, -1, 0}), {0.2, 0.2, 0.2, 1}) < 1e-4);
  CHECK(toward(sky_direction(8, 20)).r == doctest::Approx(4000).epsilon(0.01));
  scene.environment->rotation = 90;
  CHECK(toward(sky_direction(8 + 96, 20)).r == doctest::Approx(4000).epsilon(0.01));
}

/// How much a ball's total light changes as it moves by parts of a pixel: the most over the least.
double sparkle_of(const Material& material) {
  Scene scene{.lights = {{.direction = {0.3, -0.2, -1}}}, .ambient = glm::vec3(0)};
  add(scene, demos::sphere(32), material);
  double least = HUGE_VAL;
  double most = 0;
  for (int k = 0; k < 8; ++k) {
    const glm::dvec3 shift(k * 0.02, k * 0.011, 0);
    const Image image =
        Renderer()
            .render(scene,
                    {.eye = shift + glm::dvec3(0, 0, 5), .target = shift, .ortho_height = 2.4},
                    {.size = {16, 16}, .background = kBlack, .format = kFloatRgba})
            .color;
    double total = 0;
    for (int i = 0; i < 256; ++i) total += pixel(image, i % 16, i / 16).r;
    least = std::min(least, total);
    most = std::max(most, total);
  }
  return most / least;
}

TEST_CASE("a highlight smaller than a pixel does not sparkle") {
  CHECK(sparkle_of({.metallic = 1, .roughness = 0.1F, .shading = Shading::pbr}) < 1.3);
  CHECK(sparkle_of({.base_color = kBlack, .specular = glm::vec3(1), .shininess = 5000}) < 1.3);
}

TEST_CASE("a minified normal map roughens a surface by the spread of its normals") {
  const auto peak = [](float lean) {
    const Texture ridges(make_image({64, 64}, PixelFormat::floats(3), [&](int x, int) {
      return glm::vec4(x % 2 == 0 ? lean : -lean, 0, std::sqrt(1 - lean * lean), 1) * 0.45F + 0.5F;
    }));
    Scene scene{.lights = {{.direction = {0, 0, -1}}}, .ambient = glm::vec3(0)};
    add(scene, pixel_rectangle({0, 0}, {4, 4}),
        {.metallic = 1, .roughness = 0.2F, .normal_map = {ridges}, .shading = Shading::pbr});
    return pixel(Renderer()
                     .render(scene, pixel_camera({4, 4}), {.size = {4, 4}, .format = kFloatRgba})
                     .color,
                 1, 1)
        .r;
  };
  // GGX peaks at 1 / (4 alpha^2). The map's normals are all too short, which alone changes nothing.
  CHECK(peak(0) == doctest::Approx(1 / (4 * 0.0016)).epsilon(0.01));
  CHECK(peak(0.2F) == doctest::Approx(1 / (4 * (0.0016 + 0.04))).epsilon(0.02));
}

TEST_CASE("an infinite texel of a panorama is no sun, and the zenith is the scene's up" *
          doctest::test_suite("long")) {
  const auto seen = [](float odd, const glm::dvec3& up) {
    Scene scene{.environment = Environment(
                    make_image({128, 64}, PixelFormat::floats(3),
                               [&](int x, int y) {
                                 return glm::vec4(x == 40 && y == 10 ? odd : y < 32 ? 1 : 0);
                               })),
                .up = up};
    add(scene, pixel_rectangle({0, 0}, {1, 1}));
    return pixel(Renderer()
                     .render(scene, pixel_camera({1, 1}), {.size = {1, 1}, .format = kFloatRgba})
                     .color,
                 0, 0)
        .r;
  };
  CHECK(seen(1, {0, 1, 0}) == doctest::Approx(0.5).epsilon(0.02));
  CHECK(seen(HUGE_VALF, {0, 1, 0}) == doctest::Approx(0.5).epsilon(0.02));
  CHECK(seen(1, {0, 0, 1}) == doctest::Approx(1).epsilon(0.02));
}

}  // namespace
}  // namespace weft::test
