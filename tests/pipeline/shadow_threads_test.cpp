// Shadows and projectors give the same bytes on any number of threads.

#include "scenes/shapes.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

/// A floor under casters of every kind: many clusters, a cut-out and a blended one.
Scene casters_on_a_floor() {
  Scene scene{.ambient = glm::vec3(0.1F)};
  add(scene, demos::rectangle({-9, 0, -9}, {18, 0, 0}, {0, 0, 18}));
  add(scene, demos::knot(60, 8), {.specular = glm::vec3(0.3F)}, demos::placed({0, 1.2, 0}));
  const Texture holes(random_image({8, 8}, {}, 1));
  for (const AlphaMode mode : {AlphaMode::cutout, AlphaMode::blend}) {
    add(scene, demos::sphere(12), {.base_map = {holes}, .alpha_mode = mode},
        demos::placed({mode == AlphaMode::blend ? 1.6 : -1.6, 0.8, 0.5}, 0.6));
  }
  return scene;
}

/// `unhindered` is the scene with nothing hidden from its light, and must look different.
void check_on_any_threads(const Scene& scene, const Scene& unhindered) {
  const Camera camera{.eye = {0.5, 3, 5}, .target = {0, 0.5, 0}};
  const RenderOptions options{.size = {136, 72}, .format = kFloatRgba, .outputs = {.unseen = true}};
  const Frame expected = Renderer({.threads = 1}).render(scene, camera, options);
  for (const int threads : {2, 7}) {
    CAPTURE(threads);
    Renderer renderer({threads});
    REQUIRE(renderer.execution().threads == threads);
    // The maps that another frame leaves behind must not show either.
    if (threads == 2) renderer.render(scene, camera.orbited(70), {.size = {16, 16}});
    const Frame frame = renderer.render(scene, camera, options);
    CHECK(same_bytes(frame.color, expected.color));
    CHECK(same_bytes(frame.unseen, expected.unseen));
  }
  CHECK(largest_difference(Renderer().render(unhindered, camera, options).color, expected.color) >
        0.1);
}

TEST_CASE("the shadows of every type of light are the same bytes on 1, 2 and 7 threads") {
  const auto check = [](Light::Type type, bool interpolate) {
    INFO("type ", static_cast<int>(type), ", interpolate ", interpolate);
    Scene unhindered = casters_on_a_floor();
    unhindered.lights = {{.type = type,
                          .direction = {0, -2, -1},
                          .position = {0, 4, 2},
                          .color = glm::vec3(type == Light::Type::directional ? 1 : 16),
                          .outer_angle = 50,
                          .maps = {type == Light::Type::area ? 384 : 192},
                          .area = {.breadth = 0.7, .samples = 9, .interpolate = interpolate}}};
    Scene scene = unhindered;
    scene.lights[0].shadows = true;
    check_on_any_threads(scene, unhindered);
  };
  for (const Light::Type type :
       {Light::Type::directional, Light::Type::spot, Light::Type::point, Light::Type::area})
    check(type, true);
  check(Light::Type::area, false);
}

TEST_CASE("projectors that paint or shine are the same bytes on 1, 2 and 7 threads") {
  const Texture photo(random_image({40, 30}, {3}, 2), {Wrap::clamp, Wrap::clamp});
  const Camera through_lens = Camera::from_opencv({40, 30}, {30, 2, 20, 0, 30, 15, 0, 0, 1},
                                                  {1, 0, 0, 0, 0, 1, 0, -1, 0}, {0, 0, 5}, {-0.1});
  for (const Projector::Mode mode : {Projector::Mode::replace, Projector::Mode::light}) {
    CAPTURE(static_cast<int>(mode));
    Scene scene = casters_on_a_floor();
    for (const Camera& camera : {Camera{.eye = {3, 4, 2}}, through_lens})
      scene.projectors.push_back({.image = photo, .camera = camera, .mode = mode, .maps = {192}});
    Scene unhindered = scene;
    for (Projector& projector : unhindered.projectors) projector.occlusion = false;
    check_on_any_threads(scene, unhindered);
  }
}

}  // namespace
}  // namespace weft::test
