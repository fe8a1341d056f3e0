#include "scenes/shapes.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

Texture slide(const ImageView& image) {
  return Texture(image, {Wrap::clamp, Wrap::clamp});
}

Texture plain(glm::vec4 color) {
  return slide(make_image({16, 16}, kFloatRgba, [&](int, int) { return color; }));
}

MeshData floor_at(float y, float half) {
  return demos::rectangle({-half, y, -half}, {2 * half, 0, 0}, {0, 0, 2 * half});
}

Camera from_above(double y, double height) {
  return {.eye = {0, y, 0}, .target = {0, y - 1, 0}, .up = {0, 0, -1}, .ortho_height = height};
}

constexpr glm::vec4 kRed{1, 0, 0, 1};
constexpr glm::vec4 kBlue{0, 0, 1, 1};

TEST_CASE("a photo projected from a camera and seen from it comes back") {
  const Size size{96, 64};
  const Image photo = random_image(size, {3}, 1);
  Scene scene;
  add(scene, floor_at(0, 50));
  add(scene, demos::box({1, 1, 1}));
  const Camera camera{.eye = {2, 4, 3}};
  for (const Filter filter : {Filter::point, Filter::bilinear, Filter::trilinear, Filter::aniso}) {
    CAPTURE(filter);
    scene.projectors = {{.image = slide(photo), .camera = camera, .sampling = {filter}}};
    for_each_isa([&](Isa isa) {
      const Image seen =
          Renderer({.isa = isa}).render(scene, camera, {.size = size, .format = {3}}).color;
      CHECK(largest_difference(seen, photo) <= 2);
    });
  }
}

TEST_CASE("a photo comes back through a distorting lens") {
  const Size size{120, 90};
  const Camera camera =
      Camera::from_opencv(size, {130, 1, 55, 0, 125, 47, 0, 0, 1}, {1, 0, 0, 0, 0, 1, 0, -1, 0},
                          {0, 0, 3}, {-0.2, 0.05, 0.002, -0.001, 0});
  const Image photo =
      make_image(size, kFloatRgba, [](int x, int y) { return glm::vec4(x, y, 0, 1); });
  Scene scene{.projectors = {{.image = slide(photo), .camera = camera}}};
  add(scene, floor_at(0, 50));
  const Image seen = Renderer().render(scene, camera, exact_options(size)).color;
  for (const glm::ivec2 p : {glm::ivec2(5, 5), {60, 45}, {112, 80}, {8, 70}})
    CHECK(largest_difference(pixel(seen, p.x, p.y), pixel(photo, p.x, p.y)) < 0.05);
}

TEST_CASE("nothing lands behind a projector, outside its frame, or where it cannot see") {
  Scene scene{.projectors = {{.image = plain(kRed), .camera = from_above(2, 4)}}};
  for (const auto& [y, half] : {std::pair(0.0F, 4.0F), {1.0F, 1.0F}, {3.0F, 0.5F}})
    add(scene, floor_at(y, half), {.base_color = kBlue});
  RenderOptions options = exact_options({64, 64});
  options.outputs.unseen = true;
  const auto look_down_from = [&](double y) {
    return Renderer().render(scene, from_above(y, 8), options);
  };

  CHECK(largest_difference(pixel(look_down_from(4).color, 32, 32), kBlue) < 1e-3);
  CHECK(largest_difference(pixel(look_down_from(1.5).color, 32, 32), kRed) < 1e-3);
  const Frame lowest = look_down_from(0.5);
  const int painted = count_pixels(lowest.color, [](glm::vec4 c) { return c.r > 0.5; });
  CHECK(painted == 32 * 32 - 16 * 16);
  CHECK(largest_difference(pixel(lowest.color, 32, 32), kBlue) < 1e-3);
  CHECK(count_pixels(lowest.unseen, [](glm::vec4 c) { return c.r == 0; }) == painted);

  scene.projectors[0].occlusion = false;
  CHECK(largest_difference(pixel(look_down_from(0.5).color, 32, 32), kRed) < 1e-3);
}

TEST_CASE("the projector with the better view counts for more") {
  Scene scene{.projectors = {{.image = plain(kRed), .camera = {.eye = {0, 3, 0.1}}},
                             {.image = plain(kBlue), .camera = {.eye = {8, 2, 0}}}}};
  add(scene, floor_at(0, 4));
  const glm::vec4 color =
      pixel(Renderer().render(scene, from_above(1, 1), exact_options({8, 8})).color, 4, 4);
  CHECK(color.r > 0.9);
  CHECK(color.r + color.b == doctest::Approx(1).epsilon(1e-3));
}

TEST_CASE("a slide is light: it is tinted by the surface and follows Lambert's law") {
  Scene scene{.ambient = glm::vec3(0),
              .projectors = {{.image = plain({1, 0.5, 0, 1}),
                              .camera = {.eye = {4, 3, 0}, .ortho_height = 2},
                              .mode = Projector::Mode::light}}};
  add(scene, floor_at(0, 4), {.base_color = {0.5, 1, 1, 1}});
  const Image seen =
      Renderer().render(scene, from_above(1, 8), {.size = {32, 32}, .format = kFloatRgba}).color;
  CHECK(largest_difference(pixel(seen, 16, 16), {0.3, 0.3, 0, 1}) < 2e-3);
  CHECK(pixel(seen, 16, 2) == kBlack);
}

TEST_CASE("a minified slide is filtered to its mean") {
  const Image stripes =
      make_image({512, 512}, kFloatRgba, [](int x, int) { return glm::vec4(glm::vec3(x % 2), 1); });
  Scene scene{.projectors = {{.image = slide(stripes), .camera = {.eye = {1, 5, 2}}}}};
  add(scene, floor_at(0, 4));
  for (const Filter filter : {Filter::trilinear, Filter::aniso, Filter::ewa}) {
    scene.projectors[0].sampling.filter = filter;
    const Image seen = Renderer().render(scene, from_above(1, 2), exact_options({37, 37})).color;
    CHECK(count_pixels(seen, [](glm::vec4 c) { return std::abs(c.r - 0.5) > 0.01; }) == 0);
  }
}

TEST_CASE("an orthophoto is transparent behind a building, not a second copy of its roof") {
  // A tower 10 high, from x = -4 to 4. From 45 degrees it hides 10 more of the ground.
  const Image heights = make_image({65, 65}, PixelFormat::floats(1), [](int x, int y) {
    return glm::vec4(std::abs(x - 32) <= 4 && std::abs(y - 32) <= 4 ? 10 : 0);
  });
  Scene scene{.projectors = {
                  {.image = plain(kRed), .camera = {.eye = {-100, 100, 0}, .ortho_height = 90}}}};
  add(scene, terrain(heights, {1, 1}), {.only_projected = true});
  const Image ortho = Renderer().render(scene, from_above(50, 65), exact_options({65, 65})).color;
  for (int x = 1; x < 64; ++x) {
    CAPTURE(x);
    if (x != 36 && x != 46)
      CHECK(pixel(ortho, x, 32).a == doctest::Approx(x > 36 && x < 46 ? 0 : 1));
  }
}

TEST_CASE("no colour crosses an outline in the photograph, either way") {
  Scene scene;
  add(scene, floor_at(0, 4), {.base_color = kBlue, .shading = Shading::unlit});
  add(scene, floor_at(2, 1), {.base_color = kRed, .shading = Shading::unlit});
  const Camera camera{.eye = {5, 12, 3}};
  const Image photo =
      Renderer().render(scene, camera, {.size = {128, 128}, .antialiasing = 4}).color;
  for (Material& material : scene.materials) material = {.only_projected = true};
  for (const Filter filter : {Filter::bilinear, Filter::aniso, Filter::ewa}) {
    scene.projectors = {
        {.image = slide(photo), .camera = camera, .sampling = {filter}, .maps = {512, 1}}};
    for (const int side : {40, 200}) {
      CAPTURE(side);
      const Image ortho =
          Renderer().render(scene, from_above(9, 7), exact_options({side, side})).color;
      CHECK(count_pixels(ortho, [](glm::vec4 c) { return std::min(c.r, c.b) * c.a > 0.03; }) == 0);
      CHECK(count_pixels(ortho, [](glm::vec4 c) { return c.a > 0.99; }) > side * side * 0.88);
    }
  }
}

TEST_CASE("terrain has its heights where the image has them, and holes at NaN") {
  const Image heights = make_image({3, 3}, PixelFormat::floats(1), [](int x, int y) {
    return glm::vec4(x + y == 4 ? NAN : x + 10.0 * y);
  });
  Scene scene;
  add(scene, terrain(heights, {30, 20}, 2));
  CHECK(scene.bounds().min == glm::dvec3(-30, 0, -20));
  CHECK(scene.bounds().max == glm::dvec3(30, 42, 20));
  const Frame frame =
      Renderer().render(scene, from_above(100, 40), {.size = {61, 41}, .outputs = {.depth = true}});
  CHECK(pixel(frame.depth, 20, 20).r == doctest::Approx(78 + 2 * (10 * 40.0 / 41) / 30));
  CHECK(pixel(frame.depth, 58, 38).r == 0);
}

}  // namespace
}  // namespace weft::test
