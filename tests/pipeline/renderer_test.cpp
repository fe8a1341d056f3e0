// Whole frames: threads, formats, cameras and bad arguments.

#include <cmath>

#include "reference/raster.h"
#include "scenes/builtin.h"
#include "scenes/shapes.h"

namespace weft::test {
namespace {

/// Many clusters of every kind, some at equal depth, so that the order of binning could show.
Scene busy_scene() {
  Random random(1);
  Scene scene;
  const Texture texture(random_image({33, 20}, {}, 2));
  const Mesh ball(demos::sphere(24));
  for (const AlphaMode mode :
       {AlphaMode::opaque, AlphaMode::cutout, AlphaMode::blend, AlphaMode::opaque}) {
    scene.materials.push_back({.base_color = random.color(),
                               .base_map = {texture},
                               .specular = glm::vec3(0.5F),
                               .alpha_mode = mode});
  }
  for (std::size_t i = 0; i < 30; ++i) {
    const glm::dmat4 place = demos::placed(random.in_cube(2), random.between(0.05, 0.9));
    scene.objects.push_back({ball, i % 4, place});
    if (i % 3 == 0) scene.objects.push_back({ball, (i + 3) % 4, place});
  }
  scene.objects.push_back({Mesh(demos::box({9, 9, 9})), 0, demos::placed({0, -4, 0})});
  return scene;
}

TEST_CASE("1, 2 and 7 threads give the same bytes, frame after frame") {
  const Scene scene = busy_scene();
  const Camera camera{.eye = {1, 1, 4}};
  for_each_method([&](Renderer& used, Interpolator interpolator) {
    const RenderOptions options{.size = {200, 140},
                                .interpolator = interpolator,
                                .antialiasing = interpolator == Interpolator::pp ? 4 : 1,
                                .format = kFloatRgba};
    const Image expected = used.render(scene, camera, options).color;
    for (const int threads : {1, 2, 7}) {
      Renderer renderer({threads, used.execution().isa});
      REQUIRE(renderer.execution().threads == threads);
      CHECK(same_bytes(renderer.render(scene, camera, options).color, expected));
    }
  });
}

TEST_CASE("instruction sets differ by rounding alone") {
  const Scene scene = demos::showcase();
  const RenderOptions options{.size = {160, 90}};
  const Image expected = Renderer().render(scene, scene.cameras[0], options).color;
  for_each_isa([&](Isa isa) {
    const Image image = Renderer({.isa = isa}).render(scene, scene.cameras[0], options).color;
    int apart = 0;
    for (int i = 0; i < 160 * 90; ++i)
      apart +=
          largest_difference(pixel(image, i % 160, i / 160), pixel(expected, i % 160, i / 160)) > 1
              ? 1
              : 0;
    CHECK(apart < 5);
  });
}

TEST_CASE("an instance draws as the same mesh moved by hand does") {
  const glm::dmat4 place = glm::scale(demos::placed({0.5, 0, -1}, 1, 30), {1, 0.5, 2});
  MeshData moved = demos::sphere(32);
  for (glm::vec3& p : moved.positions) p = place * glm::dvec4(p, 1);
  for (glm::vec3& n : moved.normals)
    n = glm::transpose(glm::inverse(glm::dmat3(place))) * glm::dvec3(n);
  Scene instanced;
  Scene baked;
  add(instanced, demos::sphere(32), {}, place);
  add(baked, moved);
  const Camera camera{.eye = {0, 2, 5}};
  CHECK(largest_difference(Renderer().render(instanced, camera, {.size = {90, 60}}).color,
                           Renderer().render(baked, camera, {.size = {90, 60}}).color) <= 1);
}

TEST_CASE("every pixel format holds the same picture, and nothing outside the rows is touched") {
  const Scene scene = busy_scene();
  const Camera camera{.eye = {1, 1, 20}};
  const Size size{71, 67};
  for_each_isa([&](Isa isa) {
    Renderer renderer({.isa = isa});
    const Image light = renderer.render(scene, camera, {.size = size, .format = kFloatRgba}).color;
    for (const ComponentType type : {ComponentType::u8, ComponentType::u16}) {
      for (int channels = 1; channels <= 4; ++channels) {
        const PixelFormat format{channels, type};
        const std::size_t stride = size.width * format.pixel_bytes() + 6;
        std::vector<std::uint8_t> memory(stride * size.height, 0xAB);
        const ImageSpan target{memory.data(), size, format, stride};
        renderer.render_into(target, scene, camera);
        const Image expected = make_image(size, format, [&](int x, int y) {
          glm::vec4 p = glm::min(pixel(light, x, y), 1.0F);
          for (int c = 0; c < 3; ++c) p[c] = linear_to_srgb(p[c]);
          return p * (type == ComponentType::u8 ? 255.0F : 65535.0F);
        });
        CHECK(largest_difference(target, expected) <= 1);
        int touched = 0;
        for (int y = 0; y < size.height; ++y) touched += target.row(y)[stride - 6] == 0xAB ? 0 : 1;
        CHECK(touched == 0);
      }
    }
  });
}

TEST_CASE("the default camera frames a model well at any scale, place and shape") {
  const Size size{160, 100};
  for (const double scale : {1e-7, 0.007, 1.0, 4e4, 1e9}) {
    for (const glm::vec3 shape :
         {glm::vec3(1), glm::vec3(20, 1, 1), glm::vec3(1, 9, 1), glm::vec3(1, 0, 1)}) {
      for (const bool orthographic : {false, true}) {
        Scene scene;
        add(scene, demos::box(shape), {}, demos::placed(glm::dvec3(3e6, -5e6, 1) * scale, scale));
        Camera camera = Camera::framing(scene, size);
        if (orthographic) camera = Camera{.eye = {1, 1, 2}, .ortho_height = 1}.framed(scene, size);
        const Image image = Renderer().render(scene, camera, exact_options(size)).color;
        glm::ivec2 low(1000);
        glm::ivec2 high(-1);
        for (int i = 0; i < size.width * size.height; ++i) {
          const glm::ivec2 at(i % size.width, i / size.width);
          if (pixel(image, at.x, at.y).a == 0) continue;
          low = glm::min(low, at);
          high = glm::max(high, at);
        }
        CHECK(std::min({low.x, low.y, size.width - 1 - high.x, size.height - 1 - high.y}) >= 3);
        CHECK(std::max((high.x - low.x) / 160.0, (high.y - low.y) / 100.0) > 0.8);
      }
    }
  }
}

TEST_CASE("orbiting turns anticlockwise from above") {
  const Camera camera = Camera{.eye = {1, 5, 3}, .target = {1, 0, 1}}.orbited(90);
  CHECK(glm::distance(camera.eye, {3, 5, 1}) < 1e-12);
}

TEST_CASE("a camera may look straight down") {
  Scene scene;
  add(scene, demos::rectangle({0, 0, -1}, {1, 0, 0}, {0, 0, 1}));
  const Image image = Renderer().render(scene, {.eye = {0, 3, 0}}, exact_options({20, 20})).color;
  CHECK(pixel(image, 13, 6).a == 1);
  CHECK(pixel(image, 6, 6).a == 0);
}

TEST_CASE("surfaces a millimetre apart stay in order a kilometre away") {
  Scene scene;
  add(scene, demos::rectangle({-900, 900, -1000.001}, {1800, 0, 0}, {0, -1800, 0}),
      {.base_color = kBlack});
  add(scene, demos::rectangle({-800, 700, -1000}, {1700, 0, 0}, {0, -1600, 0}));
  const Image image = Renderer().render(scene, {}, exact_options({64, 64})).color;
  CHECK(count_pixels(image, [](glm::vec4 p) { return p.r != 1; }) == 0);
}

TEST_CASE("an empty scene is its background") {
  const Image image =
      Renderer()
          .render({}, Camera::framing({}), {.size = {65, 3}, .background = {1, 0.5, 0, 1}})
          .color;
  CHECK(count_pixels(image, [](glm::vec4 p) { return p != glm::vec4(255, 188, 0, 255); }) == 0);
}

TEST_CASE("bad arguments are refused by name") {
  Renderer renderer;
  CHECK_ERROR(renderer.render({}, {}, {.size = {0, 5}}), "0x5");
  CHECK_ERROR(renderer.render({}, {}, {.size = {16385, 5}}), "16384");
  CHECK_ERROR(renderer.render({}, {}, {.antialiasing = 3}), "1, 4 or 8");
  CHECK_ERROR(renderer.render({}, {.eye = {0, 0, 0}}), "same point");
  CHECK_ERROR(renderer.render({}, {.eye = {0, NAN, 0}}), "finite");
  CHECK_ERROR(renderer.render({}, {.fov = 180}), "field of view");
  CHECK_ERROR(renderer.render({}, {.near_plane = 2, .far_plane = 1}), "far plane");
  CHECK_ERROR(renderer.render({.objects = {{Mesh(), 3}}}, {}), "material 3");
  CHECK_ERROR(Mesh({.positions = {{0, 0, 0}}, .indices = {0, 0, 1}}), "index 1");
  CHECK_ERROR(Mesh({.positions = {{0, 0, 0}}, .indices = {0, 0}}), "multiple of 3");
  CHECK_ERROR(Mesh({.positions = {{0, 0, 0}}, .uvs = {{0, 0}, {1, 1}}}), "2 uvs");
  CHECK_ERROR(Renderer({.threads = -1}), "thread count");
}

}  // namespace
}  // namespace weft::test
