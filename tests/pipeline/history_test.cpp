// A result never depends on what its Renderer or Morpher made before.

#include <stdexcept>

#include "scenes/shapes.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

struct HistoryCase {
  const char* name;
  Scene scene;
  Camera camera;
  RenderOptions options;
};

constexpr Outputs kAllAovs{true, true, true, true, true, true};

bool same_frames(const Frame& a, const Frame& b) {
  const auto same = [](const Image& x, const Image& y) {
    return x.empty() ? y.empty() : same_bytes(x, y);
  };
  return same(a.color, b.color) && same(a.depth, b.depth) && same(a.normals, b.normals) &&
         same(a.barycentrics, b.barycentrics) && same(a.unseen, b.unseen) &&
         a.object_ids.ids == b.object_ids.ids && a.face_ids.ids == b.face_ids.ids;
}

/// Seen from the origin, it is wholly in the key light's shadow.
Scene closed_room() {
  Scene scene{.key_shadows = ShadowMaps{}};
  add(scene, demos::box({6, 6, 6}), {}, demos::placed({0, -3, 0}));
  return scene;
}

/// From the origin, only a side view of a fisheye that looks down -z sees it.
Scene shelves_at_the_side() {
  Scene scene{.key_shadows = ShadowMaps{}};
  add(scene, demos::rectangle({2.5, -1, 1.6}, {3, 0, 0}, {0, 0, -2}));
  add(scene, demos::rectangle({3.4, -0.2, 1.1}, {1.2, 0, 0}, {0, 0, -1}));
  return scene;
}

Scene knot_and_balls(const Material& knot, const Material& balls) {
  Scene scene;
  add(scene, demos::rectangle({-4, -1, -8}, {8, 0, 0}, {0, 0, 8}));
  add(scene, demos::knot(40, 6), knot, demos::placed({0, 0.2, -4}));
  for (const double x : {-0.9, 0.6})
    add(scene, demos::sphere(8), balls, demos::placed({x, -0.2, -2.8}, 0.6));
  return scene;
}

Camera through(const Lens& lens, Size size) {
  return {.eye = {0, 0, 0}, .target = {0, 0, -1}, .calibration = Calibration{size, lens}};
}

/// Between them they use all the memory that a renderer keeps, at several sizes.
std::vector<HistoryCase> varied_frames() {
  const Camera ahead{.eye = {0, 0, 0}, .target = {0, 0, -1}};
  const Camera fisheye =
      through({.focal = {16, 16}, .center = {31.5, 31.5}, .fisheye = true}, {64, 64});
  const Camera barrel = through({.focal = {60, 60}, .center = {31.5, 31.5}, .k1 = -0.1}, {64, 64});
  const Texture noise(random_image({16, 16}, {}, 1));
  const Material cutout{.base_map = {noise}, .alpha_mode = AlphaMode::cutout};
  const Material blended{.base_map = {noise}, .alpha_mode = AlphaMode::blend};
  const Material added{.base_color = {0.2, 0.4, 0.1, 1}, .state = DrawState{BlendMode::add}};
  const Material glass{.shading = Shading::pbr, .transmission = 1, .thickness = 0.5F};
  const auto lit_by = [&](Light::Type type) {
    Scene scene = knot_and_balls({.specular = glm::vec3(0.3F)}, cutout);
    scene.lights = {{.type = type,
                     .direction = {0, -2, -1},
                     .position = {0, 3, -2},
                     .color = glm::vec3(type == Light::Type::directional ? 1 : 9),
                     .shadows = true,
                     .maps = {256},
                     .area = {.breadth = 0.7, .samples = 4}}};
    return scene;
  };
  Scene painted = knot_and_balls({}, blended);
  painted.projectors = {{.image = noise, .camera = {.eye = {2, 2, 0}, .target = {0, 0, -4}}}};
  Scene grounded = knot_and_balls({.normal_map = {noise}, .shading = Shading::pbr}, glass);
  grounded.key_shadows.emplace();
  grounded.ground = Ground{{0, -1.1, 0}};
  const Region middle{20, 24, {17, 9}};
  return {
      {"room", closed_room(), ahead, {.size = {64, 64}}},
      {"fisheye with an empty front view", shelves_at_the_side(), fisheye, {.size = {64, 64}}},
      {"fisheye in a room", closed_room(), fisheye, {.size = {64, 64}, .outputs = kAllAovs}},
      {"sun", lit_by(Light::Type::directional), ahead, {.size = {150, 70}, .antialiasing = 4}},
      {"lamp", lit_by(Light::Type::point), ahead, {.size = {33, 21}, .shading = Shading::gouraud}},
      {"area light", lit_by(Light::Type::area), barrel, {.size = {64, 64}}},
      {"region of a lens",
       painted,
       barrel,
       {.size = {64, 64}, .outputs = kAllAovs, .region = middle}},
      {"projector",
       painted,
       ahead,
       {.size = {70, 66}, .interpolator = Interpolator::pp, .outputs = kAllAovs}},
      {"glass",
       grounded,
       ahead,
       {.size = {48, 40}, .format = kFloatRgba, .ambient_occlusion = true}},
      {"draw state", knot_and_balls(blended, added), ahead, {.size = {65, 40}, .antialiasing = 8}},
      {"supersampled region",
       painted,
       ahead,
       {.size = {64, 64}, .region = middle, .supersampling = 3}},
      {"nothing", {}, ahead, {.size = {20, 20}, .outputs = kAllAovs}}};
}

TEST_CASE("a used renderer draws the frames that a fresh one does") {
  const std::vector<HistoryCase> cases = varied_frames();
  const auto draw = [](Renderer& renderer, const HistoryCase& one) {
    return renderer.render(one.scene, one.camera, one.options);
  };
  Renderer used({.threads = 2});
  for (const HistoryCase& next : cases) {
    Renderer fresh({.threads = 1});
    const Frame expected = draw(fresh, next);
    for (const HistoryCase& before : cases) {
      INFO(doctest::String(next.name), " after ", doctest::String(before.name));
      draw(used, before);
      CHECK(same_frames(draw(used, next), expected));
    }
  }
}

TEST_CASE("a frame that a shader abandons leaves nothing in the next") {
  Scene failing = knot_and_balls({.shading = Shading::gouraud}, {.alpha_mode = AlphaMode::blend});
  failing.materials.back().shader.shade = [](const Fragments&) {
    throw std::runtime_error("stop");
  };
  Renderer used({.threads = 2});
  for (const auto& [name, scene, camera, options] : varied_frames()) {
    const Frame expected = Renderer({.threads = 1}).render(scene, camera, options);
    CHECK_THROWS_AS(used.render(failing, {.target = {0, 0, -1}}, {.size = {80, 80}}),
                    std::runtime_error);
    const doctest::String what = name;
    CHECK_MESSAGE(same_frames(used.render(scene, camera, options), expected), what);
  }
}

TEST_CASE("a used renderer draws the shots that a fresh one does") {
  const auto draw = [](Renderer& renderer, const HistoryCase& one) {
    std::vector<Image> images;
    std::vector<Shot> shots;
    images.reserve(3);
    for (const double degrees : {0, 4, -4}) {
      Image& image = images.emplace_back(one.options.size, PixelFormat{});
      shots.push_back({.camera = one.camera.orbited(degrees), .color = image.span()});
    }
    renderer.render_shots(one.scene, shots);
    return images;
  };
  Renderer used({.threads = 2});
  for (const HistoryCase& next : varied_frames()) {
    INFO(doctest::String(next.name));
    Renderer fresh({.threads = 1});
    CHECK(std::ranges::equal(draw(used, next), draw(fresh, next),
                             [](const Image& a, const Image& b) { return same_bytes(a, b); }));
  }
}

TEST_CASE("a used morpher makes the views that a fresh one does") {
  const Scene scene = knot_and_balls({.base_map = {Texture(random_image({16, 16}, {3}, 2))}}, {});
  const auto camera_at = [](double x) { return Camera{.eye = {x, 0, 0}, .target = {x, 0, -4}}; };
  const RenderOptions options{.size = {72, 48}, .outputs = {.depth = true}};
  std::vector<DepthView> views;
  for (const double x : {-0.4, 0.0, 0.4}) {
    Frame frame = Renderer().render(scene, camera_at(x), options);
    views.push_back({std::move(frame.color), std::move(frame.depth), camera_at(x)});
  }
  const auto interpolated = [](double at, const MorphOptions& how) {
    return [=](Morpher& morpher) { return morpher.interpolate(at, how).color; };
  };
  const std::vector<std::function<Image(Morpher&)>> calls{
      interpolated(0.3, {}),
      interpolated(0.3, {.size = Size{24, 16}}),
      interpolated(0.8, {.size = Size{100, 70}, .fill_holes = false}),
      interpolated(0.3, {.path = MorphPath::fast}),
      interpolated(0.3, {.path = MorphPath::fast, .threshold = 4}),
      [](Morpher& morpher) {
        return morpher.blur({0.2, 0}, {0.3, 0}).color;
      },
      [&](Morpher& morpher) { return morpher.reproject(camera_at(0.9)).color; },
      [&](Morpher& morpher) {
        Frame frame = Renderer().render({}, camera_at(0.1), options);
        morpher.composite(frame, camera_at(0.1));
        return frame.color;
      },
      [&](Morpher& morpher) {
        Renderer renderer;
        return morpher.render(renderer, scene, camera_at(0.7), options).color;
      }};
  for (std::size_t next = 0; next < calls.size(); ++next) {
    Morpher fresh(views);
    const Image expected = calls[next](fresh);
    for (std::size_t before = 0; before < calls.size(); ++before) {
      INFO("call ", next, " after call ", before);
      Morpher used(views);
      calls[before](used);
      CHECK(same_bytes(calls[next](used), expected));
    }
  }
}

}  // namespace
}  // namespace weft::test
