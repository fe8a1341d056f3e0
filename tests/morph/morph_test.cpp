#include "scenes/patterns.h"
#include "scenes/shapes.h"
#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr Size kViewSize{128, 96};
constexpr std::array kBothPaths{MorphPath::quality, MorphPath::fast};

/// With a focal length of 96 pixels.
Camera camera_from(glm::dvec3 eye) {
  return {.eye = eye, .target = eye - glm::dvec3(0, 0, 1), .fov = glm::degrees(2 * std::atan(0.5))};
}

DepthView view_of(const Scene& scene, const Camera& camera, Size size = kViewSize) {
  Frame frame = Renderer().render(
      scene, camera,
      {.size = size, .shading = Shading::unlit, .background = kClear, .outputs = {.depth = true}});
  return {std::move(frame.color), std::move(frame.depth), camera};
}

/// A red square of 24 pixels at depth 4, before a wall at depth 12 that has no red. A step of 1
/// moves them by 24 and by 8 pixels.
Scene square_and_wall() {
  Scene scene;
  const Texture waves(demos::paint({256, 256}, [](glm::vec2 uv) {
    return glm::vec4(0, 0.5 + 0.4 * std::sin(40 * uv.x), 0.5 + 0.4 * std::sin(30 * uv.y + 9 * uv.x),
                     1);
  }));
  add(scene, demos::rectangle({-20, 20, -12}, {40, 0, 0}, {0, -40, 0}), {.base_map = {waves}});
  add(scene, demos::rectangle({-0.5, 0.5, -4}, {1, 0, 0}, {0, -1, 0}),
      {.base_color = {1, 0, 0, 1}});
  return scene;
}

Morpher morpher_of(const Scene& scene, const std::vector<glm::dvec3>& eyes, int columns = 0,
                   const Execution& execution = {}) {
  std::vector<DepthView> views;
  views.reserve(eyes.size());
  for (const glm::dvec3& eye : eyes) views.push_back(view_of(scene, camera_from(eye)));
  return Morpher(views, columns, execution);
}

/// Away from the rim, which no view may have seen.
int wrong_pixels(const ImageView& a, const ImageView& b, float tolerance) {
  int wrong = 0;
  for (int y = 8; y < a.size.height - 8; ++y) {
    for (int x = 8; x < a.size.width - 8; ++x)
      wrong += static_cast<int>(largest_difference(pixel(a, x, y), pixel(b, x, y)) > tolerance);
  }
  return wrong;
}

TEST_CASE("at each view's place, that view comes back") {
  Morpher morpher =
      morpher_of(square_and_wall(), {{0, 0, 0}, {0.3, 0.1, 0}, {0.5, 0, -1}, {1, 0, 0}});
  for (const MorphPath path : kBothPaths) {
    for (int k = 0; k < 4; ++k)
      CHECK(same_bytes(morpher.interpolate(k / 3.0, {path}).color, morpher.views()[k].color));
  }
  CHECK(largest_difference(morpher.reproject(morpher.views()[2].camera).color,
                           morpher.views()[2].color) <= 1);
}

TEST_CASE("for motion parallel to the image plane, interpolated offsets are exact") {
  Scene scene;
  add(scene, demos::sphere(24), {}, demos::placed({0, 0, -4}));
  const DepthView view = view_of(scene, camera_from({}));
  const glm::dvec3 step(0.8, -0.3, 0);
  for_each_isa([&](Isa isa) {
    const Image whole = morph_map(view, camera_from(step), {.isa = isa});
    const Image part = morph_map(view, camera_from(step * 0.3), {.isa = isa});
    CHECK(std::isnan(pixel(whole, 0, 0).x));
    for (int x = 50; x < 80; ++x) {
      const glm::vec3 offset = pixel(whole, x, 40);
      CHECK(glm::distance(offset, glm::vec3(-0.8, -0.3, 0) * 96.0F / pixel(view.depth, x, 40).r) <
            1e-3);
      CHECK(glm::distance(offset * 0.3F, glm::vec3(pixel(part, x, 40))) < 1e-3);
    }
  });
}

TEST_CASE("a square before a wall leaves no ghost") {
  const Scene scene = square_and_wall();
  for_each_isa([&](Isa isa) {
    Morpher morpher = morpher_of(scene, {{0, 0, 0}, {1, 0, 0}}, 0, {.isa = isa});
    for (const double t : {0.25, 0.75}) {
      const DepthView truth = view_of(scene, camera_from({t, 0, 0}));
      for (const MorphPath path : kBothPaths) {
        const Morphed made = morpher.interpolate(t, {.path = path, .depth_and_holes = true});
        CHECK(largest_difference(made.color, truth.color) <= 1);
        CHECK(largest_difference(made.depth, truth.depth) < 1e-3);
        CHECK(count_pixels(made.holes, [](glm::vec4 p) { return p.r > 0; }) == 0);
        CHECK(same_bytes(morpher.interpolate(t, {path}).color, made.color));
      }
    }
    // Between pixels, red stays within one of the square, which spans 43.1 to 67.1.
    const Image between = morpher.interpolate(0.35).color;
    for (int x = 0; x < 128; ++x) CHECK((pixel(between, x, 48).r > 0) == (x >= 44 && x <= 67));
  });
}

/// A red square at depth 4, turned about the axis. From the origin its sides are 48 pixels long.
struct TurnedSquare {
  [[nodiscard]] Scene scene(bool with_wall) const {
    Scene scene;
    if (with_wall)
      add(scene, demos::rectangle({-20, 20, -12}, {40, 0, 0}, {0, -40, 0}),
          {.base_color = {0, 0, 1, 1}});
    add(scene, demos::rectangle({-1, 1, -4}, {2, 0, 0}, {0, -2, 0}), {.base_color = {1, 0, 0, 1}},
        glm::rotate(glm::dmat4(1), angle, {0, 0, 1}));
    return scene;
  }

  /// Compares the red along the sides with the area that the square covers of each pixel, and
  /// requires every other pixel to be pure.
  void check(const Image& image, glm::dvec3 eye, double allowed) const {
    const Image light = convert(image, kFloatRgba);
    const double pixel_size = (4 + eye.z) / 96;
    const auto from_middle = [&](double x, double y) {
      const glm::dvec2 p = glm::dvec2(x - 63.5, 47.5 - y) * pixel_size + glm::dvec2(eye);
      return glm::abs(glm::dvec2(p.x * std::cos(angle) + p.y * std::sin(angle),
                                 p.y * std::cos(angle) - p.x * std::sin(angle)));
    };
    double squares = 0;
    int count = 0;
    int impure = 0;
    for (int y = 0; y < 96; ++y) {
      for (int x = 0; x < 128; ++x) {
        const glm::dvec2 out = (from_middle(x, y) - 1.0) / pixel_size;
        const double beyond = std::max(out.x, out.y);
        const glm::vec4 color = pixel(light, x, y);
        const double red = color.r * color.a;
        if (std::abs(beyond) > 2) impure += static_cast<int>(std::abs(red - (beyond < 0)) > 1e-3);
        // Whatever is there is some mix of red and blue: no dark or bright fringe.
        if (color.a > 0) impure += static_cast<int>(std::abs(color.r + color.b - 1) > 0.02);
        if (std::abs(beyond) > 1 || std::min(out.x, out.y) > -3) continue;
        double area = 0;
        for (int row = 0; row < 32; ++row) {
          for (int column = 0; column < 32; ++column) {
            const glm::dvec2 p = from_middle(x + (column - 15.5) / 32, y + (row - 15.5) / 32);
            area += std::max(p.x, p.y) < 1 ? 1.0 / 1024 : 0;
          }
        }
        squares += (red - area) * (red - area);
        ++count;
      }
    }
    CHECK(impure == 0);
    CHECK(std::sqrt(squares / count) < allowed);
  }

  double angle;
};

TEST_CASE("a slanted silhouette covers each pixel by its area") {
  const glm::dvec3 step(0.43, 0.17, 0);
  const glm::dvec3 eye = step * 0.4;
  const Camera camera = camera_from(eye);
  for (const double degrees : {4.0, 13.0, 31.0, 42.0}) {
    for (const bool with_wall : {true, false}) {
      INFO(degrees, " degrees, wall ", with_wall);
      const TurnedSquare square{glm::radians(degrees)};
      const Scene scene = square.scene(with_wall);
      Morpher morpher = morpher_of(scene, {{0, 0, 0}, step});
      const Morphed made = morpher.interpolate(0.4, {.depth_and_holes = true});
      // One sample a pixel, even in just the right place, is out by 0.2.
      square.check(made.color, eye, 0.08);
      CHECK(count_pixels(made.depth, [](glm::vec4 p) {
              return p.r != 0 && std::abs(p.r - 4) > 1e-3 && std::abs(p.r - 12) > 1e-3;
            }) == 0);
      CHECK(same_bytes(
          made.color,
          morpher_of(scene, {{0, 0, 0}, step}, 0, {.threads = 1}).interpolate(0.4).color));
      CHECK(largest_difference(morpher.reproject(camera_from(step)).color,
                               morpher.views()[1].color) <= 1);

      const glm::dvec3 nearer(0.1, 0, -1);
      square.check(morpher.reproject(camera_from(nearer)).color, nearer, 0.12);

      Renderer renderer;
      const RenderOptions options{
          .size = kViewSize, .shading = Shading::unlit, .background = kClear};
      square.check(morpher.render(renderer, scene, camera, options).color, eye, 0.08);

      Scene stage = scene;
      stage.objects.pop_back();
      const DepthView behind = view_of(stage, camera);
      Frame frame{behind.color, behind.depth};
      morpher_of(square.scene(false), {{0, 0, 0}, step}).composite(frame, camera);
      square.check(frame.color, eye, 0.08);
    }
  }
}

TEST_CASE("holes are where geometry says, and are filled from behind") {
  Morpher morpher = morpher_of(square_and_wall(), {{0, 0, 0}});
  const Morphed made = morpher.reproject(camera_from({0.5, 0, 0}), {.depth_and_holes = true});
  int wrong = 0;
  for (int y = 0; y < 96; ++y) {
    for (int x = 0; x < 128; ++x) {
      const bool uncovered = x >= 64 && x < 72 && y >= 36 && y < 60;
      wrong += static_cast<int>((pixel(made.holes, x, y).r > 0) != (uncovered || x >= 124));
      if (uncovered)
        wrong += static_cast<int>(pixel(made.color, x, y).r > 0 ||
                                  std::abs(pixel(made.depth, x, y).r - 12) > 0.01);
    }
  }
  CHECK(wrong == 0);
  CHECK(pixel(morpher.reproject(camera_from({0.5, 0, 0}), {.fill_holes = false}).color, 68, 48).a ==
        0);
}

TEST_CASE("a stretched surface has no cracks, under either kind of camera") {
  Scene scene = square_and_wall();
  scene.objects.resize(1);
  for (const std::optional<double> ortho : {std::optional<double>(), std::optional(10.0)}) {
    const Camera oblique{
        .eye = {9, 1, -3}, .target = {0, 0, -12}, .fov = 50, .ortho_height = ortho};
    const Camera close{.eye = {0, 0, -9}, .target = {0, 0, -12}, .up = {0.3, 1, 0}};
    const Morphed made =
        Morpher({view_of(scene, oblique)}).reproject(close, {.depth_and_holes = true});
    CHECK(count_pixels(made.holes, [](glm::vec4 p) { return p.r > 0; }) == 0);
    CHECK(count_pixels(made.depth, [](glm::vec4 p) { return std::abs(p.r - 3) > 0.01; }) == 0);
    CHECK(largest_difference(made.color, view_of(scene, close).color) <= 4);
  }
}

TEST_CASE("unknown depth is no surface, so another view's counts instead") {
  const Scene scene = square_and_wall();
  for (const float unknown : {0.0F, NAN, INFINITY}) {
    DepthView spoilt = view_of(scene, camera_from({}));
    for (int y = 10; y < 20; ++y) {
      std::fill_n(spoilt.depth.row<float>(y) + 90, 10, unknown);
      std::fill_n(spoilt.color.row(y) + 90 * 4, 40, 255);
    }
    const Morphed alone =
        Morpher({spoilt}).reproject(camera_from({0.25, 0, 0}), {.depth_and_holes = true});
    CHECK(pixel(alone.holes, 92, 15).r == 255);
    CHECK(pixel(alone.depth, 92, 15).r == 0);
    Morpher both({spoilt, view_of(scene, camera_from({1, 0, 0}))});
    for (const MorphPath path : kBothPaths)
      CHECK(largest_difference(both.interpolate(0.25, {path}).color,
                               view_of(scene, camera_from({0.25, 0, 0})).color) <= 1);
  }
}

TEST_CASE("a lattice is interpolated in both directions, on any number of threads") {
  const Scene scene = square_and_wall();
  const std::vector<glm::dvec3> eyes{{0, 0, 0}, {1, 0, 0}, {0, -1, 0}, {1, -1, 0}};
  Morpher morpher = morpher_of(scene, eyes, 2);
  Morpher serial = morpher_of(scene, eyes, 2, {.threads = 1});
  for (const MorphPath path : kBothPaths) {
    for (const glm::dvec2 place : {glm::dvec2(0.25, 0.375), {0.75, 0.625}}) {
      CHECK(wrong_pixels(morpher.interpolate(place, {path}).color,
                         view_of(scene, camera_from({place.x, -place.y, 0})).color, 1) == 0);
      CHECK(same_bytes(morpher.interpolate(place * 0.9, {path}).color,
                       serial.interpolate(place * 0.9, {path}).color));
    }
  }
}

TEST_CASE("between views over 90 degrees apart, the fast path hides by depth, not by order") {
  // Two pixels. The first view has red at x = -0.5 and depth 39.5, and blue at 0.5 and 39.6.
  // From 120 degrees round, red is at -0.18 and 40.68, and blue at -0.6 and 39.77. At 0.49 of the
  // way they share a pixel, and blue is the nearer.
  const auto blank = [](const Camera& camera) {
    const auto nothing = [](int, int) { return glm::vec4(0); };
    return DepthView{make_image({16, 4}, kFloatRgba, nothing),
                     make_image({16, 4}, PixelFormat::floats(1), nothing), camera};
  };
  const Camera front{.eye = {0, 0, 40}, .ortho_height = 4};
  DepthView first = blank(front);
  first.color.row<glm::vec4>(1)[7] = {1, 0, 0, 1};
  first.depth.row<float>(1)[7] = 39.5F;
  first.color.row<glm::vec4>(1)[8] = {0, 0, 1, 1};
  first.depth.row<float>(1)[8] = 39.6F;
  DepthView second = blank(front.orbited(120));
  second.depth.row<float>(0)[0] = 40;
  const Image made =
      Morpher({first, second})
          .interpolate(0.49, {.path = MorphPath::fast, .threshold = 0, .fill_holes = false})
          .color;
  CHECK(pixel(made, 7, 1) == glm::vec4(0, 0, 255, 255));
}

TEST_CASE("the command blurs an orbit, and a scene file composites views") {
  const Folder folder;
  const std::string render =
      "weft render builtin:gouraud --size 64x64 --aa 1 --eye 0,3,3 --target 0,0,0 --background "
      "0,0,0,0 ";
  REQUIRE(
      shell(folder, render + "--frames 8 --orbit 360 -o r%d.png --depth r%d.npy --views ring.json")
          .status == 0);
  folder.write(
      "s.json",
      R"({"objects": [{"views": "ring.json", "translate": [9,0,0]}], "camera": {"eye": [9,3,3], "target": [9,0,0]}})");
  REQUIRE(shell(folder, "weft render s.json --size 64x64 --background 0,0,0,0 -o s.png && " +
                            render + "--orbit 20 --motion-blur 1 -o b.png")
              .status == 0);
  CHECK(largest_difference(load_image(folder / "s.png"), load_image(folder / "r0.png")) <= 1);
  const auto faint = [](glm::vec4 p) { return p.a > 0 && p.a < 255; };
  CHECK(count_pixels(load_image(folder / "r0.png"), faint) == 0);
  CHECK(count_pixels(load_image(folder / "b.png"), faint) > 200);
}

TEST_CASE("an object on an empty background leaves no trail, and holes get no false depth") {
  Scene scene;
  add(scene, demos::sphere(24), {.base_color = {1, 0, 0, 1}});
  const Camera camera{.eye = {0, 1, 5}};
  Morpher morpher({view_of(scene, camera), view_of(scene, camera.orbited(30))});
  const auto solid = [](glm::vec4 p) { return p.a > 0; };
  const int area = count_pixels(morpher.views()[0].color, solid);
  for (const MorphPath path : kBothPaths) {
    const Morphed made = morpher.interpolate(0.4, {.path = path, .depth_and_holes = true});
    CHECK(count_pixels(made.color, solid) < 1.15 * area);
    CHECK(count_pixels(made.color, solid) > 0.95 * area);
    CHECK(count_pixels(made.depth, [](glm::vec4 p) { return p.r > 5.2; }) == 0);
  }
  const int from_afar = count_pixels(morpher.reproject({.eye = {0, 3, 15}}).color, solid);
  CHECK(from_afar < area / 7);
  CHECK(from_afar > area / 10);
}

TEST_CASE("a larger threshold makes fewer blocks") {
  Scene scene = square_and_wall();
  add(scene, demos::sphere(24), {}, demos::placed({0, 0, -3}));
  Morpher morpher = morpher_of(scene, {{0, 0, 0}, {0.5, 0, 0}});
  const auto blocks = [&](float threshold) {
    return morpher.interpolate(0.3, {MorphPath::fast, threshold}).blocks;
  };
  CHECK(blocks(0) >= 128 * 96);
  CHECK(blocks(1) < blocks(0) / 4);
  CHECK(blocks(2) < blocks(1));
}

TEST_CASE(
    "motion blur has a moment for each pixel of the largest offset, and ramps as a box filter "
    "does") {
  Morpher morpher = morpher_of(square_and_wall(), {{0, 0, 0}, {1, 0, 0}});
  for (const MorphPath path : kBothPaths) {
    const Morphed blurred = morpher.blur({0, 0}, {0.5, 0}, {path});
    CHECK(blurred.samples == 12);
    const Image light = convert(blurred.color, kFloatRgba);
    for (int x = 36; x < 56; ++x)
      CHECK(std::abs(pixel(light, x, 48).r - std::clamp((x - 39.5) / 12, 0.0, 1.0)) < 0.06);
  }
}

TEST_CASE("an object stored as a ring of views is composited by depth") {
  Scene ball;
  add(ball, demos::sphere(48), {.base_color = {1, 0, 0, 1}});
  std::vector<DepthView> ring;
  ring.reserve(8);
  for (int k = 0; k < 8; ++k)
    ring.push_back(view_of(ball, Camera{.eye = {0, 0, 4}}.orbited(45 * k), {160, 160}));
  Scene scene;
  add(scene, demos::rectangle({-9, 9, -5}, {18, 0, 0}, {0, -18, 0}), {.base_color = {0, 0, 1, 1}});
  add(scene, demos::rectangle({0.6, 9, -2}, {0.3, 0, 0}, {0, -18, 0}),
      {.base_color = {0, 1, 0, 1}});
  const Camera camera = camera_from({0, 0, 1});
  const glm::dmat4 placement = demos::placed({1, 0, -3.5}, 1.2, 20);
  DepthView stage = view_of(scene, camera);
  Frame frame{stage.color, stage.depth};
  Morpher(ring).composite(frame, camera, placement);
  add(scene, demos::sphere(48), {.base_color = {1, 0, 0, 1}}, placement);
  const DepthView truth = view_of(scene, camera);
  CHECK(wrong_pixels(stage.color, truth.color, 8) > 1500);
  // Only a pixel beside the ball's outline may differ.
  int wrong = 0;
  glm::dvec3 excess(0);
  const Image light = convert(frame.color, kFloatRgba);
  for (int y = 1; y < 95; ++y) {
    for (int x = 1; x < 127; ++x) {
      int red = 0;
      for (int k = 0; k < 9; ++k)
        red += pixel(truth.color, x + k % 3 - 1, y + k / 3 - 1).r > 0 ? 1 : 0;
      excess += glm::dvec3(pixel(light, x, y) - pixel(truth.color, x, y) / 255.0F);
      if (red % 9 != 0) continue;
      wrong += static_cast<int>(pixel(frame.color, x, y) != pixel(truth.color, x, y) ||
                                std::abs(pixel(frame.depth, x, y).r - pixel(truth.depth, x, y).r) >
                                    0.03);
    }
  }
  CHECK(wrong == 0);
  // The outline is about 160 pixels long, so on average it is within a quarter of a pixel.
  CHECK(std::abs(excess.r) < 40);
  // The bar in front keeps its own pixels.
  CHECK(std::abs(excess.g) < 1);
}

TEST_CASE("incremental rendering draws the holes, and only those") {
  Scene scene = square_and_wall();
  Morpher keys = morpher_of(scene, {{0, 0, 0}});
  const Camera camera = camera_from({0.5, 0, 0});
  const RenderOptions options{.size = kViewSize, .shading = Shading::unlit};
  Renderer renderer;
  CHECK(largest_difference(keys.render(renderer, scene, camera, options).color,
                           view_of(scene, camera).color) <= 1);
  scene.materials[0] = {.base_color = {1, 1, 1, 1}};
  CHECK(count_pixels(keys.render(renderer, scene, camera, options).color,
                     [](glm::vec4 p) { return p == glm::vec4(255); }) == 8 * 24 + 4 * 96);
}

TEST_CASE("the command morphs its own frames, and refuses mismatched sizes by name") {
  const Folder folder;
  const std::string render =
      "weft render ground.json --size 96x64 --aa 1 --shading unlit --eye 0,9,4 --target 0,0,0 "
      "--fov 20 ";
  // Smooth, so that resampling loses next to nothing and any error in motion shows.
  save_image(folder / "waves.png", make_image({128, 128}, {3}, [](int x, int y) {
               return glm::vec4(140 + 90 * std::sin(x / 4.0), 140 + 90 * std::sin(y / 4.0), 0, 255);
             }));
  save_image(
      folder / "hills.png", make_image({17, 17}, {1}, [](int x, int y) {
        return glm::vec4(static_cast<float>(128 + 100 * std::sin(x / 2.0) * std::cos(y / 3.0)));
      }));
  folder.write("ground.json", R"({"objects": [
    {"terrain": "hills.png", "cell": 0.5, "height_scale": 0.003, "image": "waves.png"}]})");
  REQUIRE(shell(folder, render + "--frames 3 --orbit 12 -o v%d.png --depth v%d.npy --views v.json")
              .status == 0);
  REQUIRE(
      shell(folder, "weft morph v.json --frames 5 -o m%d.png --holes h.png --depth d.pfm").status ==
      0);
  CHECK(same_bytes(load_image(folder / "m0.png"), load_image(folder / "v0.png")));
  CHECK(same_bytes(load_image(folder / "m4.png"), load_image(folder / "v2.png")));
  REQUIRE(shell(folder, render + "--frames 6 --orbit 12 --range 1 -o true.png && " + render +
                            "--frames 6 --orbit 12 --key-every 2 -o k%d.png")
              .status == 0);
  const Image truth = load_image(folder / "true.png");
  for (const char* name : {"m1.png", "k1.png"})
    CHECK(wrong_pixels(load_image(folder / name), truth, 3) == 0);
  CHECK(wrong_pixels(load_image(folder / "v0.png"), truth, 3) > 2000);

  save_image(folder / "v1.png", random_image({48, 64}, {3}, 1));
  const Outcome refused = shell(folder, "weft morph v.json --at 0.5 -o m.png");
  check_one_line(refused, 1, "v1.npy is 96x64, but v1.png is 48x64");
  check_one_line(shell(folder, "weft morph v.json --at 1.5 -o m.png"), 2, "--at");
}

TEST_CASE("disparity moves pixels by its own share") {
  const Folder folder;
  const Image wide = random_image({72, 8}, {3}, 2);
  const auto from = [&](int x) { return ImageView{wide.row(0) + 3 * x, {64, 8}, {3}, 72 * 3}; };
  save_image(folder / "l.png", from(0));
  save_image(folder / "r.png", from(8));
  save_image(folder / "d.png", make_image({64, 8}, {1}, [](int, int) { return glm::vec4(24); }));
  Morpher morpher = load_views(folder.write("v.json", R"({"disparity_scale": 3, "views": [
    {"image": "l.png", "disparity": "d.png"}, {"image": "r.png", "disparity": "d.png"}]})"));
  CHECK(largest_difference(morpher.interpolate(0.25).color, from(2)) <= 1);
}

}  // namespace
}  // namespace weft::test
