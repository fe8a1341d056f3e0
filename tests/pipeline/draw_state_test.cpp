// What OpenGL programs expect: their own matrices, clip space, state, and drawing over.

#include <glm/gtc/matrix_access.hpp>

#include "reference/ray_caster.h"

namespace weft::test {
namespace {

constexpr Size kGlSize{100, 70};
constexpr glm::vec4 kGlGrey{0.25F, 0.25F, 0.25F, 1};
const RenderOptions kGlOptions{.size = kGlSize,
                               .background = kGlGrey,
                               .format = kFloatRgba,
                               .outputs = {.depth = true, .object_ids = true}};

glm::dmat4 gl_view(const glm::dvec3& eye = {0.5, 1, 4}) {
  return glm::lookAt(eye, {0, 0, 0}, {0, 1, 0});
}

glm::dmat4 gl_frustum() {
  return glm::frustum(-1.9, 1.4, -1.0, 1.3, 2.5, 5.5);
}

void give_random_states(Random& random, Scene& scene) {
  // Runs of objects share their kind, so that some runs of plain ones are long.
  int kind = 0;
  for (Material& material : scene.materials) {
    if (random.below(3) == 0) kind = random.below(3);
    material.alpha_mode = static_cast<AlphaMode>(random.below(kind == 0 ? 3 : 2));
    if (kind > 0)
      material.state = {
          static_cast<BlendMode>(random.below(4)),
          random.below(2) == 0 ? DepthTest::less : static_cast<DepthTest>(random.below(6)),
          random.below(2) == 0};
  }
}

/// The same objects through a vertex shader. The scene must outlive them.
std::vector<DrawCall> as_clip_calls(const Scene& scene, const glm::dmat4& to_clip) {
  std::vector<DrawCall> calls;
  for (const Object& object : scene.objects) {
    const Material& material = scene.materials[*object.material];
    const auto transform = [&object, to_clip](const Vertices& out) {
      for (std::size_t i = 0; i < out.clip_positions.size(); ++i)
        out.clip_positions[i] = to_clip * glm::dvec4(object.mesh.data().positions[i], 1);
    };
    const auto paint = [&material](const Fragments& in) {
      for (int c = 0; c < 4; ++c) std::ranges::fill(in.color[c], material.base_color[c]);
    };
    calls.push_back({Topology::triangles,
                     3,
                     {},
                     transform,
                     {0, paint},
                     material.alpha_mode,
                     material.double_sided,
                     material.state,
                     true});
  }
  return calls;
}

TEST_CASE("a camera from matrices sees what they do" * doctest::test_suite("long")) {
  glm::dmat4 slanted = gl_frustum();
  slanted = glm::row(slanted, 2, glm::row(slanted, 2) + glm::dvec4(0.5, -0.3, 0, 0));
  glm::dmat4 sheared = glm::ortho(-3.0, 2.0, -1.0, 2.5, 2.5, 5.5);
  sheared[2].x = 0.1;
  sheared[1].x = 0.05;
  const glm::dmat4 mirror = glm::scale(glm::dmat4(1), {1, -1, 1});
  const glm::dmat4 reversed = glm::scale(glm::dmat4(1), {1, 1, -1}) * gl_frustum();
  const std::vector<std::pair<glm::dmat4, glm::dmat4>> cameras{
      {gl_view(), gl_frustum()},
      {gl_view(), slanted},
      {gl_view(), sheared},
      {gl_view(), reversed},
      {gl_view() * mirror, gl_frustum()},
      {glm::scale(gl_view(), {1.5, 0.8, 1}), gl_frustum()},
      {glm::dmat4(1), gl_frustum() * gl_view()},
      {gl_view({0, 0.2, 1}), glm::infinitePerspective(1.2, 1.4, 0.05)},
      {gl_view(), glm::ortho(-2.0, 3.0, 2.0, -2.0, -1.0, 4.5)}};
  Random random(1);
  for (const auto& [view, projection] : cameras) {
    const Scene scene = random_triangles(random, 24);
    const Camera camera = Camera::from_matrices(view, projection);
    const glm::dmat4 to_clip = projection * view;
    for_each_isa([&](Isa isa) {
      CHECK(count_wrong(Renderer({.isa = isa}).render(scene, camera, kGlOptions), scene, to_clip,
                        kGlGrey) == 0);
    });
    const glm::dvec4 clip = to_clip * glm::dvec4(0.1, 0.2, 0.3, 1);
    const glm::dvec2 expected(49.5 + 50 * clip.x / clip.w, 34.5 - 35 * clip.y / clip.w);
    CHECK(glm::distance(glm::dvec2(camera.project({0.1, 0.2, 0.3}, kGlSize).value()), expected) <
          1e-9);
  }
  CHECK_ERROR(Camera::from_matrices(glm::transpose(gl_view()), gl_frustum()), "transposed");
  CHECK_ERROR(Camera::from_matrices(gl_view(), glm::dmat4(0)), "cannot be inverted");
  CHECK_ERROR(Camera::from_matrices(gl_view(), glm::dmat4(NAN)), "not finite");
}

TEST_CASE("surfaces with a state are drawn in submission order, among those without" *
          doctest::test_suite("long")) {
  const Camera camera = Camera::from_matrices(gl_view(), gl_frustum());
  const glm::dmat4 to_clip = gl_frustum() * gl_view();
  const std::vector<Isa> isas = supported_isas();
  for (unsigned seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Scene scene = random_triangles(random, 40);
    give_random_states(random, scene);
    const Isa isa = isas[seed % isas.size()];
    Renderer renderer({1, isa});
    RenderOptions options = kGlOptions;
    if (seed % 3 == 0) options.background = kClear;
    const Frame frame = renderer.render(scene, camera, options);
    CHECK(count_wrong(frame, scene, to_clip, options.background) == 0);
    Image color(kGlSize, kFloatRgba);
    Frame called = renderer.draw(color.span(), as_clip_calls(scene, to_clip), camera, options);
    called.color = color;
    CHECK(count_wrong(called, scene, to_clip, options.background) == 0);

    // The other outputs are the same from a pass of their own, and threads change nothing.
    options.antialiasing = 4;
    const Frame smooth = renderer.render(scene, camera, options);
    CHECK(same_bytes(smooth.depth, frame.depth));
    CHECK(smooth.object_ids.ids == frame.object_ids.ids);
    CHECK(same_bytes(Renderer({5, isa}).render(scene, camera, options).color, smooth.color));
  }
}

TEST_CASE("each sample is blended on its own") {
  Scene scene;
  add(scene, pixel_rectangle({0, 0}, {2.5, 4}), {.base_color = {0.5F, 0.5F, 0.5F, 1}});
  add(scene, pixel_rectangle({2.5, 0}, {4, 4}, 1),
      {.base_color = {0, 0, 0, 1}, .state = DrawState{BlendMode::multiply}});
  add(scene, pixel_rectangle({0, 0}, {4, 4}, 0.5),
      {.base_color = {0.25F, 0, 0, 1}, .state = DrawState{BlendMode::add}});
  RenderOptions options = exact_options({4, 4});
  options.antialiasing = 4;
  options.background = {1, 1, 1, 1};
  const Image color = Renderer().render(scene, pixel_camera({4, 4}), options).color;
  CHECK(pixel(color, 2, 1) == glm::vec4(0.375F, 0.25F, 0.25F, 1));
}

TEST_CASE("clip space is interpolated by its own w, and a sky lies on the far plane") {
  const std::array<glm::vec4, 3> corners{{{-1, -1, -1, 1}, {12, -4, 0, 4}, {-2, 6, 1, 2}}};
  const auto call = [&](bool sky) {
    const auto place = [&, sky](const Vertices& out) {
      for (int k = 0; k < 3; ++k) {
        out.clip_positions[k] = corners[k];
        if (sky) out.clip_positions[k].z = corners[k].w;
        out.varyings[k] = k == 1 ? 1 : 0;
      }
    };
    const auto show = [](const Fragments& in) {
      std::ranges::copy(in.varyings[0].value, in.color[0].begin());
    };
    return DrawCall{.vertex_count = 3,
                    .vertex_shader = place,
                    .fragment_shader = {1, show},
                    .clip_space = true};
  };
  Image color(kGlSize, kFloatRgba);
  for (const bool sky : {false, true}) {
    const Frame frame = Renderer().draw(color.span(), std::array{call(sky)},
                                        {.near_plane = 1, .far_plane = 50}, kGlOptions);
    for (const glm::ivec2 at : {glm::ivec2(0, 0), {70, 20}, {99, 69}}) {
      const double s = (at.x + 0.5) / 200;
      const double t = (69.5 - at.y) / 140;
      CHECK(pixel(color, at.x, at.y).r ==
            doctest::Approx(s / 4 / (1 - s - t + s / 4 + t / 2)).epsilon(1e-4));
      const double z = sky ? 1 : -(1 - s - t) + t / 2;
      CHECK(pixel(frame.depth, at.x, at.y).r == doctest::Approx(100 / (51 - 49 * z)).epsilon(1e-4));
    }
  }
}

TEST_CASE("drawing over colour and depth is the same as drawing on") {
  const Camera camera = Camera::from_matrices(gl_view(), gl_frustum());
  for (unsigned seed = 0; seed < 4; ++seed) {
    Random random(seed);
    Scene scene = random_triangles(random, 36);
    give_random_states(random, scene);
    for (Material& material : scene.materials) {
      if (material.alpha_mode == AlphaMode::blend) material.alpha_mode = AlphaMode::opaque;
    }
    // The same triangles again, which lose without a state, and tie with one.
    for (int i = 0; i < 12; ++i) {
      Material again{.base_color = random.color(), .shading = Shading::unlit};
      if (i % 2 == 0)
        again.state = {BlendMode::add, i % 4 == 0 ? DepthTest::equal : DepthTest::less_equal};
      add(scene, scene.objects[i].mesh.data(), again);
    }
    for (int i = 0; i < std::ssize(scene.objects); ++i) scene.objects[i].id = i;
    Scene first = scene;
    Scene second = scene;
    first.objects.resize(20);
    second.objects.erase(second.objects.begin(), second.objects.begin() + 20);
    Renderer renderer;
    Frame frame = renderer.render(first, camera, kGlOptions);
    renderer.render_shot(second, {.camera = camera,
                                  .color = frame.color.span(),
                                  .depth = frame.depth.span(),
                                  .object_ids = frame.object_ids.ids,
                                  .draw_over = true});
    CHECK(count_wrong(frame, scene, gl_frustum() * gl_view(), kGlGrey) == 0);
  }
}

TEST_CASE("drawing over keeps every byte that it does not cover, and keeps to its region") {
  Scene scene;
  add(scene, pixel_rectangle({13, 5}, {90, 41}), {.shading = Shading::unlit});
  for (const PixelFormat format : {PixelFormat{}, PixelFormat{3, ComponentType::u16}, kFloatRgba}) {
    const Image before = random_image(kGlSize, format, 1);
    Image after = before;
    Renderer().render_shot(
        scene, {.camera = pixel_camera(kGlSize), .color = after.span(), .draw_over = true},
        {.antialiasing = 4, .region = Region{3, 9, {70, 60}}});
    int wrong = 0;
    for (int y = 0; y < kGlSize.height; ++y) {
      for (int x = 0; x < kGlSize.width; ++x) {
        const bool covered = x >= 13 && x < 73 && y >= 9 && y < 41;
        wrong +=
            pixel(after, x, y) == (covered ? pixel(after, 20, 20) : pixel(before, x, y)) ? 0 : 1;
      }
    }
    CHECK(wrong == 0);
    CHECK(pixel(after, 20, 20) != pixel(before, 20, 20));
    CHECK_ERROR(Renderer().render_shot(scene, {.color = after.span(), .draw_over = true},
                                       {.supersampling = 2}),
                "cannot draw over");
  }
}

TEST_CASE("with antialiasing, a slope drawn over itself ties at every sample") {
  const Camera camera{.eye = {0, 1.5, 4}};
  Scene scene;
  add(scene, demos::rectangle({-9, 0, -9}, {18, 0, 0}, {0, 0, 18}), {.shading = Shading::unlit});
  RenderOptions options = kGlOptions;
  options.antialiasing = 4;
  Frame frame = Renderer().render(scene, camera, options);
  scene.materials[0].base_color = {1, 0, 0, 1};
  scene.materials[0].state = {.depth_test = DepthTest::less_equal, .depth_offset = 0.01F};
  Renderer().render_shot(scene,
                         {.camera = camera,
                          .color = frame.color.span(),
                          .depth = frame.depth.span(),
                          .draw_over = true},
                         options);
  for (int y = 40; y < kGlSize.height; ++y)
    CHECK(pixel(frame.color, y, y) == glm::vec4(1, 0, 0, 1));
}

TEST_CASE("a ground's shadow spares what is nearer, and the bytes that it does not touch") {
  Scene scene{.lights = {{.direction = {0, -1, 0}, .shadows = true}}, .ground = Ground{}};
  add(scene, demos::rectangle({-1, 9, -1}, {2, 0, 0}, {0, 0, 2}));
  const Image before = random_image(kGlSize, kFloatRgba, 1);
  Image after = before;
  Image depth(kGlSize, PixelFormat::floats(1));
  for (int y = 0; y < kGlSize.height; ++y) {
    for (int x = 0; x < kGlSize.width; ++x) depth.row<float>(y)[x] = x < 50 ? 1 : 0;
  }
  Renderer().render_shot(scene, {.camera = {.eye = {0, 3, 6}},
                                 .color = after.span(),
                                 .depth = depth.span(),
                                 .draw_over = true});
  int changed_far_off = 0;
  for (int y = 0; y < kGlSize.height; ++y) {
    for (int x = 0; x < kGlSize.width; ++x) {
      if (x < 50 || x > 75) changed_far_off += pixel(after, x, y) != pixel(before, x, y) ? 1 : 0;
    }
  }
  CHECK(changed_far_off == 0);
  CHECK(pixel(after, 54, 35) != pixel(before, 54, 35));
}

TEST_CASE("glass does not show an overlay that is drawn after it") {
  Scene scene;
  add(scene, demos::rectangle({-1, -1, 0}, {2, 0, 0}, {0, 2, 0}),
      {.metallic = 0, .roughness = 0.6F, .shading = Shading::pbr, .transmission = 1});
  const Camera camera{.eye = {0, 0, 3}};
  const Image plain = Renderer().render(scene, camera, kGlOptions).color;
  add(scene, demos::rectangle({-1, 0.1, 1}, {2, 0, 0}, {0, 1, 0}),
      {.base_color = {1, 0, 0, 1}, .shading = Shading::unlit});
  scene.materials.back().state = {BlendMode::over, DepthTest::always, false};
  const Image overlaid = Renderer().render(scene, camera, kGlOptions).color;
  CHECK(pixel(overlaid, 50, 35) == pixel(plain, 50, 35));
  CHECK(pixel(overlaid, 50, 20) == glm::vec4(1, 0, 0, 1));
}

TEST_CASE("matrices made in floats keep their planes, and a flipped one its light") {
  const Camera ortho = Camera::from_matrices(glm::lookAt(glm::vec3(2, 5, 1), {0, 0, 0}, {0, 1, 0}),
                                             glm::ortho(-2.0, 2.0, -2.0, 2.0, 0.1, 50.0));
  CHECK(ortho.project({0, 0, 0}, kGlSize));
  CHECK(!ortho.project({4, 10, 2}, kGlSize));

  Scene scene;
  add(scene, demos::rectangle({-9, 0, 9}, {18, 0, 0}, {0, 0, -18}));
  const auto middle = [&](double flip) {
    const Camera camera = Camera::from_matrices(
        gl_view(), glm::scale(glm::dmat4(1), {1, flip, 1}) * glm::perspective(1.0, 1.0, 0.1, 50.0));
    return pixel(Renderer().render(scene, camera, kGlOptions).color, 50, 35).r;
  };
  CHECK(middle(-1) == doctest::Approx(middle(1)).epsilon(0.02));
}

TEST_CASE("an offset lays a decal on its wall from every side, or sinks it") {
  Random random(2);
  for (int view = 0; view < 20; ++view) {
    const Camera camera{.eye = random.in_cube(3) + glm::dvec3(0, 0, 3.3),
                        .ortho_height = view % 4 == 0 ? std::optional(3.0) : std::nullopt};
    const auto shown = [&](bool wall, float offset) {
      Scene scene;
      add(scene, pixel_rectangle({-0.3, -0.2}, {1.1, 1.2}),
          {.state = DrawState{.depth_offset = offset}});
      if (wall) add(scene, pixel_rectangle({-20, -20}, {20, 20}));
      return std::ranges::count(Renderer().render(scene, camera, kGlOptions).object_ids.ids, 0);
    };
    CHECK(shown(true, 1) == shown(false, 0));
    CHECK(shown(true, -1) == 0);
  }
}

TEST_CASE("an object that casts no shadow still shows, and still takes shadows") {
  Scene scene{.lights = {{.direction = {1, 0, -1}, .shadows = true}}, .ambient = glm::vec3(0)};
  add(scene, pixel_rectangle({0, 0}, {100, 70}));
  add(scene, pixel_rectangle({10, 10}, {30, 30}, 30));
  add(scene, pixel_rectangle({10, 40}, {30, 60}, 30));
  scene.objects[0].casts_shadow = scene.objects[1].casts_shadow = false;
  const Frame frame = Renderer().render(scene, pixel_camera(kGlSize), kGlOptions);
  CHECK(pixel(frame.color, 50, 20).r == doctest::Approx(std::sqrt(0.5)));
  CHECK(pixel(frame.color, 50, 50).r == 0);
  CHECK(frame.object_ids.at(20, 20) == 1);
}

TEST_CASE("a fragment shader knows its pixel, and which side it sees") {
  const auto report = [](const Fragments& in) {
    for (std::size_t i = 0; i < in.count; ++i) {
      in.color[0][i] = in.x[i];
      in.color[1][i] = in.y[i];
      in.color[2][i] = in.facing[i];
    }
  };
  Random random(3);
  Scene scene = random_triangles(random, 20);
  for (Material& material : scene.materials)
    material = {.shading = Shading::unlit, .shader = {0, report}};
  for (const double flip : {1.0, -1.0}) {
    const Camera camera = Camera::from_matrices(glm::scale(gl_view(), {flip, 1, 1}), gl_frustum());
    const Frame frame = Renderer().render(scene, camera, kGlOptions);
    int wrong = 0;
    for (int y = 0; y < kGlSize.height; ++y) {
      for (int x = 0; x < kGlSize.width; ++x) {
        if (frame.object_ids.at(x, y) < 0) continue;
        const auto& p = scene.objects[frame.object_ids.at(x, y)].mesh.data().positions;
        const bool front =
            glm::dot(glm::cross(p[1] - p[0], p[2] - p[0]), glm::vec3(camera.eye) - p[0]) > 0;
        wrong += pixel(frame.color, x, y) == glm::vec4(x, y, front ? 1 : -1, 1) ? 0 : 1;
      }
    }
    CHECK(wrong == 0);
  }
  scene.objects = {{Mesh(pixel_rectangle({0, 0}, {100, 70})), 0}};
  RenderOptions fine = kGlOptions;
  fine.supersampling = 3;
  CHECK(
      largest_difference(pixel(Renderer().render(scene, pixel_camera(kGlSize), fine).color, 70, 30),
                         {70, 30, 1, 1}) < 0.01F);
}

}  // namespace
}  // namespace weft::test
