#include <cmath>

#include "reference/raster.h"

namespace weft::test {
namespace {

/// How many pixels are wrongly in or out of the band of this width between two places. Those within
/// `doubt` of its outline may be either.
int pixels_off_band(const Image& image, glm::dvec2 a, glm::dvec2 b, double width, double doubt) {
  const glm::dvec2 along = glm::normalize(b - a);
  int wrong = 0;
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      const glm::dvec2 p = glm::dvec2(x, y) - (a + b) / 2.0;
      const double outside = std::max(std::abs(p.x * along.y - p.y * along.x) - width / 2,
                                      std::abs(glm::dot(p, along)) - glm::distance(a, b) / 2);
      if (std::abs(outside) > doubt && (pixel(image, x, y).a > 0.5) != (outside < 0)) ++wrong;
    }
  }
  return wrong;
}

TEST_CASE("a wide line is a rectangle of its width in pixels, at any angle and depth") {
  const Size size{90, 80};
  const Camera camera{.eye = {0, 0, 5}};
  for (const double degrees : {0.0, 17.0, 45.0, 90.0, 118.0}) {
    const glm::dvec3 end(std::cos(glm::radians(degrees)), std::sin(glm::radians(degrees)), 1.5);
    Scene scene;
    add(scene, {.topology = Topology::lines, .positions = {end, -end}});
    for (const float width : {2.5F, 4.0F, 11.0F}) {
      INFO(degrees, " degrees, width ", width);
      RenderOptions options = exact_options(size);
      options.line_width = width;
      for_each_isa([&](Isa isa) {
        CHECK(pixels_off_band(Renderer({.isa = isa}).render(scene, camera, options).color,
                              project(camera, size, end), project(camera, size, -end), width,
                              0.01) == 0);
      });
    }
  }
}

TEST_CASE("an antialiased line covers its width times its length, through a lens too") {
  const Size size{90, 80};
  const glm::dvec3 end(0.3, 0.13, 1);
  Scene scene;
  add(scene, {.topology = Topology::lines, .positions = {end, end * glm::dvec3(-1, -1, 1)}});
  for (const double k1 : {0.0, 1e-3}) {
    const Camera camera = Camera::from_opencv(size, {100, 0, 44.5, 0, 100, 39.5, 0, 0, 1},
                                              {1, 0, 0, 0, 1, 0, 0, 0, 1}, {0, 0, 0}, {k1});
    for (const float width : {0.5F, 1.0F, 3.0F, 8.0F}) {
      INFO("k1 ", k1, ", width ", width);
      RenderOptions options = exact_options(size);
      options.antialiasing = 8;
      options.line_width = width;
      const Image image = Renderer().render(scene, camera, options).color;
      double area = 0;
      for (int i = 0; i < 90 * 80; ++i) area += pixel(image, i % 90, i / 90).a;
      CHECK(area / (width * 200 * std::hypot(end.x, end.y)) == doctest::Approx(1).epsilon(0.02));
    }
  }
}

}  // namespace
}  // namespace weft::test
