// Depth, normals, ids and barycentrics, and cameras in OpenCV's form.

#include <set>

#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr Outputs kAll{true, true, true, true, true, false};

MeshData wall(float z, float half) {
  return {.positions = {{-half, -half, z}, {half, -half, z}, {half, half, z}, {-half, half, z}},
          .indices = {0, 1, 2, 0, 2, 3}};
}

/// OpenCV's model, written out from its documentation.
struct OpenCvCamera {
  std::array<double, 9> k{410, 3, 171.25, 0, 395, 108.5, 0, 0, 1};
  glm::dmat3 r{glm::rotate(glm::dmat4(1), 0.7, glm::dvec3(1, 2, 0.5))};
  glm::dvec3 t{0.3, -0.2, 4};
  std::array<double, 5> d{};
  Size size{320, 240};

  [[nodiscard]] Camera camera() const {
    std::array<double, 9> rows{};
    for (int i = 0; i < 9; ++i) rows[i] = r[i % 3][i / 3];
    return Camera::from_opencv(size, k, rows, t, d);
  }
  [[nodiscard]] glm::dvec2 project(const glm::dvec3& world) const {
    const glm::dvec3 p = r * world + t;
    const double x = p.x / p.z;
    const double y = p.y / p.z;
    const double r2 = x * x + y * y;
    const double radial = 1 + r2 * (d[0] + r2 * (d[1] + r2 * d[4]));
    const double u = x * radial + 2 * d[2] * x * y + d[3] * (r2 + 2 * x * x);
    const double v = y * radial + d[2] * (r2 + 2 * y * y) + 2 * d[3] * x * y;
    return {k[0] * u + k[1] * v + k[2], k[4] * v + k[5]};
  }
};

TEST_CASE("a plane at 2 m has depth 2, and nothing has depth 0") {
  Scene scene;
  add(scene, wall(-2, 0.5F));
  for_each_isa([&](Isa isa) {
    for (const std::optional<double> ortho : {std::optional<double>(), std::optional(2.0)}) {
      const Camera camera{.eye = {0, 0, 0}, .target = {0, 0, -1}, .fov = 60, .ortho_height = ortho};
      const Frame frame =
          Renderer({.isa = isa})
              .render(scene, camera, {.size = {101, 75}, .antialiasing = 4, .outputs = kAll});
      const int on =
          count_pixels(frame.depth, [](glm::vec4 d) { return std::abs(d.r - 2) < 1e-4; });
      const int off = count_pixels(frame.depth, [](glm::vec4 d) { return d.r == 0; });
      CHECK(on > 900);
      CHECK(on + off == 101 * 75);
      CHECK(largest_difference(pixel(frame.normals, 50, 37), {0, 0, 1, 1}) < 1e-5);
      CHECK(frame.object_ids.at(0, 0) == -1);
      CHECK(frame.face_ids.at(0, 0) == -1);
    }
  });
}

TEST_CASE("ids stay whole with antialiasing, and alpha is coverage") {
  Scene scene;
  add(scene, pixel_rectangle({2.25, 2}, {10.5, 14}));
  add(scene, pixel_rectangle({10.5, 2}, {19.75, 14}));
  scene.objects[1].id = 40;
  for (const int samples : {4, 8}) {
    RenderOptions options = exact_options({24, 16});
    options.antialiasing = samples;
    options.outputs = kAll;
    const Frame frame = Renderer().render(scene, pixel_camera(options.size), options);
    CHECK(std::set(frame.object_ids.ids.begin(), frame.object_ids.ids.end()) ==
          std::set{-1, 0, 40});
    CHECK(std::set(frame.face_ids.ids.begin(), frame.face_ids.ids.end()) == std::set{-1, 0, 1});
    double area = 0;
    for (int x = 0; x < 24; ++x) area += pixel(frame.color, x, 8).a;
    CHECK(area == doctest::Approx(17.5).epsilon(0.001));
  }
}

TEST_CASE("face ids and barycentrics lead back to the point that a calibrated pixel sees") {
  OpenCvCamera opencv;
  SUBCASE("pinhole") {}
  SUBCASE("distorted") {
    opencv.d = {-0.21, 0.06, 0.002, -0.003, 0.01};
  }
  const MeshData mesh = wall(0, 1.5F);
  Scene scene;
  add(scene, mesh);
  const Frame frame =
      Renderer().render(scene, opencv.camera(), {.size = opencv.size, .outputs = kAll});
  int checked = 0;
  int close = 0;
  for (int y = 0; y < opencv.size.height; y += 3) {
    for (int x = 0; x < opencv.size.width; x += 3) {
      const int face = frame.face_ids.at(x, y);
      if (face < 0) continue;
      const glm::vec4 weights = pixel(frame.barycentrics, x, y);
      if (std::min({weights.x, weights.y, weights.z}) < 0.02) continue;
      glm::dvec3 point(0);
      for (int c = 0; c < 3; ++c) point += weights[c] * mesh.positions[mesh.indices[3 * face + c]];
      const double depth = (opencv.r * point + opencv.t).z;
      ++checked;
      close += static_cast<int>(glm::distance(opencv.project(point), glm::dvec2(x, y)) < 0.05 &&
                                std::abs(pixel(frame.depth, x, y).r - depth) < 1e-3);
    }
  }
  CHECK(checked > 2000);
  CHECK(close == checked);
}

TEST_CASE("a spot of light lands within 0.05 pixel of K[R|t]") {
  OpenCvCamera opencv;
  SUBCASE("pinhole") {}
  SUBCASE("distorted") {
    opencv.d = {-0.21, 0.06, 0.002, -0.003, 0.01};
  }
  Random random(4);
  for (int i = 0; i < 6; ++i) {
    // A small cone of light that faces the camera, so that its centroid is its centre.
    const glm::dvec3 point = random.in_cube(0.45);
    MeshData spot{.positions = {point}, .colors = {glm::vec4(1)}};
    for (std::uint32_t k = 0; k < 8; ++k) {
      const double angle = k * glm::radians(45.0);
      spot.positions.emplace_back(point + glm::dvec3(std::cos(angle), std::sin(angle), 0) * 0.06 *
                                              opencv.r);
      spot.colors.push_back(kBlack);
      spot.indices.insert(spot.indices.end(), {0, k + 1, (k + 1) % 8 + 1});
    }
    Scene scene;
    add(scene, spot);
    RenderOptions options = exact_options(opencv.size);
    options.background = kBlack;
    const Image image = Renderer().render(scene, opencv.camera(), options).color;
    glm::dvec3 sum(0);
    for (int y = 0; y < image.height(); ++y) {
      for (int x = 0; x < image.width(); ++x)
        sum += glm::dvec3(x, y, 1) * double{pixel(image, x, y).r};
    }
    CHECK(glm::distance(glm::dvec2(sum) / sum.z, opencv.project(point)) < 0.05);
    CHECK(glm::distance(
              glm::dvec2(opencv.camera().project(point, opencv.size).value_or(glm::dvec3(0))),
              opencv.project(point)) < 1e-6);
  }
}

TEST_CASE("a matrix that is not a rotation is refused") {
  CHECK_ERROR(
      Camera::from_opencv({8, 8}, {9, 0, 4, 0, 9, 4, 0, 0, 1}, {2, 0, 0, 0, 1, 0, 0, 0, 1}, {}),
      "rotation");
}

TEST_CASE("a region has the bytes that it has in the whole") {
  Scene scene;
  add(scene, wall(0, 1), {}, glm::rotate(glm::dmat4(1), 0.5, {1, 1, 1}));
  const Camera camera{.eye = {0, 0, 3}};
  RenderOptions options{.size = {300, 200}, .antialiasing = 4};
  const Image whole = Renderer().render(scene, camera, options).color;
  options.region = {70, 33, {150, 90}};
  CHECK(same_bytes(Renderer().render(scene, camera, options).color,
                   ImageView{whole.row(33) + 70 * 4, {150, 90}, whole.format(), 300 * 4}));
  options.region = {200, 0, {101, 1}};
  CHECK_ERROR(Renderer().render(scene, camera, options), "region");
}

TEST_CASE("a blended surface counts in depth and ids from depth_alpha") {
  Scene scene;
  add(scene, pixel_rectangle({0, 0}, {4, 4}, 1),
      {.base_color = {1, 0, 0, 0.3F}, .alpha_mode = AlphaMode::blend});
  add(scene, pixel_rectangle({0, 0}, {4, 4}));
  add(scene, pixel_rectangle({0, 0}, {4, 4}, 2),
      {.base_color = glm::vec4(0), .alpha_mode = AlphaMode::blend});
  for (const float alpha : {0.0F, 0.29F, 0.31F, 1.0F}) {
    const Frame frame =
        Renderer().render(scene, pixel_camera({4, 4}),
                          {.size = {4, 4}, .outputs = {.object_ids = true}, .depth_alpha = alpha});
    CHECK(frame.object_ids.at(1, 1) == (alpha < 0.3F ? 0 : 1));
  }
}

}  // namespace
}  // namespace weft::test
