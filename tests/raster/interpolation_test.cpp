// Interpolated values against where the pixel's ray really meets the plane.

#include <cmath>

#include "reference/raster.h"
#include "scenes/shapes.h"

namespace weft::test {
namespace {

constexpr Size kInterpolationSize{150, 110};
using Triangle = std::array<glm::dvec3, 3>;

/// Red and green are the weights of corners 1 and 2.
Scene weights_scene(Triangle& triangle) {
  MeshData mesh{.colors = {kBlack, {1, 0, 0, 1}, {0, 1, 0, 1}}};
  for (glm::dvec3& corner : triangle) corner = mesh.positions.emplace_back(corner);
  Scene scene;
  add(scene, mesh);
  return scene;
}

/// Calls `check` with each covered pixel, its weights, and the place on the screen that they belong
/// to.
int for_each_sample(
    Renderer& renderer, Interpolator interpolator, Triangle triangle, const Camera& camera,
    const std::function<void(glm::dvec2 pixel, glm::dvec2 weights, glm::dvec2 place)>& check) {
  const Image image =
      renderer
          .render(weights_scene(triangle), camera, exact_options(kInterpolationSize, interpolator))
          .color;
  int covered = 0;
  for (int y = 0; y < kInterpolationSize.height; ++y) {
    for (int x = 0; x < kInterpolationSize.width; ++x) {
      const glm::dvec4 p = pixel(image, x, y);
      if (p.a == 0) continue;
      ++covered;
      const glm::dvec3 point =
          triangle[0] + p.r * (triangle[1] - triangle[0]) + p.g * (triangle[2] - triangle[0]);
      check({x, y}, {p.r, p.g}, project(camera, kInterpolationSize, point));
    }
  }
  return covered;
}

double worst_offset(Renderer& renderer, Interpolator interpolator, const Triangle& triangle,
                    const Camera& camera) {
  double worst = 0;
  const int covered = for_each_sample(renderer, interpolator, triangle, camera,
                                      [&](glm::dvec2 pixel, glm::dvec2, glm::dvec2 place) {
                                        const double offset = glm::distance(pixel, place);
                                        if (!(offset <= worst)) worst = offset;
                                      });
  CHECK(covered > 200);
  return worst;
}

/// A floor, which runs behind the camera if it is long.
Triangle floor_triangle(double length) {
  return {{{-length, 0, length}, {length, 0, length}, {0, 0, -length}}};
}

Camera rolled_camera(double degrees) {
  const double roll = glm::radians(degrees);
  return {.eye = {0.2, 1, 3}, .up = {std::sin(roll), std::cos(roll), 0}, .fov = 60};
}

TEST_CASE("samples are as near their pixels as each method promises, at every slope") {
  for_each_isa([](Isa isa) {
    Renderer renderer({.isa = isa});
    double worst_pp = 0;
    for (const double roll : {0.0, 10.0, 44.0, 46.0, 90.0, 123.0, 180.0, 250.0}) {
      CAPTURE(roll);
      const Camera camera = rolled_camera(roll);
      for (const double length : {1.5, 6.0}) {
        CHECK(worst_offset(renderer, Interpolator::perspective, floor_triangle(length), camera) <
              0.002);
        worst_pp = std::max(
            worst_pp, worst_offset(renderer, Interpolator::pp, floor_triangle(length), camera));
        // Blending two lines errs by a quarter of depth's relative change from one to the next.
        CHECK(worst_offset(renderer, Interpolator::pp_corrected, floor_triangle(length), camera) <
              0.03);
      }
    }
    CHECK(worst_pp < 0.502);
    CHECK(worst_pp > 0.45);
  });
}

TEST_CASE("the bounds hold up to the horizon") {
  for_each_isa([](Isa isa) {
    Renderer renderer({.isa = isa});
    for (const double roll : {0.0, 31.0, 100.0}) {
      // Weights of a triangle this large are good to a few hundredths of a pixel as floats.
      CHECK(worst_offset(renderer, Interpolator::perspective, floor_triangle(2000),
                         rolled_camera(roll)) < 0.1);
      CHECK(worst_offset(renderer, Interpolator::pp, floor_triangle(2000), rolled_camera(roll)) <
            0.6);
      CHECK(worst_offset(renderer, Interpolator::pp_corrected, floor_triangle(2000),
                         rolled_camera(roll)) < 1);
    }
  });
}

TEST_CASE("random triangles keep the bounds") {
  for_each_isa([](Isa isa) {
    Renderer renderer({.isa = isa});
    Random random(1);
    for (int trial = 0; trial < 10; ++trial) {
      const Triangle triangle{glm::dvec3(-2, -1, 0) + random.in_cube(1),
                              glm::dvec3(2, -1, 0) + random.in_cube(1),
                              glm::dvec3(0, 2, 0) + random.in_cube(1)};
      const Camera camera{
          .eye = glm::dvec3(0, 0, 3.5) + random.in_cube(1), .up = random.in_cube(1), .fov = 70};
      CHECK(worst_offset(renderer, Interpolator::perspective, triangle, camera) < 0.002);
      CHECK(worst_offset(renderer, Interpolator::pp, triangle, camera) < 0.502);
      CHECK(worst_offset(renderer, Interpolator::pp_corrected, triangle, camera) < 0.03);
    }
  });
}

TEST_CASE("pp samples lie on lines of constant depth, one pixel apart") {
  const Camera camera = rolled_camera(25);
  Renderer renderer;
  const auto inverse_depth = [&](glm::dvec2 at) {
    return 1 / intersect(ray_through(camera, kInterpolationSize, at), floor_triangle(6)).depth;
  };
  const double origin = inverse_depth({0, 0});
  const double step = inverse_depth({0, 1}) - origin;
  double off_line = 0;
  double off_column = 0;
  for_each_sample(renderer, Interpolator::pp, floor_triangle(6), camera,
                  [&](glm::dvec2 pixel, glm::dvec2, glm::dvec2 place) {
                    const double line = (inverse_depth(place) - origin) / step;
                    off_line = std::max(off_line, std::abs(line - std::round(line)));
                    off_column = std::max(off_column, std::abs(place.x - pixel.x));
                  });
  CHECK(off_line < 0.002);
  CHECK(off_column < 0.002);
}

TEST_CASE("every method is exact where depth does not foreshorten") {
  for_each_method([](Renderer& renderer, Interpolator interpolator) {
    const Triangle facing{{{-2, -1, 0}, {2, -1.3, 0}, {0.2, 1.7, 0}}};
    CHECK(worst_offset(renderer, interpolator, facing, {.eye = {0, 0, 4}, .up = {0.3, 1, 0}}) <
          0.002);
    Camera parallel = rolled_camera(20);
    parallel.ortho_height = 3;
    CHECK(worst_offset(renderer, interpolator, floor_triangle(2), parallel) < 0.002);
  });
}

TEST_CASE("affine weights are linear on the screen") {
  const Triangle triangle = floor_triangle(1.5);
  const Camera camera = rolled_camera(15);
  const glm::dvec2 first = project(camera, kInterpolationSize, triangle[0]);
  const glm::dmat2 to_weights =
      glm::inverse(glm::dmat2(project(camera, kInterpolationSize, triangle[1]) - first,
                              project(camera, kInterpolationSize, triangle[2]) - first));
  for_each_isa([&](Isa isa) {
    Renderer renderer({.isa = isa});
    double worst = 0;
    for_each_sample(renderer, Interpolator::affine, triangle, camera,
                    [&](glm::dvec2 pixel, glm::dvec2 weights, glm::dvec2) {
                      worst = std::max(worst, glm::distance(weights, to_weights * (pixel - first)));
                    });
    CHECK(worst < 1e-5);
    CHECK(worst_offset(renderer, Interpolator::affine, triangle, camera) > 3);
  });
}

TEST_CASE("affine is linear on each piece of a triangle cut by the near plane") {
  // The plane cuts off corner 2 at half its height, which leaves a quadrilateral.
  const Triangle triangle{{{-2, -1, -6}, {2, -1, -6}, {0, -1, 0}}};
  const Camera camera{.eye = {0, 0, 0}, .target = {0, 0, -1}, .near_plane = 3};
  const auto on_screen = [&](glm::dvec2 w) {
    return glm::dvec3(project(camera, kInterpolationSize,
                              triangle[0] + w.x * (triangle[1] - triangle[0]) +
                                  w.y * (triangle[2] - triangle[0])),
                      0);
  };
  Renderer renderer;
  double worst = 0;
  const int covered = for_each_sample(
      renderer, Interpolator::affine, triangle, camera,
      [&](glm::dvec2 pixel, glm::dvec2 weights, glm::dvec2) {
        const Ray ray{{pixel, 1}, {0, 0, -1}};
        const glm::dmat2 first({1, 0}, {0.5, 0.5});
        const glm::dmat2 second({0.5, 0.5}, {0, 0.5});
        const Hit hit =
            intersect(ray, {on_screen({0, 0}), on_screen(second[0]), on_screen(second[1])});
        const glm::dvec2 expected =
            hit.weights.y >= 0
                ? second * hit.weights
                : first *
                      intersect(ray, {on_screen({0, 0}), on_screen(first[0]), on_screen(first[1])})
                          .weights;
        worst = std::max(worst, glm::distance(weights, expected));
      });
  CHECK(covered > 1000);
  CHECK(worst < 1e-5);
}

TEST_CASE("texture coordinates and their derivatives are those of the true mapping") {
  const Texture texture(random_image({64, 48}, {3, ComponentType::f32}, 2));
  const Triangle plane{{{-3, 0, -3}, {3, 0, -3}, {-3, 0, 3}}};
  Scene scene;
  add(scene, demos::rectangle(plane[0], plane[1] - plane[0], plane[2] - plane[0], {5, 5}),
      {.base_map = {texture}});
  const Camera camera = rolled_camera(30);
  const auto uv_at = [&](glm::dvec2 at) {
    return intersect(ray_through(camera, kInterpolationSize, at), plane).weights * 5.0;
  };
  std::vector<Footprint> footprints;
  for (int i = 0; i < kInterpolationSize.width * kInterpolationSize.height; ++i) {
    const glm::dvec2 at(i % kInterpolationSize.width,
                        std::floor(i / double{kInterpolationSize.width}));
    const glm::dvec2 dx(1e-4, 0);
    const glm::dvec2 dy(0, 1e-4);
    footprints.push_back({uv_at(at), (uv_at(at + dx) - uv_at(at - dx)) / 2e-4,
                          (uv_at(at + dy) - uv_at(at - dy)) / 2e-4});
  }
  std::vector<glm::vec4> expected(footprints.size());
  texture.sample(footprints, expected);
  for_each_isa([&](Isa isa) {
    const Image image =
        Renderer({.isa = isa}).render(scene, camera, exact_options(kInterpolationSize)).color;
    float worst = 0;
    for (int i = 0; i < kInterpolationSize.width * kInterpolationSize.height; ++i) {
      const glm::vec4 found =
          pixel(image, i % kInterpolationSize.width, i / kInterpolationSize.width);
      if (found.a > 0) worst = std::max(worst, largest_difference(found, expected[i]));
    }
    CHECK(worst < 1e-3);
  });
}

TEST_CASE("a vast floor keeps its texture beside a horizon that lies on a row of pixels") {
  const Size size{128, 65};
  const Image stripes =
      make_image({2, 1}, {1}, [](int x, int) { return glm::vec4(255.0F * static_cast<float>(x)); });
  Scene scene;
  add(scene, demos::rectangle({-1e6, 0, -1e6}, {2e6, 0, 0}, {0, 0, 2e6}, {1e6, 1}),
      {.base_map = {Texture(stripes), {.filter = Filter::point}}});
  const Camera camera{.eye = {0, 1, 0}, .target = {0, 1, -1}};
  const Image image = Renderer().render(scene, camera, exact_options(size)).color;
  int wrong = 0;
  for (int y = 36; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const Ray ray = ray_through(camera, size, {x, y});
      const double across = -ray.direction.x / ray.direction.y;
      if (std::abs(across - std::round(across)) > 0.01)
        wrong += (pixel(image, x, y).r > 0.5F) == (glm::fract(across / 2) > 0.5) ? 0 : 1;
    }
  }
  CHECK(wrong == 0);
}

}  // namespace
}  // namespace weft::test
