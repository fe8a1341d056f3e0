// Mappings that are not projective, patches, and mosaics.

#include <cmath>

#include "reference/raster.h"
#include "scenes/shapes.h"

namespace weft::test {
namespace {

using List = std::vector<glm::dvec2>;

/// Each pixel holds its own position, so a warp of it shows where each was sampled.
Image positions(Size size) {
  return make_image(size, kFloatRgba, [](int x, int y) { return glm::vec4(x, y, 0, 1); });
}

glm::dvec2 source_of(const Mapping& mapping, int x, int y) {
  return pixel(warp(positions({100, 80}), mapping, {.filter = Filter::bilinear}), x, y);
}

double mean_difference(const Image& a, const Image& b) {
  double sum = 0;
  for (int i = 0; i < a.width() * a.height(); ++i)
    sum += largest_difference(pixel(a, i % a.width(), i / a.width()),
                              pixel(b, i % a.width(), i / a.width()));
  return sum / (a.width() * a.height());
}

TEST_CASE("a coordinate map, a function and a mesh filter as the same matrix does") {
  const Image source = random_image({200, 150}, {3}, 1);
  const Affine affine =
      Affine::scaling({0.3, 0.12}).then(Affine::rotation(20)).then(Affine::translation({2, 26}));
  const Affine back = affine.inverse();
  const Size size{64, 48};
  const Image map = make_image(size, {3, ComponentType::f32}, [&](int x, int y) {
    return glm::vec4(back({x, y}), 0, 0);
  });
  List from;
  List to;
  for (int i = 0; i < 12; ++i)
    to.push_back(affine(from.emplace_back(i % 4 * 80 - 20, (i >> 2) * 100 - 25)));
  for_each_isa([&](Isa isa) {
    const WarpOptions options{.size = size, .execution = {.isa = isa}};
    const Image expected = warp(source, affine, options);
    for (const Mapping& mapping :
         {Mapping::coordinates(map), Mapping::from_inverse(back), Mapping::mesh({4, 3}, from, to),
          Mapping::mesh({4, 3}, from, to, true)}) {
      CHECK(largest_difference(warp(source, mapping, options), expected) <= 1);
    }
  });
}

TEST_CASE("a prepared mapping gives the same bytes, at its own size and at any other") {
  const Image source = random_image({300, 70}, {4}, 1);
  const Mapping lens = Mapping::undistort({.focal = {200, 200}, .center = {150, 35}, .k1 = 0.2});
  const Mapping prepared = lens.prepared({290, 66});
  for (const Size size : {Size{290, 66}, Size{310, 40}}) {
    for (const Filter filter : {Filter::bilinear, Filter::ewa}) {
      const WarpOptions options{.size = size, .filter = filter};
      CHECK(same_bytes(warp(source, prepared, options), warp(source, lens, options)));
    }
  }
  CHECK(fit_output(prepared, source.size()).size == fit_output(lens, source.size()).size);
  CHECK_ERROR(lens.prepared({0, 5}), "needs at least one pixel");
}

TEST_CASE("a cut in a coordinate map does not blur, and NaN is nowhere") {
  const Image source = random_image({64, 8}, {3}, 2);
  const Image map = make_image({64, 8}, {3, ComponentType::f32}, [](int x, int y) {
    return glm::vec4(x == 5 ? NAN : static_cast<float>((x + 32) % 64), y, 0, 0);
  });
  const Image image = warp(source, Mapping::coordinates(map), {.filter = Filter::trilinear});
  for (const int x : {4, 6, 31, 32}) CHECK(pixel(image, x, 3) == pixel(source, (x + 32) % 64, 3));
  CHECK(pixel(image, 5, 3) == glm::vec4(0, 0, 0, 255));
}

TEST_CASE("meshes, bilinear mappings and lenses send points where they should") {
  const List from{{0, 0},   {50, 0}, {99, 0},  {0, 40}, {50, 40},
                  {99, 40}, {0, 79}, {50, 79}, {99, 79}};
  List to = from;
  to[4] = {66, 30};
  for (const bool smooth : {false, true})
    CHECK(glm::distance(source_of(Mapping::mesh({3, 3}, from, to, smooth), 66, 30), from[4]) <
          1e-3);
  CHECK(glm::distance(source_of(Mapping::mesh({3, 3}, from, to), 58, 15), {50, 20}) < 1e-3);

  const Bilinear bilinear{{4, 2}, {0.7, 0.1}, {0.1, 0.6}, {0.002, 0.001}};
  CHECK(glm::distance(bilinear(source_of(Mapping::bilinear(bilinear, {50, 40}), 60, 33)),
                      {60, 33}) < 1e-3);

  const Lens lens{.focal = {100, 100}, .center = {50, 40}, .k1 = -0.2};
  CHECK(glm::distance(source_of(Mapping::undistort(lens), 90, 70),
                      {50 + 40 * 0.95, 40 + 30 * 0.95}) < 1e-3);
  CHECK(glm::distance(source_of(Mapping::distort(lens).then(Mapping::undistort(lens)), 90, 70),
                      {90, 70}) < 1e-3);
  CHECK_ERROR(warp(positions({9, 9}), Mapping::distort(lens), {.method = WarpMethod::splat}),
              "only the inverse method");
  CHECK_ERROR(Mapping::mesh({3, 4}, from, to), "3x4 points, but has 9");
}

TEST_CASE("a fitted output holds the whole source and little more") {
  CHECK(fit_output(Affine::rotation(90), {30, 20}).size == Size{20, 30});
  const Image white = make_image({60, 40}, {2}, [](int, int) { return glm::vec4(255); });
  const FittedMapping fitted = fit_output(Affine::rotation(30, {-500, 70}), white.size());
  const Image image = warp(white, fitted.mapping, {.size = fitted.size});
  double area = 0;
  for (int i = 0; i < image.width() * image.height(); ++i)
    area += pixel(image, i % image.width(), i / image.width()).a / 255;
  CHECK(area == doctest::Approx(2400).epsilon(0.001));
  CHECK(fitted.size.width <= 60 * std::cos(M_PI / 6) + 20 + 2);
  CHECK_ERROR(fit_output(Projective::from_rows({1, 0, 0, 0, 1, 0, 0, -0.1, 1}), {30, 20}),
              "horizon");
}

TEST_CASE("patches, folded or not, match the renderer's picture of a fine mesh") {
  const Image source = make_image({64, 48}, {3}, [](int x, int y) {
    return glm::vec4(4 * x, 5 * y, 128 + 100 * std::sin(x / 5.0) * std::cos(y / 4.0), 255);
  });
  const CurvedPatch saddle{{{-1, 1, 1.2}, {1, 1, -1.2}, {-1, -1, -1.2}, {1, -1, 1.2}}};
  const CurvedPatch hump{{{-1, 1, -1},
                          {0, 1.2, 0.3},
                          {1, 1, -1},
                          {-1.2, 0, 0},
                          {0, 0, 1.4},
                          {1.2, 0, 0},
                          {-1, -1, -1},
                          {0, -1.2, 0.3},
                          {1, -1, -1}}};
  const Size size{96, 80};
  for (const CurvedPatch& patch : {saddle, hump}) {
    Scene scene;
    add(scene,
        demos::surface(48, 48,
                       [&](double u, double v) {
                         return patch({u, v});
                       }),
        {.base_map = {Texture(source, {Wrap::clamp, Wrap::clamp}), {Filter::ewa}},
         .specular = glm::vec3(0.25F),
         .shininess = 40});
    scene.ambient = glm::vec3(0.1F);
    // Each camera favours another of the four orders.
    for (const Camera& camera :
         {Camera{.eye = {0, 0, 5}}, Camera{.eye = {4, 1, 2}}, Camera{.eye = {1, 4, 2}},
          Camera{.eye = {4, 1, 2}, .up = {0, 0, 1}}}) {
      for (const bool lit : {false, true}) {
        scene.lights.assign(lit ? 1 : 0, {.direction = {-1, -1, -2}});
        const RenderOptions options{.size = size,
                                    .shading = lit ? Shading::phong : Shading::unlit,
                                    .antialiasing = 8,
                                    .background = kBlack,
                                    .format = {3}};
        const Image found =
            warp_patch(source, patch, camera, {.size = size, .lights = scene.lights}).color;
        CHECK(mean_difference(found, Renderer().render(scene, camera, options).color) < 1.2);
      }
    }
  }
  CHECK_ERROR(warp_patch(source, {{{0, 0, 0}}}, {}), "4 or 9 points");
}

TEST_CASE(
    "a mosaic of two crops is the whole, and a change in exposure is spread over the overlap") {
  const Image whole = random_image({100, 40}, {3}, 3);
  const Projective shift = Affine::translation({30, 0});
  const std::array<MosaicPiece, 2> crops{
      {{{whole.row(0), {70, 40}, {3}, 300}}, {{whole.row(0) + 90, {70, 40}, {3}, 300}, shift}}};
  CHECK(largest_difference(mosaic(crops, {.sampling = {Filter::bicubic}}), whole) == 0);

  const Image dark = make_image({70, 40}, {1}, [](int, int) { return glm::vec4(100); });
  const Image light = make_image({70, 40}, {1}, [](int, int) { return glm::vec4(140); });
  const Image joined = mosaic(std::array<MosaicPiece, 2>{{{dark}, {light, shift}}});
  CHECK((pixel(joined, 29, 0).r == 100 && pixel(joined, 70, 39).r == 140));
  for (int x = 1; x < 100; ++x)
    CHECK(std::abs(pixel(joined, x, 7).r - pixel(joined, x - 1, 7).r - 1) <= 2);
}

}  // namespace
}  // namespace weft::test
