// Which pixels a primitive covers.

#include <algorithm>
#include <cmath>

#include "reference/raster.h"
#include "scenes/shapes.h"

namespace weft::test {
namespace {

/// Each triangle's red is its number, and later ones are nearer.
Scene numbered(const std::vector<FixedTriangle>& triangles) {
  Scene scene;
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    MeshData mesh;
    for (const glm::dvec2 p : triangles[i])
      mesh.positions.push_back(at_pixel(p.x / 256, p.y / 256, static_cast<double>(i)));
    add(scene, mesh, {.base_color = {i + 1, 0, 0, 1}});
  }
  return scene;
}

int top_triangle(const std::vector<FixedTriangle>& triangles, glm::i64vec2 point) {
  int i = static_cast<int>(triangles.size());
  while (i > 0 && !covers(triangles[i - 1], point)) --i;
  return i;
}

int wrong_pixels(const Image& image, const std::vector<FixedTriangle>& triangles) {
  int wrong = 0;
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      wrong +=
          pixel(image, x, y).r == static_cast<float>(top_triangle(triangles, {x * 256, y * 256}))
              ? 0
              : 1;
    }
  }
  return wrong;
}

/// Largest first. Half have their corners on a grid of half pixels, so that ties are common.
std::vector<FixedTriangle> random_triangles(
    Size size, std::initializer_list<std::pair<int, double>> counts_and_radii, unsigned seed) {
  Random random(seed);
  std::vector<FixedTriangle> triangles;
  for (const auto& [count, radius] : counts_and_radii) {
    for (int i = 0; i < count; ++i) {
      const glm::dvec2 center{random.between(0, size.width), random.between(0, size.height)};
      const double step = i % 2 == 0 ? 128 : 1;
      for (glm::i64vec2& corner : triangles.emplace_back()) {
        corner = glm::round((center + glm::dvec2(random.in_cube(radius))) * 256.0 / step) * step;
      }
    }
  }
  return triangles;
}

/// A square of `cells` x `cells` with jittered vertices, each cell cut along either diagonal.
MeshData jittered_grid(int cells, Random& random) {
  MeshData mesh;
  for (int y = 0; y <= cells; ++y) {
    for (int x = 0; x <= cells; ++x) {
      mesh.positions.emplace_back(
          (glm::dvec2(x, y) + glm::dvec2(random.in_cube(0.24))) * (2.0 / cells) - 1.0, 0);
      mesh.colors.emplace_back(glm::vec3(random.color()), 0.5F);
      if (x == cells || y == cells) continue;
      const std::uint32_t a = y * (cells + 1) + x;
      const std::uint32_t c = a + cells + 1;
      const bool flip = random.below(2) == 0;
      mesh.indices.insert(mesh.indices.end(),
                          {a, a + 1, flip ? c : c + 1, flip ? a + 1 : a, c + 1, c});
    }
  }
  return mesh;
}

TEST_CASE("triangles of every size cover exactly the pixels that the top-left rule gives") {
  const Size size{203, 150};
  const auto triangles =
      random_triangles(size, {{3, 5000}, {8, 200}, {30, 30}, {100, 5}, {400, 1.5}, {200, 0.6}}, 1);
  const Scene scene = numbered(triangles);
  for_each_isa([&](Isa isa) {
    CHECK(wrong_pixels(
              Renderer({.isa = isa}).render(scene, pixel_camera(size), exact_options(size)).color,
              triangles) == 0);
  });
}

TEST_CASE("coverage is exact along the longest sides") {
  for (const Size size : {Size{16384, 9}, Size{9, 16384}}) {
    const auto triangles = random_triangles(size, {{10, 7500}, {10, 300}, {20, 2}}, 2);
    for_each_isa([&](Isa isa) {
      CHECK(wrong_pixels(Renderer({.isa = isa})
                             .render(numbered(triangles), pixel_camera(size), exact_options(size))
                             .color,
                         triangles) == 0);
    });
  }
}

TEST_CASE("a long thin triangle is exact across the largest frame") {
  const Size size{16384, 16384};
  const FixedTriangle sliver{
      {{-3 * 256 + 7, 11}, {16390 * 256, 16380 * 256 + 129}, {16383 * 256 + 1, 16386 * 256}}};
  RenderOptions options = exact_options(size);
  options.format = {1, ComponentType::u8};
  const Image image = Renderer().render(numbered({sliver}), pixel_camera(size), options).color;
  int wrong = 0;
  int covered = 0;
  for (int y = 0; y < size.height; ++y) {
    for (int x = std::max(y - 16, 0); x < std::min(y + 16, size.width); ++x) {
      const bool expected = covers(sliver, {x * 256, y * 256});
      covered += expected ? 1 : 0;
      wrong += expected == (image.row(y)[x] != 0) ? 0 : 1;
    }
  }
  CHECK(covered > 50000);
  CHECK(wrong == 0);
}

TEST_CASE("a jittered mesh covers each pixel exactly once") {
  for_each_method([](Renderer& renderer, Interpolator interpolator) {
    Random random(3);
    for (const int cells : {3, 24, 150}) {
      const MeshData grid = jittered_grid(cells, random);
      // Tilted, and far larger than the view, so that some of it is clipped.
      const Camera camera{.eye = {random.between(-0.1, 0.1), -0.2, 0.25},
                          .up = {random.between(-0.3, 0.3), 1, 0},
                          .fov = 35};
      for (const AlphaMode mode : {AlphaMode::blend, AlphaMode::opaque}) {
        Scene scene;
        add(scene, grid, {.alpha_mode = mode, .double_sided = false});
        const Image image =
            renderer.render(scene, camera, exact_options({97, 83}, interpolator)).color;
        const float once = mode == AlphaMode::blend ? 0.5F : 1.0F;
        CHECK(count_pixels(image, [&](glm::vec4 p) { return p.a != once; }) == 0);
      }
    }
  });
}

TEST_CASE("a mesh of triangles smaller than a pixel has no cracks, at any sample count") {
  Random random(4);
  Scene scene;
  add(scene, jittered_grid(130, random));
  for_each_isa([&](Isa isa) {
    for (const int samples : {1, 4, 8}) {
      RenderOptions options = exact_options({70, 70});
      options.antialiasing = samples;
      const Image image =
          Renderer({.isa = isa}).render(scene, {.ortho_height = 1.9}, options).color;
      CHECK(count_pixels(image, [](glm::vec4 p) { return p.a != 1; }) == 0);
    }
  });
}

TEST_CASE("a camera inside a closed mesh sees no background") {
  // A cube's corners, pushed about, with every face sharing them.
  Random shape(5);
  MeshData hull{.topology = Topology::polygons,
                .indices = {0, 1, 3, 2, 4, 6, 7, 5, 0, 4, 5, 1, 2, 3, 7, 6, 0, 2, 6, 4, 1, 5, 7, 3},
                .polygon_sizes = {4, 4, 4, 4, 4, 4}};
  for (int k = 0; k < 8; ++k) {
    hull.positions.emplace_back(glm::dvec3(k & 1, k >> 1 & 1, k >> 2) * 2.0 - 1.0 +
                                shape.in_cube(0.1));
    hull.colors.push_back(shape.color());
  }
  Scene scene;
  add(scene, hull, {.base_color = {1, 1, 1, 0.5F}, .alpha_mode = AlphaMode::blend});
  for_each_method([&](Renderer& renderer, Interpolator interpolator) {
    Random random(6);
    for (int trial = 0; trial < 12; ++trial) {
      Camera camera{.eye = random.in_cube(0.8),
                    .target = random.in_cube(3),
                    .up = random.in_cube(1),
                    .fov = random.between(5, 150)};
      if (trial % 2 == 0) camera.near_plane = 0.01;
      const Image image =
          renderer.render(scene, camera, exact_options({90, 70}, interpolator)).color;
      CHECK(count_pixels(image, [](glm::vec4 p) { return p.a != 0.5F; }) == 0);
    }
  });
}

TEST_CASE("a floor that runs behind the camera is clipped where the planes cut it") {
  const Size size{120, 90};
  Scene scene;
  MeshData floor = demos::rectangle({-1000, 0, -1000}, {2000, 0, 0}, {0, 0, 2000});
  floor.colors.assign(4, glm::vec4(1));
  add(scene, floor);
  for_each_method([&](Renderer& renderer, Interpolator interpolator) {
    Random random(7);
    for (int trial = 0; trial < 4; ++trial) {
      const Camera camera{.eye = {0, 1, 0},
                          .target = {random.between(-1, 1), 0.7, -1},
                          .up = {random.between(-1, 1), 1, 0},
                          .fov = 70,
                          .near_plane = 1.5,
                          .far_plane = 9};
      const Image image = renderer.render(scene, camera, exact_options(size, interpolator)).color;
      int wrong = 0;
      for (int y = 0; y < size.height; ++y) {
        for (int x = 0; x < size.width; ++x) {
          const Ray ray = ray_through(camera, size, {x, y});
          const double depth = -ray.origin.y / ray.direction.y;
          if (std::abs(depth - 1.5) < 0.002 || std::abs(depth - 9) < 0.02) continue;
          wrong += (pixel(image, x, y).a == 1) == (depth > 1.5 && depth < 9) ? 0 : 1;
        }
      }
      CHECK(wrong == 0);
      CHECK(count_pixels(image, [](glm::vec4 p) { return p == glm::vec4(1); }) > 1000);
    }
  });
}

TEST_CASE("NaN, infinite and zero-area triangles do no harm") {
  MeshData good = demos::sphere(8);
  MeshData mixed = good;
  Random random(8);
  for (int i = 0; i < 300; ++i) {
    std::array<glm::vec3, 3> corners{random.in_cube(3), random.in_cube(3), random.in_cube(3)};
    constexpr std::array kBad{NAN, HUGE_VALF, -HUGE_VALF};
    if (i % 2 == 0) corners[random.below(3)][random.below(3)] = kBad[random.below(3)];
    if (i % 2 == 1) corners[i % 3] = corners[(i + 1) % 3];
    for (const glm::vec3& corner : corners) {
      mixed.indices.push_back(mixed.positions.size());
      mixed.positions.push_back(corner);
      mixed.normals.emplace_back(NAN);
      mixed.uvs.emplace_back(HUGE_VALF);
    }
  }
  const Material material{.base_map = {Texture(random_image({9, 9}, {3}, 1))}};
  Scene clean;
  Scene dirty;
  add(clean, good, material);
  add(dirty, mixed, material);
  add(dirty, good, material, glm::dmat4(NAN));
  for_each_method([&](Renderer& renderer, Interpolator interpolator) {
    const RenderOptions options{.size = {80, 60}, .interpolator = interpolator};
    const Camera camera{.eye = {0.3, 0.4, 2.5}, .near_plane = 0.1};
    CHECK(same_bytes(renderer.render(clean, camera, options).color,
                     renderer.render(dirty, camera, options).color));
  });
}

TEST_CASE("huge coordinates and wild attributes are drawn without a fault") {
  Random random(9);
  MeshData mesh;
  for (int i = 0; i < 150; ++i) {
    const auto wild = [&] { return random.in_cube(std::pow(10.0, random.between(-38, 38))); };
    mesh.positions.emplace_back(i % 3 == 0 ? wild() : random.in_cube(2));
    mesh.uvs.emplace_back(i % 7 == 0 ? glm::dvec3(NAN) : wild());
    mesh.normals.emplace_back(wild());
  }
  Scene scene;
  add(scene, mesh, {.base_map = {Texture(random_image({9, 5}, {3}, 1))}});
  for_each_method([&](Renderer& renderer, Interpolator interpolator) {
    const Image image = renderer
                            .render(scene, {.eye = {0, 0, 3}, .near_plane = 0.1},
                                    {.size = {70, 70}, .interpolator = interpolator})
                            .color;
    CHECK(count_pixels(image, [](glm::vec4 p) { return p.a != 255; }) == 0);
  });
}

TEST_CASE("back faces are culled, also under a mirroring transform") {
  const Size size{8, 8};
  for (const double x : {1.0, -1.0}) {
    for (const double side : {1.0, -1.0}) {
      Scene scene;
      add(scene, demos::rectangle({-1, 1, 0}, {2, 0, 0}, {0, -2, 0}), {.double_sided = false},
          glm::scale(glm::dmat4(1), {x, 1, 1}));
      const Image image =
          Renderer().render(scene, {.eye = {0, 0, side}}, exact_options(size)).color;
      CHECK(pixel(image, 4, 4).a == (side > 0 ? 1 : 0));
    }
  }
}

TEST_CASE("a convex polygon covers what its sides enclose") {
  const Size size{100, 100};
  MeshData heptagon{.topology = Topology::polygons, .polygon_sizes = {7}};
  for (int k = 0; k < 7; ++k)
    heptagon.positions.push_back(
        at_pixel(50 + 45 * std::cos(k * 2 * M_PI / 7), 50 + 45 * std::sin(k * 2 * M_PI / 7)));
  Scene scene;
  add(scene, heptagon);
  const Image image = Renderer().render(scene, pixel_camera(size), exact_options(size)).color;
  CHECK(count_pixels(image, [](glm::vec4 p) { return p.a == 1; }) ==
        doctest::Approx(3.5 * 45 * 45 * std::sin(2 * M_PI / 7)).epsilon(0.005));
}

TEST_CASE("a thin line has one pixel in each column, and its colour runs from end to end") {
  const Size size{120, 60};
  Scene scene;
  add(scene, {.topology = Topology::lines,
              .positions = {at_pixel(9.5, 10.2), at_pixel(109.5, 47.2)},
              .colors = {kBlack, glm::vec4(1)}});
  for_each_method([&](Renderer& renderer, Interpolator interpolator) {
    const Image image =
        renderer.render(scene, pixel_camera(size), exact_options(size, interpolator)).color;
    CHECK(count_pixels(image, [](glm::vec4 p) { return p.a == 1; }) == 100);
    for (int x = 10; x < 110; x += 7) {
      const double share = (x - 9.5) / 100;
      const glm::vec4 found = pixel(image, x, static_cast<int>(std::lround(10.2 + 37 * share)));
      CHECK(largest_difference(found, {share, share, share, 1}) < 0.003);
    }
  });
}

TEST_CASE("a line from behind the camera ends at its vanishing point") {
  const Size size{101, 101};
  Scene scene;
  add(scene, {.topology = Topology::lines,
              .positions = {{0, -1, 50}, {0, -1, -1e5}},
              .colors = {glm::vec4(1), glm::vec4(1)}});
  for_each_method([&](Renderer& renderer, Interpolator interpolator) {
    const Image image = renderer.render(scene, {}, exact_options(size, interpolator)).color;
    CHECK(count_pixels(image, [](glm::vec4 p) { return p.a > 0; }) ==
          doctest::Approx(50).epsilon(0.03));
    CHECK(pixel(image, 50, 100) == glm::vec4(1));
    CHECK(pixel(image, 50, 48) == kClear);
  });
}

TEST_CASE("points are squares of their size") {
  const Size size{70, 70};
  for (const AlphaMode mode : {AlphaMode::opaque, AlphaMode::blend}) {
    Scene scene;
    add(scene,
        {.topology = Topology::points,
         .positions = {at_pixel(63.5, 20.3), at_pixel(11.2, 40)},
         .colors = {{1, 0, 0, 1}, {0, 1, 0, 1}}},
        {.alpha_mode = mode});
    for (const float side : {1.0F, 3.0F, 8.0F}) {
      RenderOptions options = exact_options(size);
      options.point_size = side;
      const Image image = Renderer().render(scene, pixel_camera(size), options).color;
      CHECK(count_pixels(image, [](glm::vec4 p) { return p.r == 1; }) == side * side);
      CHECK(count_pixels(image, [](glm::vec4 p) { return p.g == 1; }) == side * side);
      CHECK(pixel(image, 11, 40).g == 1);
    }
  }
}

TEST_CASE("antialiased coverage is the share of samples inside") {
  const Size size{90, 70};
  const auto triangles = random_triangles(size, {{2, 90}, {20, 12}, {150, 1.5}}, 10);
  const std::vector<glm::i64vec2> offsets{{-32, -96}, {96, -32}, {-96, 32}, {32, 96}};
  RenderOptions options = exact_options(size);
  options.antialiasing = 4;
  for (const AlphaMode mode : {AlphaMode::opaque, AlphaMode::cutout, AlphaMode::blend}) {
    Scene scene = numbered(triangles);
    for (Material& material : scene.materials) material.alpha_mode = mode;
    for_each_isa([&](Isa isa) {
      const Image image = Renderer({.isa = isa}).render(scene, pixel_camera(size), options).color;
      const Image expected = make_image(size, kFloatRgba, [&](int x, int y) {
        glm::vec4 sum(0);
        for (const glm::i64vec2 offset : offsets) {
          const int top = top_triangle(triangles, glm::i64vec2(x * 256, y * 256) + offset);
          if (top > 0) sum += glm::vec4(top, 0, 0, 1);
        }
        return sum.a > 0 ? glm::vec4(sum.r / sum.a, 0, 0, sum.a / 4) : kClear;
      });
      CHECK(largest_difference(image, expected) < 1e-3);
    });
  }
}

}  // namespace
}  // namespace weft::test
