// Shadows in the studio, the ground, ambient occlusion, supersampling and default lights.

#include <cmath>

#include "scenes/shapes.h"
#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

const Camera kOverShoulder{.eye = {0, 3, 6}, .target = {0, 0.5, 0}};

Scene ball_on_nothing(const Material& material) {
  Scene scene;
  add(scene, demos::sphere(16), material, glm::translate(glm::dmat4(1), {0, 1, 0}));
  return scene;
}

double mean_green(const Image& image) {
  double sum = 0;
  for (int i = 0; i < image.width() * image.height(); ++i)
    sum += pixel(image, i % image.width(), i / image.width()).g;
  return sum / (image.width() * image.height());
}

TEST_CASE("the studio's shadows leave what they do not fall on as it was") {
  for (const Shading shading : {Shading::phong, Shading::pbr}) {
    Scene scene = ball_on_nothing({.metallic = 1, .roughness = 0.3F, .shading = shading});
    add(scene, demos::rectangle({-4, 0, -4}, {8, 0, 0}, {0, 0, 8}), {.shading = shading});
    const RenderOptions options{.size = {48, 48}, .format = kFloatRgba};
    const Image plain = Renderer().render(scene, kOverShoulder, options).color;
    scene.key_shadows = {512, 1};
    const Image shadowed = Renderer().render(scene, kOverShoulder, options).color;
    const Image ratio = make_image(options.size, kFloatRgba, [&](int x, int y) {
      return pixel(shadowed, x, y) / pixel(plain, x, y);
    });
    CHECK(count_pixels(ratio, [](glm::vec4 p) { return p.g < 0.75F; }) > 40);
    CHECK(count_pixels(ratio, [](glm::vec4 p) { return std::abs(p.g - 1) < 1e-3F; }) >
          48 * 48 * 0.85);
  }
}

TEST_CASE("a closed room stays well lit under the studio's shadows") {
  Scene room;
  add(room, demos::box({16, 12, 16}), {.base_color = {0.5, 0.5, 0.5, 1}},
      glm::translate(glm::dmat4(1), {0, -1, 0}));
  const RenderOptions options{.size = {32, 32}, .format = kFloatRgba};
  const double plain = mean_green(Renderer().render(room, kOverShoulder, options).color);
  room.key_shadows = {256, 1};
  CHECK(mean_green(Renderer().render(room, kOverShoulder, options).color) > 0.8 * plain);
}

TEST_CASE("the ground shows the share of light that is blocked, as alpha or over the background") {
  Scene scene = ball_on_nothing({});
  scene.lights = {{.direction = {3, -1, 0},
                   .color = glm::vec3(std::sqrt(10.0F) * 0.6F),
                   .shadows = true,
                   .maps = {512, 1}}};
  scene.ambient = glm::vec3(0.2F);
  scene.ground.emplace();
  const Camera above{.eye = {0, 9, 0}, .up = {0, 0, -1}, .ortho_height = 9};
  RenderOptions options{
      .size = {9, 9}, .background = kClear, .format = kFloatRgba, .outputs = {.depth = true}};
  const Frame frame = Renderer().render(scene, above, options);
  CHECK(largest_difference(pixel(frame.color, 7, 4), {0, 0, 0, 0.75}) < 1e-3);
  CHECK(pixel(frame.color, 1, 4) == kClear);
  CHECK(pixel(frame.color, 4, 4).a == 1);
  CHECK(pixel(frame.depth, 7, 4).r == 0);
  options.background = {1, 0.5, 0, 1};
  CHECK(largest_difference(pixel(Renderer().render(scene, above, options).color, 7, 4),
                           {0.25, 0.125, 0, 1}) < 1e-3);
}

TEST_CASE("ambient occlusion darkens a crease at any scale, and leaves open faces alone") {
  for (const double scale : {1e-3, 1e3}) {
    Scene scene{.ambient = glm::vec3(1)};
    const glm::dmat4 scaling = glm::scale(glm::dmat4(1), glm::dvec3(scale));
    add(scene, demos::rectangle({-9, 0, 0}, {18, 0, 0}, {0, 0, 9}), {}, scaling);
    add(scene, demos::rectangle({-9, 9, 0}, {18, 0, 0}, {0, -9, 0}), {}, scaling);
    const Image image =
        Renderer()
            .render(scene, {.eye = glm::dvec3(0, 4, 4) * scale},
                    {.size = {96, 96}, .format = kFloatRgba, .ambient_occlusion = true})
            .color;
    // A wall hides half of the sky from the floor beside it.
    CHECK(pixel(image, 48, 48).r > 0.5);
    CHECK(pixel(image, 48, 48).r < 0.8);
    for (const int y : {5, 25, 70, 90}) CHECK(pixel(image, 48, y).r == doctest::Approx(1));
  }
}

TEST_CASE("supersampling smooths a cut-out, which antialiasing alone does not") {
  const Size size{16, 16};
  const Texture stripes(
      make_image({64, 1}, {}, [](int x, int) { return glm::vec4(255, 255, 255, x % 2 * 255); }));
  Scene scene;
  add(scene, pixel_rectangle({0, 0}, {16, 16}),
      {.base_map = {stripes, {Filter::point}}, .alpha_mode = AlphaMode::cutout});
  RenderOptions options = exact_options(size);
  options.supersampling = 4;
  CHECK(pixel(Renderer().render(scene, pixel_camera(size), options).color, 8, 8).a ==
        doctest::Approx(0.5).epsilon(0.01));
  options.supersampling = 5;
  CHECK_ERROR(Renderer().render(scene, pixel_camera(size), options), "from 1 to 4");
}

TEST_CASE("with all of these and glass, neither a region nor the threads change a byte") {
  Scene scene = ball_on_nothing(
      {.roughness = 0.3F, .shading = Shading::pbr, .transmission = 0.4F, .thickness = 1});
  add(scene, demos::box({1, 2, 1}), {}, glm::translate(glm::dmat4(1), {1, 0, -2}));
  scene.environment = Environment::studio();
  scene.environment->visible = true;
  scene.key_shadows = {128, 2};
  scene.ground.emplace();
  RenderOptions options{
      .size = {90, 50}, .antialiasing = 4, .supersampling = 2, .ambient_occlusion = true};
  const Image whole = Renderer({.threads = 1}).render(scene, kOverShoulder, options).color;
  options.region = {33, 20, {30, 11}};
  CHECK(same_bytes(Renderer({.threads = 3}).render(scene, kOverShoulder, options).color,
                   ImageView{whole.row(20) + 33 * 4, {30, 11}, whole.format(), 90 * 4}));
}

Image drawn_from(const Folder& folder, const std::string& scene_text) {
  const Scene scene = load(folder.write("scene.json", scene_text)).scene;
  return Renderer()
      .render(scene, Camera::framing(scene),
              {.size = {64, 64}, .background = kClear, .format = kFloatRgba})
      .color;
}

TEST_CASE("a lamp with no intensity burns nothing out, however near the floor it is") {
  const Folder folder;
  folder.write("floor.obj", "v -5 0 -5\nv -5 0 5\nv 5 0 5\nv 5 0 -5\nf 1 2 3 4\n");
  for (const std::string lamp : {R"("type": "point")", R"("type": "spot", "target": [-4, 0, 0])"}) {
    const Image image = drawn_from(
        folder,
        R"({"version": 1, "objects": [{"model": "floor.obj", "material": {"color": 1}}], "lights": [{"position": [3, 1, 0], )" +
            lamp + "}]}");
    CHECK(count_pixels(image, [](glm::vec4 p) { return p.r > 1; }) == 0);
    CHECK(count_pixels(image, [](glm::vec4 p) { return p.r > 0.3; }) > 3);
  }
}

TEST_CASE("bare terrain shows gentle slopes") {
  const Folder folder;
  save_image(folder / "hills.pfm", make_image({40, 40}, PixelFormat::floats(1), [](int x, int) {
               return glm::vec4(std::sin(static_cast<float>(x) / 3) * 0.8F);
             }));
  const Image image =
      drawn_from(folder, R"({"version": 1, "objects": [{"terrain": "hills.pfm"}]})");
  CHECK(count_pixels(image, [](glm::vec4 p) { return p.a > 0 && p.r < 0.32; }) > 100);
  CHECK(count_pixels(image, [](glm::vec4 p) { return p.r > 0.53; }) > 100);
}

TEST_CASE("the command filters colour maps anisotropically unless it is told otherwise") {
  const Folder folder;
  const std::string draw =
      "weft render a.obj --size 48x32 --eye 0,1,6 --ground --ao --supersample 2 ";
  save_image(folder / "map.png", random_image({64, 64}, {3}, 1));
  folder.write("a.mtl", "newmtl a\nmap_Kd map.png\n");
  folder.write("a.obj",
               "mtllib a.mtl\nusemtl a\nv -5 0 -5\nv -5 0 5\nv 5 0 0\nvt 0 0\nvt 0 1\nvt 1 0\nf "
               "1/1 2/2 3/3\n");
  for (const char* rest :
       {"-o own.png", "--filter aniso -o aniso.png", "--filter trilinear -o trilinear.png"})
    CHECK(shell(folder, draw + rest).status == 0);
  CHECK(folder.read("own.png") == folder.read("aniso.png"));
  CHECK(folder.read("own.png") != folder.read("trilinear.png"));
  check_one_line(shell(folder, "weft render a.obj -o a.png --show-environment"), 2,
                 "need --environment");
}

}  // namespace
}  // namespace weft::test
