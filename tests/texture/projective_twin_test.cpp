// The projective lookup against its plain twin.

#include "reference/projective.h"
#include "reference/trilinear.h"
#include "scenes/shapes.h"
#include "texture/lookup/projective.h"

namespace weft::test {
namespace {

constexpr Size kTwinSlideSize{96, 72};
constexpr Lens kTwinPinhole{.focal = {60, 62}, .center = {48.3, 35.1}, .skew = 3};

/// From the world to a camera's coordinates, with y down and z ahead.
glm::dmat4 slide_view(const Camera& camera) {
  return glm::scale(glm::dmat4(1), {1, -1, -1}) * glm::lookAt(camera.eye, camera.target, camera.up);
}

detail::TextureProjection kernel_projection(const SlideProjector& projector) {
  glm::dmat4 rows = glm::transpose(projector.view);
  rows[3] = rows[2];
  return {.to_camera = glm::transpose(rows),
          .near_plane = static_cast<float>(projector.near_plane),
          .far_plane = static_cast<float>(projector.far_plane),
          .lens = projector.lens,
          .size = projector.size,
          .model = projector.lens.distorts() ? std::optional(detail::LensModel(projector.lens))
                                             : std::nullopt};
}

/// The largest errors: of a position in texels, of a Jacobian as a share of its size, and of
/// coverage.
glm::dvec3 projective_error(const Lens& lens, Isa isa) {
  // Not a whole number of vectors.
  constexpr int kCount = detail::kBatch - 3;
  const glm::vec2 texels(kTwinSlideSize.width, kTwinSlideSize.height);
  Random random(1);
  glm::dvec3 worst(0);
  int on_edge = 0;
  for (int trial = 0; trial < 12; ++trial) {
    const Camera pose{
        .eye = random.in_cube(1), .target = random.in_cube(1), .up = random.in_cube(1)};
    const SlideProjector projector{slide_view(pose), lens, kTwinSlideSize, 0.8, 3};
    // Points all around the projector, and their steps to the right and down.
    std::array<detail::Vectors, 3> in{};
    for (int i = 0; i < kCount; ++i) {
      for (int k = 0; k < 3; ++k) {
        const glm::vec3 v = random.in_cube(k == 0 ? 3 : 0.2);
        for (int axis = 0; axis < 3; ++axis) in[k][axis][i] = v[axis];
      }
    }
    detail::Footprints at{};
    detail::Floats coverage{};
    detail::project_points[isa](kernel_projection(projector), {in[0], in[1], in[2]}, kCount, at,
                                coverage);
    for (int i = 0; i < kCount; ++i) {
      const auto input = [&](int k) { return glm::dvec3(in[k][0][i], in[k][1][i], in[k][2][i]); };
      const auto [footprint, covered] = projective_lookup(projector, input(0), input(1), input(2));
      worst.z = std::max<double>(
          worst.z, largest_difference(glm::vec4(coverage[i]), glm::vec4(glm::dvec4(covered))));
      if (covered == 0 || coverage[i] == 0) continue;
      on_edge += covered < 0.99 ? 1 : 0;
      const glm::vec4 jacobian(footprint.duv_dx * texels, footprint.duv_dy * texels);
      const glm::dvec3 error(
          largest_difference({at.u[i], at.v[i], 0, 0}, {footprint.uv * texels, 0, 0}),
          largest_difference({at.du_dx[i], at.dv_dx[i], at.du_dy[i], at.dv_dy[i]}, jacobian) /
              glm::length(jacobian),
          0);
      worst = glm::max(worst, error);
    }
  }
  CHECK(on_edge > 10);
  return worst;
}

TEST_CASE("the projective lookup equals its twin through a pinhole") {
  for_each_isa([](Isa isa) {
    const glm::dvec3 worst = projective_error(kTwinPinhole, isa);
    CHECK(worst.x < 1e-4);
    CHECK(worst.y < 1e-6);
    CHECK(worst.z < 1e-5);
  });
}

TEST_CASE("the projective lookup equals its twin through each kind of lens") {
  std::array<Lens, 3> lenses{kTwinPinhole, kTwinPinhole, kTwinPinhole};
  lenses[0].set_distortion(std::array{0.2, -0.03, 0.004, -0.002, 0.02, 0.1, -0.02, 0.01, 0.003,
                                      -0.001, 0.002, 0.0005, 0.02, -0.015});
  // This one folds back outside the slide, and would cast a ghost on it.
  lenses[1].k1 = -0.1;
  // This one sees behind itself, and folds back at about 150 degrees.
  lenses[2] = {.focal = {21, 22},
               .center = {48.3, 35.1},
               .k1 = 0.02,
               .k2 = -0.006,
               .k4 = 1e-6,
               .fisheye = true};
  for (const Lens& lens : lenses) {
    CAPTURE(lens.k1);
    for_each_isa([&](Isa isa) {
      const glm::dvec3 worst = projective_error(lens, isa);
      CHECK(worst.x < 1e-4);
      // Through a lens, the kernel finds the Jacobian by differences of floats.
      CHECK(worst.y < 1e-2);
      CHECK(worst.z < 2e-3);
    });
  }
}

TEST_CASE("a noisy slide on a floor is what the twins of the lookup and the filter give") {
  const Size size{80, 60};
  const Camera camera{.eye = {0.4, 2, 3.5}};
  const Camera pose{.eye = {-1, 1.2, 0.5},
                    .target = {0.2, 0, -0.1},
                    .calibration = Calibration{kTwinSlideSize, kTwinPinhole}};
  const Image slide = random_image(kTwinSlideSize, PixelFormat::floats(3), 2);
  const Mipmap mipmap(slide, {Wrap::clamp, Wrap::clamp});
  const auto floor_at = [&](glm::dvec2 at) {
    const Ray ray = ray_through(camera, size, at);
    return ray.origin - ray.direction * (ray.origin.y / ray.direction.y);
  };
  const Image expected = make_image(size, kFloatRgba, [&](int x, int y) {
    const glm::dvec3 point = floor_at({x, y});
    const auto [footprint, covered] =
        projective_lookup({slide_view(pose), kTwinPinhole, kTwinSlideSize}, point,
                          (floor_at({x + 1e-3, y}) - floor_at({x - 1e-3, y})) / 2e-3,
                          (floor_at({x, y + 1e-3}) - floor_at({x, y - 1e-3})) / 2e-3);
    const double cosine = glm::normalize(pose.eye - point).y;
    return glm::vec4(glm::dvec3(sample_trilinear(mipmap, footprint)) * covered * cosine, 1);
  });
  CHECK(count_pixels(expected, [](glm::vec4 p) { return p.r > 0; }) > 1000);
  for_each_isa([&](Isa isa) {
    Scene scene{.ambient = glm::vec3(0),
                .projectors = {{.image = Texture(slide, {Wrap::clamp, Wrap::clamp}, {.isa = isa}),
                                .camera = pose,
                                .mode = Projector::Mode::light,
                                .sampling = {Filter::trilinear},
                                .occlusion = false}}};
    add(scene, demos::rectangle({-16, 0, -16}, {32, 0, 0}, {0, 0, 32}));
    const RenderOptions options{.size = size, .format = kFloatRgba};
    CHECK(largest_difference(Renderer({.isa = isa}).render(scene, camera, options).color,
                             expected) < 2e-5);
  });
}

}  // namespace
}  // namespace weft::test
