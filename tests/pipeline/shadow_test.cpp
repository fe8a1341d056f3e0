#include "scenes/shapes.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

/// Whether the ray from `from` meets the unit box that stands on the origin, within `reach`.
bool meets_box(const glm::dvec3& from, const glm::dvec3& way, double reach) {
  const glm::dvec3 a = (glm::dvec3(-0.5, 0, -0.5) - from) / way;
  const glm::dvec3 b = (glm::dvec3(0.5, 1, 0.5) - from) / way;
  const glm::dvec3 in = glm::min(a, b);
  const glm::dvec3 out = glm::max(a, b);
  return std::max({in.x, in.y, in.z, 0.0}) <= std::min({out.x, out.y, out.z, reach});
}

Scene ground(double scale) {
  Scene scene{.ambient = glm::vec3(0)};
  add(scene, demos::rectangle({-12, 0, -12}, {24, 0, 0}, {0, 0, 24}), {}, demos::placed({}, scale));
  return scene;
}

RenderOptions lit(Size size) {
  return {.size = size, .format = kFloatRgba};
}

/// How much of the first light reaches each pixel.
Image visibility(Scene scene, const Camera& camera, Size size, Isa isa = Isa::best) {
  Renderer renderer({.isa = isa});
  scene.lights[0].shadows = false;
  const Image full = renderer.render(scene, camera, lit(size)).color;
  scene.lights[0].shadows = true;
  const Image shadowed = renderer.render(scene, camera, lit(size)).color;
  return make_image(size, kFloatRgba, [&](int x, int y) {
    return glm::vec4(pixel(full, x, y).r > 0 ? pixel(shadowed, x, y).r / pixel(full, x, y).r : 1);
  });
}

/// From above, 4 units high. Counts the ground's pixels that are wrong though more than 2 pixels
/// from the true shadow's edge.
void check_box_shadow(Light light, Size size, double scale, Isa isa = Isa::best) {
  const auto in_shadow = [&, unscaled = light](double x, double y) {
    const glm::dvec3 point =
        glm::dvec3(x + 0.5 - size.width / 2.0, 0, y + 0.5 - size.height / 2.0) * 4.0 /
        (1.0 * size.height);
    return unscaled.type == Light::Type::directional
               ? meets_box(point, -unscaled.direction, 1e9)
               : meets_box(point, unscaled.position - point, 1);
  };
  Scene scene = ground(scale);
  add(scene, demos::box({1, 1, 1}), {}, demos::placed({}, scale));
  light.position *= scale;
  if (light.type != Light::Type::directional) light.color *= scale * scale;
  scene.lights = {light};
  const Camera camera{.eye = {0, 9 * scale, 0}, .up = {0, 0, -1}, .ortho_height = 4 * scale};
  const Image seen = visibility(scene, camera, size, isa);
  int wrong = 0;
  int dark = 0;
  for (int y = 0; y < size.height; y += 1) {
    for (int x = y % 3; x < size.width; x += 3) {
      const bool on_box = std::max(std::abs(x - size.width / 2), std::abs(y - size.height / 2)) <=
                          size.height / 8 + 1;
      const bool expected = in_shadow(x, y);
      dark += static_cast<int>(expected && !on_box);
      if (on_box || std::abs(pixel(seen, x, y).r - (expected ? 0 : 1)) < 0.25) continue;
      wrong +=
          static_cast<int>(in_shadow(x - 2, y) == expected && in_shadow(x + 2, y) == expected &&
                           in_shadow(x, y - 2) == expected && in_shadow(x, y + 2) == expected);
    }
  }
  CHECK(dark > size.height * size.height / 100);
  CHECK(wrong == 0);
}

const Light kSun{.direction = {0.8, -1, 0.45}};

TEST_CASE("a box's shadow falls within 2 pixels of where it should") {
  const Light point{.type = Light::Type::point, .position = {-2, 3, -1.2}};
  const Light spot{.type = Light::Type::spot,
                   .direction = {2, -3, 1.2},
                   .position = {-2, 3, -1.2},
                   .inner_angle = 40,
                   .outer_angle = 50};
  for (const Light& light : {kSun, point, spot}) {
    CAPTURE(light.type);
    check_box_shadow(light, {512, 512}, 1);
    check_box_shadow(light, {1024, 256}, 1);
  }
}

TEST_CASE("shadows are right from 7 mm to 40 km, and on every instruction set") {
  for (const double scale : {0.007, 40000.0 / 24}) check_box_shadow(kSun, {256, 256}, scale);
  for_each_isa([](Isa isa) { check_box_shadow(kSun, {128, 128}, 1, isa); });
}

TEST_CASE("a plane does not shadow itself, even in grazing light") {
  for (const double height : {1.0, 0.1, 0.02}) {
    for (const Light::Type type : {Light::Type::directional, Light::Type::point}) {
      CAPTURE(height);
      Scene scene = ground(1);
      scene.lights = {
          {.type = type, .direction = {1, -height, 0.3}, .position = {-5, 5 * height, 1}}};
      const Image seen = visibility(scene, {.eye = {3, 1.5, 8}}, {320, 200});
      CHECK(count_pixels(seen, [](glm::vec4 v) { return v.r < 0.99; }) == 0);
    }
  }
}

TEST_CASE("a penumbra has the width that geometry says") {
  // The light is 2 wide at height 6. An edge at height 2 spreads it over 1 on the ground.
  for (const Light::Area& area :
       {Light::Area{{2, 0, 0}}, {{2, 0, 0}, 1}, {{0, 0, 1}, 2}, {{2, 0, 0}, 1, 64, false}}) {
    CAPTURE(area.breadth);
    CAPTURE(area.side.x);
    Scene scene = ground(1);
    add(scene, demos::rectangle({-4, 2, -4}, {4, 0, 0}, {0, 0, 8}));
    scene.lights = {{.type = Light::Type::area, .position = {0, 6, 0}, .area = area}};
    const Image seen =
        visibility(scene, {.eye = {0, 1, 0}, .up = {0, 0, -1}, .ortho_height = 2}, {100, 100});
    float worst = 0;
    for (int x = 0; x < 100; ++x)
      worst =
          std::max(worst, std::abs(pixel(seen, x, 40).r -
                                   std::clamp((static_cast<float>(x) - 24.5F) / 50, 0.0F, 1.0F)));
    CHECK(worst < 0.05);
    CHECK(pixel(seen, 22, 40).r == 0);
    CHECK(pixel(seen, 77, 40).r == doctest::Approx(1));
  }
}

TEST_CASE("maps of the default size shrink to suit the frame, unless they are to be exact") {
  enum class Owner { light, projector, key_light };
  const Texture white(make_image({1, 1}, {3}, [](int, int) { return glm::vec4(255); }));
  for (const Owner owner : {Owner::light, Owner::projector, Owner::key_light}) {
    CAPTURE(static_cast<int>(owner));
    const auto draw = [&](ShadowMaps maps) {
      Scene scene;
      add(scene, demos::rectangle({-3, 0, -3}, {6, 0, 0}, {0, 0, 6}));
      add(scene, demos::box({1, 1, 1}), {}, demos::placed({}, 1, 25));
      if (owner == Owner::light) {
        scene.lights = {{.direction = {1, -1, 0.3}, .shadows = true, .maps = maps}};
      } else if (owner == Owner::projector) {
        scene.projectors = {{.image = white,
                             .camera = {.eye = {-4, 4, 1}},
                             .mode = Projector::Mode::light,
                             .maps = maps}};
      } else {
        scene.key_shadows = maps;
      }
      return Renderer().render(scene, {.eye = {0, 5, 3}}, lit({64, 64})).color;
    };
    // Two texels for each pixel of the frame. A projector's image counts as at least 128 pixels.
    const int shrunk = owner == Owner::projector ? 256 : 128;
    const Image by_default = draw({.count = 1});
    CHECK(same_bytes(by_default, draw({shrunk, 1})));
    CHECK(same_bytes(by_default, draw({shrunk, 1, true})));
    const Image exact = draw({.count = 1, .exact = true});
    CHECK(largest_difference(exact, draw({2046, 1})) < largest_difference(exact, by_default) / 2);
  }
}

TEST_CASE("light passes through the holes of a cut-out") {
  Scene scene = ground(1);
  const Texture half(
      make_image({2, 1}, {}, [](int x, int) { return glm::vec4(255, 255, 255, 255 * x); }));
  add(scene, demos::rectangle({-1, 3, -1}, {2, 0, 0}, {0, 0, 2}),
      {.base_map = {half, {Filter::point}}, .alpha_mode = AlphaMode::cutout});
  scene.lights = {{.direction = {0, -1, 0}}};
  const Image seen =
      visibility(scene, {.eye = {0, 2, 0}, .up = {0, 0, -1}, .ortho_height = 4}, {64, 64});
  CHECK(pixel(seen, 24, 32).r == 1);
  CHECK(pixel(seen, 40, 32).r == 0);
}

}  // namespace
}  // namespace weft::test
