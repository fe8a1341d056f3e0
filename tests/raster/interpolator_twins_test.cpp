// The span interpolators against their plain twins: the weights, and their derivatives.

#include <cmath>

#include "reference/pp.h"

namespace weft::test {
namespace {

/// More than one tile each way.
constexpr Size kSpanTwinSize{100, 72};

struct ViewedTriangle {
  std::array<glm::dvec3, 3> corners;
  Camera camera;
};

/// Red and green are one part of the weights of corners 1 and 2, as a shader gets them.
Image drawn_weights(Renderer& renderer, Interpolator interpolator, const ViewedTriangle& view,
                    std::span<const float> Varying::*part) {
  const auto copy = [part](const Fragments& in) {
    for (int k = 0; k < 2; ++k)
      std::copy_n((in.varyings[k].*part).begin(), in.count, in.color[k].begin());
  };
  Scene scene;
  add(scene,
      {.positions = {view.corners.begin(), view.corners.end()}, .varyings = {0, 0, 1, 0, 0, 1}},
      {.shader = {2, copy}});
  return renderer.render(scene, view.camera, exact_options(kSpanTwinSize, interpolator)).color;
}

using InterpolatorTwin = Barycentrics (*)(const HomogeneousTriangle&, glm::dvec2);

/// The largest error in the weights, and in their derivatives as a share of the Jacobian's size.
glm::dvec2 interpolation_error(Renderer& renderer, Interpolator interpolator, InterpolatorTwin twin,
                               const ViewedTriangle& view) {
  const Image values = drawn_weights(renderer, interpolator, view, &Varying::value);
  const Image dxs = drawn_weights(renderer, interpolator, view, &Varying::dx);
  const Image dys = drawn_weights(renderer, interpolator, view, &Varying::dy);
  CHECK(count_pixels(values, [](glm::vec4 p) { return p.a > 0; }) > 200);
  const HomogeneousTriangle corners = transform_triangle(view.camera, kSpanTwinSize, view.corners);
  glm::dvec2 worst(0);
  for (int i = 0; i < kSpanTwinSize.width * kSpanTwinSize.height; ++i) {
    const glm::ivec2 at(i % kSpanTwinSize.width, i / kSpanTwinSize.width);
    if (pixel(values, at.x, at.y).a == 0) continue;
    const auto miss = [&](const Image& image, const glm::dvec3& wanted) {
      const glm::dvec2 found = pixel(image, at.x, at.y);
      return largest_difference({found.x - wanted[1], found.y - wanted[2], 0, 0}, kClear);
    };
    const auto error_at = [&](glm::dvec2 point) {
      const Barycentrics wanted = twin(corners, point);
      return glm::dvec2(miss(values, wanted.value),
                        std::max(miss(dxs, wanted.dx), miss(dys, wanted.dy)) /
                            (glm::length(wanted.dx) + glm::length(wanted.dy)));
    };
    glm::dvec2 error = error_at(at);
    if (interpolator == Interpolator::pp) {
      // Midway between two lines, rounding may choose either.
      for (const glm::dvec2 nudge : {glm::dvec2(1, 0), {-1, 0}, {0, 1}, {0, -1}})
        error = glm::min(error, error_at(glm::dvec2(at) + 2e-5 * nudge));
    }
    worst = glm::max(worst, error);
  }
  return worst;
}

void check_interpolator_twins(const std::vector<ViewedTriangle>& views, double tolerance) {
  for (const auto& method : {std::pair(Interpolator::perspective, &perspective_correct),
                             std::pair(Interpolator::pp, &pp_nearest),
                             std::pair(Interpolator::pp_corrected, &pp_corrected)}) {
    CAPTURE(static_cast<int>(method.first));
    for_each_isa([&](Isa isa) {
      Renderer renderer({.isa = isa});
      glm::dvec2 worst(0);
      for (const ViewedTriangle& view : views)
        worst = glm::max(worst, interpolation_error(renderer, method.first, method.second, view));
      CHECK(worst.x < tolerance);
      CHECK(worst.y < tolerance);
    });
  }
}

TEST_CASE("perspective, pp and corrected pp equal their twins, at every slope") {
  Random random(1);
  std::vector<ViewedTriangle> views(12);
  for (ViewedTriangle& view : views) {
    view.corners = {{{-2, -1, 0}, {2, -1, 0}, {0, 2, 0}}};
    // A mesh keeps floats.
    for (glm::dvec3& corner : view.corners)
      corner = glm::round((corner + random.in_cube(1)) * 64.0) / 64.0;
    view.camera = {
        .eye = glm::dvec3(0, 0, 3.5) + random.in_cube(1), .up = random.in_cube(1), .fov = 70};
  }
  // Two have no lines of constant depth to follow.
  views[0].camera.ortho_height = 4;
  views[1] = {{{{-2, -1, 0}, {2, -1.5, 0}, {0.25, 2, 0}}}, {.eye = {0, 0, 4}, .up = {0.3, 1, 0}}};
  check_interpolator_twins(views, 1e-6);
}

TEST_CASE(
    "the interpolators equal their twins on a floor that runs from behind the eye to the horizon") {
  Random random(2);
  std::vector<ViewedTriangle> views(6);
  for (ViewedTriangle& view : views) {
    view = {{{{-500, 0, -300}, {500, 0, -300}, {0, 0, 20}}},
            {.eye = {0.2, 1, 3}, .up = glm::dvec3(glm::dvec2(random.in_cube(1)), 0), .fov = 60}};
  }
  // Toward the horizon, 1 / w is a small difference of floats.
  check_interpolator_twins(views, 1e-4);
}

}  // namespace
}  // namespace weft::test
