// Khronos's glTF feature models show what their READMEs and screenshots say that they must. Places
// are in each model's own units. These tests skip where the data is not at hand.

#include <cmath>

#include "reference/raster.h"
#include "support/files.h"

namespace weft::test {
namespace {

/// `name` is a model's folder, if that holds glTF/NAME.gltf, and otherwise the model's file.
std::optional<Scene> feature_model(const std::string& name) {
  const std::optional data = public_data();
  if (!data) return {};
  const std::filesystem::path path = *data / "gltf-tests" / name;
  Loaded loaded = load(path.has_extension() ? path : path / "glTF" / (name + ".gltf"));
  CHECK(loaded.warnings == "");
  return std::move(loaded.scene);
}

constexpr int kSide = 64;

struct CloseUp {
  glm::dvec3 center{0};
  double side = 1;
  glm::dvec3 from{0, 0, 1};
  std::optional<Shading> shading = Shading::unlit;
};

/// A square of the model, seen squarely, in 8 bits on a transparent background.
Frame close_up(const Scene& scene, const CloseUp& at) {
  return Renderer().render(
      scene, {.eye = at.center + 20.0 * at.from, .target = at.center, .ortho_height = at.side},
      {.size = {kSide, kSide},
       .shading = at.shading,
       .background = kClear,
       .outputs = {.depth = true, .normals = true}});
}

/// Of a close-up's pixels.
double share_where(const std::function<bool(int x, int y)>& holds) {
  int count = 0;
  for (int i = 0; i < kSide * kSide; ++i) count += holds(i % kSide, i / kSide) ? 1 : 0;
  return count / double{kSide * kSide};
}

double share_of(const Image& image, const std::function<bool(glm::vec4)>& matches) {
  return share_where([&](int x, int y) { return matches(pixel(image, x, y)); });
}

double share_unlike(const Image& a, const Image& b, float levels) {
  return share_where(
      [&](int x, int y) { return largest_difference(pixel(a, x, y), pixel(b, x, y)) > levels; });
}

glm::vec4 color_at(const Scene& scene, const glm::dvec3& point) {
  return pixel(close_up(scene, {point, 0.01}).color, kSide / 2, kSide / 2);
}

bool looks_red(glm::vec4 p) {
  return p.r > p.g + 60 && p.r > p.b + 60;
}
bool looks_green(glm::vec4 p) {
  return p.g > p.r + 60 && p.g > p.b + 60;
}
bool looks_black(glm::vec4 p) {
  return p.a == 255 && std::max({p.r, p.g, p.b}) < 60;
}

/// The models place a test's mark and its sample's up to three pixels of a close-up apart.
void check_same_mark(const Image& test, const Image& sample) {
  double least = 1;
  for (int k = 0; k < 49; ++k) {
    least = std::min(
        least, share_where([&](int x, int y) {
          const glm::ivec2 at = glm::clamp(glm::ivec2(x + k % 7 - 3, y + k / 7 - 3), 0, kSide - 1);
          return largest_difference(pixel(test, x, y), pixel(sample, at.x, at.y)) > 100;
        }));
  }
  CHECK(least < 0.03);
}

void check_tick_as_in_sample(const Image& test, const Image& sample) {
  CHECK(share_of(test, looks_green) > 0.05);
  CHECK(share_of(test, looks_red) == 0);
  CHECK(largest_difference(pixel(test, 4, 4), pixel(sample, 4, 4)) <= 4);
  check_same_mark(test, sample);
}

TEST_CASE("AlphaBlendModeTest: two ticks, an opaque box, a ramp, and cuts at the three arrows") {
  std::optional scene = feature_model("AlphaBlendModeTest");
  if (!scene) return;
  for (const double x : {-2.6, -1.1}) {
    const Image mark = close_up(*scene, {{x, 0, 0.409}, 0.2, {0, 0.83, 0.56}}).color;
    CHECK(share_of(mark, looks_green) > 0.05);
    CHECK(share_of(mark, looks_red) == 0);
  }
  // Without the bed behind them, the boxes' alpha is the picture's.
  std::erase_if(scene->objects,
                [](const Object& object) { return object.mesh.primitive_count() > 20; });
  const auto alpha_on_ramp = [&](double x, double ramp) {
    return color_at(*scene, {x, 1.068 + (0.5 - ramp) * 1.55, 0}).a / 255;
  };
  for (const double ramp : {0.05, 0.22, 0.28, 0.47, 0.53, 0.72, 0.78, 0.95}) {
    CAPTURE(ramp);
    CHECK(alpha_on_ramp(-3, ramp) == 1);
    CHECK(std::abs(alpha_on_ramp(-1.5, ramp) - ramp) < 0.03);
    for (int k = 0; k < 3; ++k) CHECK(alpha_on_ramp(1.5 * k, ramp) == (ramp > 0.25 * (k + 1)));
  }
}

TEST_CASE("the interleaved, Draco and meshopt boxes are unit cubes, red or with a logo a face") {
  if (lacks({Library::draco, Library::meshopt})) return;
  for (const std::string name : {"BoxInterleaved", "BoxInterleaved/glTF-Binary/BoxInterleaved.glb",
                                 "BoxDraco/Box_Draco.glb", "Meshopt/BoxTextured_meshopt.glb"}) {
    CAPTURE(name);
    const std::optional scene = feature_model(name);
    if (!scene) return;
    for (int face = 0; face < 6; ++face) {
      const glm::dvec3 out = glm::dmat3(face < 3 ? 1 : -1)[face % 3];
      const Frame frame = close_up(*scene, {.side = 2, .from = out});
      CHECK(share_of(frame.depth, [](glm::vec4 p) { return std::abs(p.r - 19.5) < 1e-3; }) == 0.25);
      CHECK(share_of(frame.normals,
                     [&](glm::vec4 p) { return glm::dot(glm::dvec3(p), out) > 0.999; }) == 0.25);
      const Texture& logo = scene->materials.at(0).base_map.texture;
      if (name.starts_with("Box")) {
        CHECK(share_of(frame.color, [](glm::vec4 p) { return p == glm::vec4(231, 0, 0, 255); }) ==
              0.25);
        continue;
      }
      const Image seen = convert(close_up(*scene, {.from = out}).color, kFloatRgba);
      double least_wrong = 1;
      // The faces have it turned and mirrored in various ways.
      for (int way = 0; way < 8; ++way) {
        least_wrong = std::min(
            least_wrong, share_where([&](int x, int y) {
              glm::vec2 uv = (((way & 4) != 0 ? glm::vec2(y, x) : glm::vec2(x, y)) + 0.5F) / 64.0F;
              uv = glm::abs(glm::vec2(way & 1, way >> 1 & 1) - uv);
              const Footprint footprint{uv, {1.0 / kSide, 0}, {0, 1.0 / kSide}};
              glm::vec4 texel;
              logo.sample({&footprint, 1}, {&texel, 1}, scene->materials[0].base_map.sampling);
              return largest_difference(texel, pixel(seen, x, y)) > 0.1;
            }));
      }
      CHECK(least_wrong < 0.01);
    }
  }
}

TEST_CASE("Cameras: a leaning square through a perspective and an orthographic camera") {
  const std::optional scene = feature_model("Cameras");
  if (!scene) return;
  REQUIRE(scene->cameras.size() == 2);
  const Camera lens{.eye = {0.5, 0.5, 3}, .target = {0.5, 0.5, 0}, .fov = glm::degrees(0.7)};
  const Camera parallel{.eye = lens.eye, .target = lens.target, .ortho_height = 2};
  const double lean = 2 * std::atan2(0.383, 0.924);
  for (int k = 0; k < 2; ++k) {
    const Image depth =
        Renderer()
            .render(*scene, scene->cameras[k], {.size = {kSide, kSide}, .outputs = {.depth = true}})
            .depth;
    CHECK(share_where([&](int x, int y) {
            const Hit hit =
                intersect(ray_through(k == 0 ? lens : parallel, depth.size(), {x, y}),
                          {{{0, 0, 0}, {1, 0, 0}, {0, std::cos(lean), -std::sin(lean)}}});
            const bool inside =
                std::max(std::abs(hit.weights.x - 0.5), std::abs(hit.weights.y - 0.5)) < 0.5;
            return std::abs(pixel(depth, x, y).r - (inside ? hit.depth : 0)) > 2e-3;
          }) < 0.001);
  }
}

TEST_CASE("MultiUVTest: the logo glows in the middle of each face, by the second uvs") {
  std::optional scene = feature_model("MultiUVTest");
  if (!scene) return;
  scene->ambient = glm::vec3(0);
  std::vector<glm::vec4> paints;
  for (int face = 0; face < 6; ++face) {
    const glm::dvec3 out = glm::dmat3(face < 3 ? 1 : -1)[face % 3];
    const double whole = share_of(close_up(*scene, {{}, 2, out, {}}).color, looks_green);
    const double middle = share_of(close_up(*scene, {{}, 1.4, out, {}}).color, looks_green);
    CHECK(whole > 0.02);
    CHECK(middle * 0.49 == doctest::Approx(whole).epsilon(0.1).scale(0));
    // The first uvs give each face a colour of its own.
    const glm::vec4 paint = pixel(close_up(*scene, {{}, 2, out}).color, 8, 8);
    CHECK(std::count(paints.begin(), paints.end(), paint) == 0);
    paints.push_back(paint);
  }
}

TEST_CASE("NegativeScaleTest: ticks on both rows, and mirrored spheres are lit as the others") {
  std::optional scene = feature_model("NegativeScaleTest/glTF-Binary/NegativeScaleTest.glb");
  if (!scene) return;
  scene->lights = {{.direction = {1, -1, -2}}};
  scene->environment = Environment::studio();
  const auto lit = [&](double x, double y, double side) {
    return close_up(*scene, {.center = {x, y, 0}, .side = side, .shading = {}}).color;
  };
  for (const double y : {2.68, 1.52}) {
    for (const double x : {0.007, 1.9})
      check_tick_as_in_sample(lit(x, y, 0.85), lit(3.828, y, 0.85));
  }
  for (const double y : {-1.0, -2.25, -3.5})
    CHECK(share_unlike(lit(1, y, 0.7), lit(3, y, 0.7), 12) < 0.02);
  const Image white = lit(3, -1, 0.7);
  CHECK(pixel(white, 12, 12).r > pixel(white, 52, 52).r + 30);
}

TEST_CASE("NormalTangentMirrorTest: every mapped dome shades as the real one, front and back") {
  std::optional scene = feature_model("NormalTangentMirrorTest");
  if (!scene) return;
  // Matt white, under three lights of pure colours, shows the whole normal.
  scene->materials.at(0) = {.normal_map = scene->materials[0].normal_map,
                            .double_sided = scene->materials[0].double_sided};
  scene->ambient = glm::vec3(0);
  for (const double z : {1.0, -1.0}) {
    scene->lights = {{.direction = {1, 0, -2 * z}, .color = {1, 0, 0}},
                     {.direction = {0, 1, -2 * z}, .color = {0, 1, 0}},
                     {.direction = {-1, -1, -2 * z}, .color = {0, 0, 1}}};
    const auto dome = [&](double x, double y) {
      return close_up(*scene, {{x, y, 0}, 0.1, {0, 0, z}, {}}).color;
    };
    for (const double y : {-0.8, -0.4, 0.0, 0.4, 0.8}) {
      const Image real = dome(0.3, y);
      CHECK(std::abs(pixel(real, 4, 32).r - pixel(real, 60, 32).r) > 30);
      for (const double x : {-0.955, -0.629, -0.291, 0.62, 0.941, 1.264}) {
        INFO("at ", x, ", ", y, " from z = ", z);
        CHECK(share_unlike(dome(x, y), real, 10) < 0.01);
      }
    }
  }
}

TEST_CASE("OrientationTest: each arrow points at the target of its colour") {
  const std::optional scene = feature_model("OrientationTest");
  if (!scene) return;
  for (int face = 0; face < 6; ++face) {
    const glm::dvec3 out = glm::dmat3(face < 3 ? 1 : -1)[face % 3];
    const glm::vec4 paint(231.0 * (face < 3 ? out : 1.0 + out), 255);
    const Image image = close_up(*scene, {.side = 9, .from = out}).color;
    // The arrow turns about the middle and is 3 long. The target starts there.
    std::array<glm::dvec2, 2> sums{};
    for (int i = 0; i < kSide * kSide; ++i) {
      const glm::dvec2 at = (glm::dvec2(i % kSide, std::floor(i / 64.0)) - 31.5) * (9.0 / kSide);
      if (pixel(image, i % kSide, i / kSide) == paint && glm::length(at) > 1.5)
        sums[glm::length(at) > 3 ? 1 : 0] += at;
    }
    CHECK(glm::dot(glm::normalize(sums[0]), glm::normalize(sums[1])) > std::cos(glm::radians(2.0)));
  }
}

TEST_CASE("SimpleSparseAccessor has three peaks, and TriangleWithoutIndices is its triangle") {
  const std::optional peaks = feature_model("SimpleSparseAccessor");
  if (!peaks) return;
  const auto wrong = [](const Scene& scene, double side, const auto& height) {
    const Image image = close_up(scene, {{side / 2, side / 2, 0}, side}).color;
    return share_where([&](int x, int y) {
      const double above = side - (y + 0.5) * side / kSide - height((x + 0.5) * side / kSide);
      return std::abs(above) > 1e-3 && (pixel(image, x, y).a > 0) != (above < 0);
    });
  };
  const std::array<double, 7> tops{1, 2, 1, 3, 1, 4, 1};
  CHECK(wrong(*peaks, 6, [&](double x) {
          const int k = static_cast<int>(x);
          return std::lerp(tops[k], tops[k + 1], x - k);
        }) == 0);
  if (const std::optional triangle = feature_model("TriangleWithoutIndices"))
    CHECK(wrong(*triangle, 1, [](double x) { return 1 - x; }) == 0);
}

TEST_CASE("TextureCoordinateTest: each square has its colour, and that corner of the image") {
  const std::optional data = public_data();
  const std::optional scene = feature_model("TextureCoordinateTest");
  if (!data || !scene) return;
  const Image image =
      load_image(*data / "gltf-tests/TextureCoordinateTest/glTF/TextureCoordinateTemplate.png");
  const std::array<glm::vec4, 4> paints{
      {{231, 231, 0, 255}, {231, 80, 0, 255}, {0, 111, 231, 255}, {0, 231, 0, 255}}};
  for (int k = 0; k < 4; ++k) {
    const glm::dvec2 corner(k & 1, k >> 1);
    const Image seen = close_up(*scene, {{1.4 * corner.x - 0.7, 0.7 - 1.4 * corner.y, 0}}).color;
    CHECK(share_of(seen, [&](glm::vec4 p) { return p == paints[k]; }) > 0.6);
    const auto inked = [](glm::vec4 p) { return std::max({p.r, p.g, p.b}) < 130; };
    CHECK(share_of(seen, inked) > 0.01);
    CHECK(share_where([&](int x, int y) {
            const glm::ivec2 at((0.6 * corner + 0.4 * (glm::dvec2(x, y) + 0.5) / 64.0) *
                                double(image.width()));
            return inked(pixel(seen, x, y)) && pixel(image, at.x, at.y).g > 128;
          }) == 0);
  }
}

TEST_CASE("TextureSettingsTest: each test of sides and wrapping looks like its sample") {
  const std::optional scene = feature_model("TextureSettingsTest");
  if (!scene) return;
  for (const double y : {2.545, 1.52, 0.467, -0.57, -1.604, -2.641, -3.678, -4.715}) {
    CAPTURE(y);
    check_tick_as_in_sample(close_up(*scene, {{0.455, y, 0}, 0.85}).color,
                            close_up(*scene, {{2.601, y, 0}, 0.85}).color);
  }
}

TEST_CASE("TextureTransformTest: no square is yellow, and each arrow points at its green mark") {
  const std::optional scene = feature_model("TextureTransformTest");
  if (!scene) return;
  const std::array<glm::bvec3, 3> bright{
      {{false, true, false}, {false, false, true}, {false, true, true}}};
  for (int k = 0; k < 3; ++k) {
    CHECK(share_of(close_up(*scene, {{1.1 * (k - 1), 0.55, 0}}).color, [&](glm::vec4 p) {
            return glm::greaterThan(glm::vec3(p), glm::vec3(128)) == bright[k];
          }) > 0.7);
  }
  // The marks, and the arrows' tails, from the middle of each square.
  const std::array<glm::dvec2, 3> marks{{{-0.079, -0.516}, {0.019, -0.019}, {-0.07, -0.25}}};
  const std::array<glm::dvec2, 3> tails{{{-0.44, 0.37}, {-0.43, 0.43}, {-0.34, 0.3}}};
  for (int k = 0; k < 3; ++k) {
    CAPTURE(k);
    const auto toward_mark = [&](double share) {
      return glm::dvec3(glm::dvec2(1.1 * (k - 1), -0.55) + glm::mix(tails[k], marks[k], share), 0);
    };
    for (const double share : {0.1, 0.4, 0.75})
      CHECK(looks_black(color_at(*scene, toward_mark(share))));
    CHECK(share_of(close_up(*scene, {toward_mark(1), 0.1}).color, looks_green) > 0.5);
  }
}

TEST_CASE("UnlitTest: the objects are evenly #FF7F00 and #007FFF, however they are lit") {
  std::optional scene = feature_model("UnlitTest");
  if (!scene) return;
  scene->lights = {{.direction = {1, -1, -1}}};
  for (const double x : {-1.2, 1.2}) {
    const Image image = close_up(*scene, {{x, 0, 0}, 2.2, {0, 0.4, 1}, {}}).color;
    // The file's factor is 0.5 to the power 2.2, which is 128.5 in sRGB.
    const glm::vec4 paint(x < 0 ? 255 : 0, 128.5, x < 0 ? 0 : 255, 255);
    CHECK(share_of(image, [](glm::vec4 p) { return p.a > 0; }) > 0.6);
    CHECK(share_of(image,
                   [&](glm::vec4 p) { return p.a > 0 && largest_difference(p, paint) > 1; }) == 0);
  }
}

TEST_CASE("VertexColorTest: the red, green and blue ticks are as their samples, with no cross") {
  const std::optional scene = feature_model("VertexColorTest");
  if (!scene) return;
  const std::array<double, 3> columns{-0.548, 0, 0.592};
  for (int c = 0; c < 3; ++c) {
    const Image test = close_up(*scene, {{columns[c], 0.3405, 0}, 0.44}).color;
    CHECK(share_of(test, [&](glm::vec4 p) { return p[c] > 200; }) > 0.05);
    CHECK(share_of(test, [&](glm::vec4 p) { return p[(c + 1) % 3] + p[(c + 2) % 3] > 0; }) == 0);
    check_same_mark(test, close_up(*scene, {{columns[c], -0.528, 0}, 0.44}).color);
  }
}

}  // namespace
}  // namespace weft::test
