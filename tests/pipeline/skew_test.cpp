// Cameras and projectors whose pixels are not rectangular: K = [fx skew cx; 0 fy cy; 0 0 1].

#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr Size kSensor{60, 48};
constexpr double kSkew = 17;

/// At the origin, with the world's axes as OpenCV's.
Camera skewed_camera(double k1 = 0, double x = 0) {
  return Camera::from_opencv(kSensor, {70, kSkew, 28, 0, 60, 25, 0, 0, 1},
                             {1, 0, 0, 0, 1, 0, 0, 0, 1}, {-x, 0, 0}, {k1});
}

glm::dvec2 skewed_pixel(const glm::dvec3& point, double k1 = 0) {
  glm::dvec2 p = glm::dvec2(point) / point.z;
  p *= 1 + k1 * glm::dot(p, p);
  return {70 * p.x + kSkew * p.y + 28, 60 * p.y + 25};
}

/// The plane z = 4 + x / 2, whose colour is its position.
Scene wall_of_positions() {
  MeshData wall{.positions = {{-5, -6, 1.5}, {-5, 6, 1.5}, {6, 6, 7}, {6, -6, 7}},
                .indices = {0, 1, 2, 0, 2, 3}};
  for (const glm::vec3& position : wall.positions) wall.colors.emplace_back(position + 10.0F, 1);
  Scene scene;
  add(scene, wall);
  return scene;
}

glm::dvec3 position_shown(const Image& image, int x, int y) {
  return glm::dvec3(pixel(image, x, y)) - 10.0;
}

/// The largest `error` of the pixels that are at least 3 from the picture's edge.
double worst_inside(Size size, const std::function<double(int x, int y)>& error) {
  double worst = 0;
  for (int y = 3; y < size.height - 3; ++y) {
    for (int x = 3; x < size.width - 3; ++x) {
      const double here = error(x, y);
      worst = std::isnan(here) ? HUGE_VAL : std::max(worst, here);
    }
  }
  return worst;
}

TEST_CASE("a skewed camera draws each point where K says, at any size and through a lens") {
  const Scene scene = wall_of_positions();
  for (const double k1 : {0.0, -0.15}) {
    const Camera camera = skewed_camera(k1);
    for (const glm::dvec2 scale : {glm::dvec2(1), {1.5, 0.5}}) {
      INFO("k1 ", k1, ", scale ", scale.x);
      const Size size{static_cast<int>(60 * scale.x), static_cast<int>(48 * scale.y)};
      const auto expected = [&](const glm::dvec3& point) {
        return (skewed_pixel(point, k1) + 0.5) * scale - 0.5;
      };
      CHECK(glm::distance(camera.project({1, -1, 4}, size).value_or(glm::dvec3(0)),
                          glm::dvec3(expected({1, -1, 4}), 4)) < 1e-9);
      for_each_isa([&](Isa isa) {
        const Image image = Renderer({.isa = isa}).render(scene, camera, exact_options(size)).color;
        CHECK(worst_inside(size, [&](int x, int y) {
                return glm::distance(expected(position_shown(image, x, y)), {x, y});
              }) < (k1 == 0 ? 0.002 : 0.05));
      });
    }
  }
}

TEST_CASE("a skewed projector casts each pixel where K says, through a lens too") {
  const Image own_positions =
      make_image(kSensor, kFloatRgba, [](int x, int y) { return glm::vec4(x, y, 0, 1); });
  const Size size{40, 36};
  const Camera viewer{.eye = {1, 0.5, 0}, .target = {0, 0, 4}, .fov = 24};
  Scene scene = wall_of_positions();
  const Image points = Renderer().render(scene, viewer, exact_options(size)).color;
  for (const double k1 : {0.0, -0.15}) {
    CAPTURE(k1);
    scene.projectors = {{.image = Texture(own_positions, {Wrap::clamp, Wrap::clamp}),
                         .camera = skewed_camera(k1),
                         .sampling = {Filter::bilinear},
                         .maps = {128}}};
    for_each_isa([&](Isa isa) {
      const Image image = Renderer({.isa = isa}).render(scene, viewer, exact_options(size)).color;
      CHECK(worst_inside(size, [&](int x, int y) {
              return glm::distance(skewed_pixel(position_shown(points, x, y), k1),
                                   glm::dvec2(pixel(image, x, y)));
            }) < 0.002);
    });
  }
}

TEST_CASE("a skewed view's pixels move as K says, to a skewed camera or a plain one") {
  RenderOptions options = exact_options(kSensor);
  options.outputs.depth = true;
  const Frame frame = Renderer().render(wall_of_positions(), skewed_camera(), options);
  const DepthView view{frame.color, frame.depth, skewed_camera()};
  const Camera plain = Camera::from_opencv(kSensor, {70, 0, 28, 0, 60, 25, 0, 0, 1},
                                           {1, 0, 0, 0, 1, 0, 0, 0, 1}, {0, 0, 0});
  const Image sideways = morph_map(view, skewed_camera(0, 0.4));
  const Image straightened = morph_map(view, plain);
  CHECK(worst_inside(kSensor, [&](int x, int y) {
          const glm::dvec3 point = position_shown(frame.color, x, y);
          return glm::distance(glm::dvec2(pixel(sideways, x, y)), {-70 * 0.4 / point.z, 0}) +
                 glm::distance(glm::dvec2(pixel(straightened, x, y)),
                               {-kSkew * point.y / point.z, 0});
        }) < 0.002);
}

}  // namespace
}  // namespace weft::test
