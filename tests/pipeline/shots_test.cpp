// What simulators ask: their own buffers, many cameras, things that move, and progress.

#include <thread>

#include "reference/ray_caster.h"
#include "scenes/shapes.h"

namespace weft::test {
namespace {

constexpr Outputs kEveryOutput{true, true, true, true, true, true};

/// Its buffers are those of a frame, whose bytes it first spoils.
Shot shot_into(Frame& frame, const Camera& camera) {
  for (Image* image :
       {&frame.color, &frame.depth, &frame.normals, &frame.barycentrics, &frame.unseen})
    std::fill_n(image->row(0), ImageView(*image).row_bytes() * image->height(), 77);
  for (IdImage* image : {&frame.object_ids, &frame.face_ids}) std::ranges::fill(image->ids, 77);
  return {camera,
          frame.color.span(),
          frame.depth.span(),
          frame.normals.span(),
          frame.object_ids.ids,
          frame.face_ids.ids,
          frame.barycentrics.span(),
          frame.unseen.span()};
}

bool same_surfaces(const Frame& a, const Frame& b) {
  return same_bytes(a.depth, b.depth) && same_bytes(a.normals, b.normals) &&
         a.object_ids.ids == b.object_ids.ids && a.face_ids.ids == b.face_ids.ids &&
         same_bytes(a.barycentrics, b.barycentrics) && same_bytes(a.unseen, b.unseen);
}

TEST_CASE("each shot of a call gets the bytes that it would alone, with colour or without") {
  Random random(1);
  Scene scene = random_triangles(random, 40);
  for (Material& material : scene.materials) {
    material.shading = Shading::phong;
    material.alpha_mode = static_cast<AlphaMode>(random.below(3));
  }
  RenderOptions options{.outputs = kEveryOutput};
  std::vector<Frame> alone;
  std::vector<Camera> cameras;
  for (int k = 0; k < 7; ++k) {
    options.size = {30 + 11 * k, 90 - 7 * k};
    Camera& camera = cameras.emplace_back(Camera{.eye = {0, 1, 5}}.orbited(50.0 * k));
    if (k == 3)
      camera.calibration = {{64, 64}, {.focal = {60, 60}, .center = {32, 32}, .k1 = -0.1}};
    alone.push_back(Renderer().render(scene, camera, options));
  }
  for (const int threads : {1, 3}) {
    std::vector<Frame> frames = alone;
    std::vector<Shot> shots(7);
    for (int k = 0; k < 7; ++k) shots[k] = shot_into(frames[k], cameras[k]);
    if (threads > 1) shots[2].color = shots[3].color = {};
    Renderer({threads}).render_shots(scene, shots);
    for (int k = 0; k < 7; ++k) {
      CHECK(same_surfaces(frames[k], alone[k]));
      CHECK(same_bytes(frames[k].color, alone[k].color) == (shots[k].color.pixels != nullptr));
    }
  }
}

TEST_CASE("a shot writes only its region of a buffer with padded rows") {
  Scene scene;
  add(scene, pixel_rectangle({0, 0}, {10, 80}, 900));
  std::vector<float> depths(std::size_t{100} * 80, -1);
  Renderer().render_shot(
      scene, {pixel_camera({90, 80}), {}, {depths.data(), {90, 80}, PixelFormat::floats(1), 400}},
      {.region = Region{5, 60, {80, 10}}});
  CHECK(std::ranges::count(depths, 100.0F) == 50);
  CHECK(std::ranges::count(depths, 0.0F) == 750);
  CHECK(depths[60 * 100 + 5] == 100);
}

TEST_CASE("a wrong buffer is named before anything is drawn") {
  Image color({8, 8});
  Image small({4, 4}, PixelFormat::floats(1));
  std::vector<std::int32_t> ids(10);
  Renderer renderer;
  CHECK_ERROR(renderer.render_shot({}, {{}, color.span(), small.span()}),
              "the depth buffer is 4x4, but the shot is 8x8");
  CHECK_ERROR(renderer.render_shot({}, {.normals = small.span()}),
              "normals buffer must have three floats");
  CHECK_ERROR(renderer.render_shots({}, std::array{Shot{{}, color.span()}, Shot{.face_ids = ids}}),
              "shot 1: there is room for 10 face ids, but the shot is 1280x720");
}

TEST_CASE("shots that share maps, or are too far apart to, get the shadows that rays give") {
  for (const double spacing : {0.5, 300.0}) {
    for (const Light::Type type : {Light::Type::directional, Light::Type::point}) {
      const glm::dvec3 lamp(-2000, 3000, 0);
      const bool sun = type == Light::Type::directional;
      Scene scene{.lights = {{.type = type,
                              .direction = -lamp,
                              .position = lamp,
                              .color = glm::vec3(sun ? 1 : 1.3e7F),
                              .shadows = true}},
                  .ambient = glm::vec3(0)};
      add(scene, demos::rectangle({-5, 0, -5}, {20 + 8 * spacing, 0, 0}, {0, 0, 10}));
      std::vector images(8, Image({48, 48}, kFloatRgba));
      std::vector<Shot> shots;
      for (int k = 0; k < 8; ++k) {
        add(scene, demos::rectangle({spacing * k - 4, 6, -1}, {0.5, 0, 0}, {0, 0, 2}));
        shots.push_back(
            {{.eye = {spacing * k, 4, 0}, .target = {spacing * k, 0, 0}, .up = {0, 0, -1}},
             images[k].span()});
      }
      Renderer({3}).render_shots(scene, shots);
      const auto shaded = [&](const Camera& camera, glm::dvec2 at) {
        const Ray ray = ray_through(camera, {48, 48}, at);
        const glm::dvec3 point = ray.origin + 4.0 * ray.direction;
        const glm::dvec3 toward = sun ? lamp : lamp - point;
        const glm::dvec3 above = point + toward * (6 / toward.y);
        const double k = std::clamp(std::floor((above.x + 4) / spacing), 0.0, 7.0);
        return std::abs(above.z) < 1 && std::abs(above.x + 3.75 - spacing * k) < 0.25;
      };
      // A point light's own maps are coarse from so far, so a lone frame is the measure.
      int wrong = 0;
      int wrong_alone = 0;
      for (int k = 0; k < 8; ++k) {
        const Image alone =
            Renderer()
                .render(scene, shots[k].camera, {.size = {48, 48}, .format = kFloatRgba})
                .color;
        for (int i = 0; i < 48 * 48; ++i) {
          const bool dark = shaded(shots[k].camera, {i % 48, i / 48});
          wrong += (pixel(images[k], i % 48, i / 48).r < 0.25F) != dark ? 1 : 0;
          wrong_alone += (pixel(alone, i % 48, i / 48).r < 0.25F) != dark ? 1 : 0;
        }
      }
      INFO(spacing, " ", sun, " ", wrong_alone);
      CHECK(wrong <= wrong_alone + 8 * 48);
      if (sun) CHECK(wrong < 8 * 48);
    }
  }
}

TEST_CASE("the last of many shots gets an area light's shadow, though no other sees it") {
  Scene scene{.lights = {{.type = Light::Type::area,
                          .direction = {0, -1, 0},
                          .position = {0, 14, 0},
                          .color = glm::vec3(400),
                          .shadows = true}},
              .ambient = glm::vec3(0)};
  add(scene, demos::rectangle({-30, 0, 30}, {60, 0, 0}, {0, 0, -60}));
  add(scene, demos::rectangle({5, 7, -1}, {2, 0, 0}, {0, 0, 2}));
  std::vector images(17, Image({32, 32}, kFloatRgba));
  std::vector<Shot> shots;
  for (Image& image : images) {
    const double x = &image == &images.back() ? 12 : -12;
    shots.push_back({{.eye = {x, 3, 3}, .target = {x, 0, 0}}, image.span()});
  }
  Renderer().render_shots(scene, shots);
  CHECK(pixel(images.back(), 16, 16).r < 0.1F * pixel(images.front(), 16, 16).r);
}

TEST_CASE("a moved mesh draws as a new one would, and its copies stay") {
  Random random(2);
  MeshData data = demos::sphere(96);
  Scene scene;
  add(scene, data);
  const Camera camera{.eye = {0, 0, 6}};
  const RenderOptions options{.size = {90, 70}, .outputs = kEveryOutput};
  Renderer renderer;
  const Frame before = renderer.render(scene, camera, options);
  const Scene copy = scene;
  for (int step = 0; step < 3; ++step) {
    for (glm::vec3& p : data.positions)
      p = glm::vec3(1.2F * p.y + 0.4F, p.x, -p.z) + glm::vec3(random.in_cube(0.01));
    for (glm::vec3& n : data.normals) n = {n.y, n.x, -n.z};
    data.positions[step].x = NAN;
    const MeshData* was = &scene.objects[0].mesh.data();
    scene.objects[0].mesh.update(data.positions, data.normals);
    CHECK((was == &scene.objects[0].mesh.data()) == (step > 0));
    Scene fresh;
    add(fresh, data);
    CHECK(same_surfaces(renderer.render(scene, camera, options),
                        renderer.render(fresh, camera, options)));
    CHECK(scene.bounds().max == fresh.bounds().max);
  }
  CHECK(same_surfaces(renderer.render(copy, camera, options), before));
  CHECK_ERROR(scene.objects[0].mesh.update(std::span(data.positions).first(5)),
              "was given 5 positions");
  Mesh().update({});
}

TEST_CASE("a texture takes new texels of any shape, and its copies keep the old") {
  const auto looks = [](const Texture& texture) {
    const std::array<Footprint, 3> at{
        {{{0.3F, 0.6F}}, {{0.99F, 0.01F}, {0.1F, 0}}, {{}, {0.4F, 0}}}};
    std::array<glm::vec4, 3> colors{};
    texture.sample(at, colors);
    return colors;
  };
  const TextureOptions options{Wrap::mirror};
  Texture texture(random_image({40, 30}, {3}, 0), options);
  const Texture copy = texture;
  const auto before = looks(copy);
  unsigned seed = 0;
  for (const auto& [size, format] : {std::pair(Size{40, 30}, PixelFormat{3}),
                                     {{40, 30}, {3}},
                                     {{40, 30}, {4}},
                                     {{40, 30}, {1}},
                                     {{40, 30}, kFloatRgba},
                                     {{7, 9}, kFloatRgba}}) {
    const Image image = random_image(size, format, ++seed);
    texture.update(image);
    CHECK(looks(texture) == looks(Texture(image, options)));
  }
  CHECK(looks(copy) == before);
}

TEST_CASE("progress rises to 1 on the caller's thread, and a cancelled renderer draws on") {
  Random random(3);
  const Scene scene = random_triangles(random, 30);
  const Camera camera{.eye = {0, 0, 5}};
  const RenderOptions options{.size = {600, 600}};
  std::vector images(40, Image({32, 32}));
  std::vector<Shot> shots(40);
  for (int k = 0; k < 40; ++k) shots[k] = {camera, images[k].span()};
  for (const int threads : {1, 4}) {
    Renderer renderer({threads});
    for (const bool many : {false, true}) {
      const auto draw = [&] {
        many ? renderer.render_shots(scene, shots) : void(renderer.render(scene, camera, options));
      };
      std::vector<double> heard;
      renderer.on_progress([&, caller = std::this_thread::get_id()](double done) {
        heard.push_back(std::this_thread::get_id() == caller ? done : -1);
        return true;
      });
      draw();
      CHECK(std::ranges::is_sorted(heard));
      CHECK(heard.front() == 0);
      CHECK(heard.back() == 1);
      // Among others, the caller's thread may get no share of the work.
      if (threads > 1) continue;
      CHECK(heard.size() > 20);
      renderer.on_progress([](double done) { return done < 0.5; });
      CHECK_THROWS_AS(draw(), Cancelled);
    }
    renderer.on_progress({});
    CHECK(same_bytes(renderer.render(scene, camera, options).color,
                     Renderer().render(scene, camera, options).color));
  }
}

}  // namespace
}  // namespace weft::test
