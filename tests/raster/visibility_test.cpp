// What is skipped as hidden, and the order in which the rest is drawn, must never show.

#include <algorithm>
#include <cstring>

#include "reference/raster.h"

namespace weft::test {
namespace {

/// A bumpy sheet for pixel_camera(), on whole subpixels, with its triangles in no order.
MeshData bumpy_sheet(Random& random, glm::dvec2 first, int cells, double cell, double height) {
  MeshData mesh;
  const glm::dvec2 slope(random.between(-0.2, 0.2), random.between(-0.2, 0.2));
  for (int i = 0; i < (cells + 1) * (cells + 1); ++i) {
    const glm::dvec2 place =
        glm::dvec2(i % (cells + 1), i / (cells + 1)) + glm::dvec2(random.in_cube(0.3));
    const glm::dvec2 p = glm::round((first + place * cell) * 256.0) / 256.0;
    mesh.positions.push_back(
        at_pixel(p.x, p.y, height + glm::dot(slope, p) + random.between(0, cell / 4)));
  }
  std::vector<glm::uvec3> faces;
  for (int y = 0; y < cells; ++y) {
    for (int x = 0; x < cells; ++x) {
      const int corner = y * (cells + 1) + x;
      faces.emplace_back(corner, corner + 1, corner + cells + 1);
      faces.emplace_back(corner + 1, corner + cells + 2, corner + cells + 1);
    }
  }
  for (int i = static_cast<int>(faces.size()); i > 0; --i) {
    std::swap(faces[i - 1], faces[random.below(i)]);
    mesh.indices.insert(mesh.indices.end(), {faces[i - 1].x, faces[i - 1].y, faces[i - 1].z});
  }
  return mesh;
}

/// The two greatest heights at a pixel, and whose the first is.
struct Topmost {
  void offer(double own, int own_object, int own_face) {
    next = std::max(next, std::min(own, height));
    if (own > height) *this = {own, next, own_object, own_face};
  }

  double height = -1e9, next = -2e9;
  int object = -1, face = -1;
};

std::vector<Topmost> plain_depth_buffer(const Scene& scene, Size size) {
  std::vector<Topmost> pixels(static_cast<std::size_t>(size.width) * size.height);
  for (int object = 0; object < std::ssize(scene.objects); ++object) {
    const MeshData& mesh = scene.objects[object].mesh.data();
    for (int face = 0; face < std::ssize(mesh.indices) / 3; ++face) {
      std::array<glm::dvec3, 3> p{};
      FixedTriangle fixed{};
      for (int k = 0; k < 3; ++k) {
        p[k] = mesh.positions[mesh.indices[3 * face + k]] * glm::vec3(1, -1, 1);
        fixed[k] = glm::dvec2(p[k]) * 256.0;
      }
      const glm::dvec3 normal = glm::cross(p[1] - p[0], p[2] - p[0]);
      const glm::ivec2 low = glm::max(glm::min(glm::min(p[0], p[1]), p[2]), 0.0);
      const glm::ivec2 high = glm::max(glm::max(p[0], p[1]), p[2]);
      for (int y = low.y; y <= std::min(high.y, size.height - 1); ++y) {
        for (int x = low.x; x <= std::min(high.x, size.width - 1); ++x) {
          if (!covers(fixed, {x * 256, y * 256})) continue;
          const double height = glm::dot(normal, p[0] - glm::dvec3(x, y, 0)) / normal.z;
          pixels[y * size.width + x].offer(height, object, face);
        }
      }
    }
  }
  return pixels;
}

TEST_CASE("crossing sheets of large and tiny triangles show what a plain depth buffer does") {
  const Size size{150, 139};
  Random random(5);
  Scene scene;
  for (const double cell : {90.0, 1.3, 30.0, 9.0, 0.8, 4.0, 55.0, 2.2, 14.0, 3.0}) {
    const glm::dvec2 first = glm::dvec2(random.in_cube(50)) + 30.0;
    add(scene,
        bumpy_sheet(random, first, std::min(static_cast<int>(180 / cell), 60), cell,
                    random.between(0, 30)),
        {.base_color = random.color()});
  }
  const std::vector<Topmost> truth = plain_depth_buffer(scene, size);
  RenderOptions options = exact_options(size);
  options.outputs = {.object_ids = true, .face_ids = true};
  for_each_isa([&](Isa isa) {
    const Frame frame = Renderer({.isa = isa}).render(scene, pixel_camera(size), options);
    int wrong = 0;
    int ties = 0;
    for (std::size_t i = 0; i < truth.size(); ++i) {
      const bool right =
          frame.object_ids.ids[i] == truth[i].object && frame.face_ids.ids[i] == truth[i].face;
      if (!right) ++(truth[i].height - truth[i].next < 2e-3 ? ties : wrong);
    }
    CHECK(wrong == 0);
    CHECK(ties < 10);
  });
  options.antialiasing = 4;
  CHECK(same_bytes(Renderer({.threads = 1}).render(scene, pixel_camera(size), options).color,
                   Renderer({.threads = 5}).render(scene, pixel_camera(size), options).color));
}

TEST_CASE("at equal depth the order of a mesh's faces decides, however it is stored") {
  const Size size{100, 100};
  Random random(6);
  // A fine red sheet and a coarse green one, in one plane and one mesh.
  const auto sheets = [&](bool red_first) {
    MeshData both;
    for (const bool red : {red_first, !red_first}) {
      const MeshData sheet = bumpy_sheet(random, {-10, -10}, red ? 60 : 12, red ? 2 : 10, 0);
      for (const std::uint32_t index : sheet.indices) {
        both.positions.push_back(sheet.positions[index] * glm::vec3(1, 1, 0));
        both.colors.emplace_back(red, !red, 0, 1);
      }
    }
    return both;
  };
  for (const bool red_first : {true, false}) {
    for (const AlphaMode mode : {AlphaMode::opaque, AlphaMode::cutout, AlphaMode::blend}) {
      Scene scene;
      add(scene, sheets(red_first), {.alpha_mode = mode});
      const Image picture = Renderer().render(scene, pixel_camera(size), exact_options(size)).color;
      const int channel = red_first == (mode != AlphaMode::blend) ? 0 : 1;
      CHECK(count_pixels(picture, [&](glm::vec4 p) { return p[channel] > 0.99F; }) == 100 * 100);
    }
  }
}

TEST_CASE("copies of tilted triangles tie, whatever their size, neighbours and alpha mode") {
  const Size size{200, 200};
  Random random(8);
  for (const double cell : {1.7, 3.1, 11.0}) {
    const MeshData sheet = bumpy_sheet(random, {20, 20}, static_cast<int>(150 / cell), cell, 0);
    MeshData some = sheet;
    some.indices.resize(sheet.indices.size() / 3 / 40 * 3);
    for (const AlphaMode mode : {AlphaMode::opaque, AlphaMode::cutout, AlphaMode::blend}) {
      // A later copy is hidden, unless it is blended, and then the earlier one is.
      Scene both;
      add(both, sheet, {.base_color = kBlack});
      add(both, some, {.alpha_mode = mode});
      Scene expected = both;
      if (mode == AlphaMode::blend) {
        expected.objects[0].transform[3].z = -50;
      } else {
        expected.objects.pop_back();
      }
      RenderOptions options = exact_options(size);
      options.antialiasing = cell < 2 ? 1 : 4;
      for_each_isa([&](Isa isa) {
        Renderer renderer({.isa = isa});
        CHECK(largest_difference(renderer.render(both, pixel_camera(size), options).color,
                                 renderer.render(expected, pixel_camera(size), options).color) <
              1e-6);
      });
    }
  }
}

TEST_CASE("a surface that is only projected on shows the background elsewhere") {
  Scene scene;
  add(scene, pixel_rectangle({0, 0}, {30, 30}), {.only_projected = true});
  RenderOptions options = exact_options({40, 40});
  options.background = {0, 0, 1, 1};
  const Image picture = Renderer().render(scene, pixel_camera(options.size), options).color;
  CHECK(count_pixels(picture, [&](glm::vec4 p) { return p == options.background; }) == 40 * 40);
}

TEST_CASE("a gap that holds one sample shows what is behind a wall") {
  const Size size{70, 70};
  Random random(7);
  // Around the last of four samples of pixel (37, 21), which is 5/8 across it and 7/8 down.
  const glm::dvec2 low(37.6, 21.85);
  const glm::dvec2 high(37.65, 21.9);
  for (const double cell : {1.0, 40.0}) {
    Scene scene;
    // Enough walls for the renderer to stop and see what they hide.
    for (const double z : {100.0, 101.0}) {
      for (const auto& [first, end] : {std::pair<glm::dvec2, glm::dvec2>{{-1, -1}, {low.x, 71}},
                                       {{high.x, -1}, {71, 71}},
                                       {{low.x, -1}, {high.x, low.y}},
                                       {{low.x, high.y}, {high.x, 71}}})
        add(scene, pixel_rectangle(first, end, z), {.base_color = kBlack});
    }
    add(scene, bumpy_sheet(random, glm::dvec2(37, 21) - 15.0 * cell, 30, cell, 0));
    RenderOptions options = exact_options(size);
    options.antialiasing = 4;
    for_each_isa([&](Isa isa) {
      const Image picture = Renderer({.isa = isa}).render(scene, pixel_camera(size), options).color;
      CHECK(pixel(picture, 37, 21).r == doctest::Approx(0.25));
      CHECK(count_pixels(picture, [](glm::vec4 p) { return p.r > 0; }) == 1);
    });
  }
}

TEST_CASE("a frame too large for the cache is stored whole at any alignment") {
  const Size size{1301, 830};
  Scene scene;
  add(scene, pixel_rectangle({100, 50}, {901, 701}), {.base_color = {1, 0, 1, 1}});
  const std::size_t stride = 3 * size.width + 2;
  std::vector<std::uint8_t> expected(1 + stride * size.height, 7);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const bool inside = x >= 100 && x <= 900 && y >= 50 && y <= 700;
      const glm::u8vec3 color = inside ? glm::u8vec3(255, 0, 255) : glm::u8vec3(0, 255, 0);
      std::memcpy(&expected[1 + y * stride + 3 * x], &color, 3);
    }
  }
  for_each_isa([&](Isa isa) {
    std::vector<std::uint8_t> bytes(expected.size(), 7);
    Renderer({.isa = isa})
        .render_into({&bytes[1], size, {3}, stride}, scene, pixel_camera(size),
                     {.shading = Shading::unlit, .background = {0, 1, 0, 1}});
    CHECK(bytes == expected);
  });
}

TEST_CASE("an empty scene has empty outputs") {
  const Frame frame = Renderer().render(
      {}, {}, {.size = {70, 9}, .outputs = {.depth = true, .normals = true, .face_ids = true}});
  CHECK(count_pixels(frame.depth, [](glm::vec4 p) { return p.r != 0; }) == 0);
  CHECK(count_pixels(frame.normals, [](glm::vec4 p) { return glm::vec3(p) != glm::vec3(0); }) == 0);
  CHECK(std::count(frame.face_ids.ids.begin(), frame.face_ids.ids.end(), -1) == 70 * 9);
}

}  // namespace
}  // namespace weft::test
