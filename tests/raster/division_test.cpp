// What each method really divides, as the processor sees it, and the counts that are reported.

#include "core/work.h"
#include "scenes/shapes.h"
#include "support/divisions.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

struct Divisions {
  std::int64_t observed, counted;
};

/// The first run takes memory, and is the one that is counted.
Divisions divisions_of(const std::function<void()>& run, const detail::Work& work) {
  run();
  const std::int64_t counted = work.divisions;
  return {divisions_made(run), counted};
}

/// In a format without alpha, whose encoding does not divide.
Divisions drawing(MeshData mesh, const Camera& camera, Size size, Interpolator interpolator) {
  for (const glm::vec3& position : mesh.positions) mesh.colors.emplace_back(position, 1);
  Scene scene;
  add(scene, mesh, {.shading = Shading::unlit});
  detail::Work work;
  Renderer renderer({.threads = 1, .work = &work});
  Image target(size, {3});
  return divisions_of(
      [&] { renderer.render_into(target.span(), scene, camera, {.interpolator = interpolator}); },
      work);
}

Divisions warping(Size source_size, const Projective& mapping, Size size, WarpMethod method) {
  const Image source = random_image(source_size, {3}, 1);
  Image target(size, {3});
  detail::Work work;
  const WarpOptions options{
      .method = method, .filter = Filter::point, .execution = {.threads = 1, .work = &work}};
  return divisions_of([&] { warp_into(target.span(), source, mapping, options); }, work);
}

TEST_CASE("the observer sees each division") {
  if (!can_observe_divisions()) return;
  volatile double value = 3;
  CHECK(divisions_made([&] {
          for (int i = 0; i < 7; ++i) value = 2 / (value * value + 1);
        }) == 7);
}

TEST_CASE("on a large face perspective divides at each pixel, pp at each line, and affine never") {
  if (!can_observe_divisions()) return;
  const auto floor = [](Interpolator interpolator) {
    return drawing({.positions = {{-50, 0, 20}, {50, 0, 20}, {0, 0, -50}}},
                   {.eye = {0, 2, 1}, .up = {0.3, 1, 0}}, {64, 64}, interpolator);
  };
  // The rest are the frame's own, and the triangle's.
  const Divisions affine = floor(Interpolator::affine);
  CHECK(affine.counted == 0);
  CHECK(affine.observed < 400);
  const Divisions perspective = floor(Interpolator::perspective);
  CHECK(perspective.counted == 64 * 64);
  const std::int64_t others = perspective.observed - perspective.counted;
  CHECK(others >= 0);
  CHECK(others < 400);
  for (const Interpolator interpolator : {Interpolator::pp, Interpolator::pp_corrected}) {
    const Divisions pp = floor(interpolator);
    CHECK(pp.observed - pp.counted == others);
    CHECK(pp.counted >= 64);
    CHECK(pp.counted <= 2 * 64 + 2);
  }
}

TEST_CASE("pp divides less than perspective on triangles of a few pixels too") {
  if (!can_observe_divisions()) return;
  const auto ball = [](Interpolator interpolator) {
    return drawing(demos::sphere(16), {.eye = {0, 1, 3}}, {24, 24}, interpolator);
  };
  const Divisions perspective = ball(Interpolator::perspective);
  const Divisions pp = ball(Interpolator::pp);
  CHECK(pp.observed < perspective.observed);
  CHECK(perspective.observed - pp.observed == perspective.counted - pp.counted);
}

TEST_CASE("the inverse warp divides at each pixel, and pp a few times a line") {
  if (!can_observe_divisions()) return;
  const Projective mapping = Projective::from_rows({1.2, 0, -1, 0, 1.2, -2, 0.00002, 0.002, 1});
  const Divisions inverse = warping({256, 16}, mapping, {256, 12}, WarpMethod::inverse);
  CHECK(inverse.counted == 256 * 12);
  CHECK(inverse.observed >= inverse.counted);
  const Divisions pp = warping({256, 16}, mapping, {256, 12}, WarpMethod::pp);
  CHECK(pp.counted < 20);
  CHECK(pp.observed < 256 * 12 / 10);
}

TEST_CASE("splatting divides for each line and each output pixel, but not for each texel") {
  if (!can_observe_divisions()) return;
  const Projective mapping = Projective::from_rows({0.0625, 0, 0, 0, 0.2, 0, 0.00002, 0.004, 1});
  const Divisions splat = warping({256, 16}, mapping, {16, 3}, WarpMethod::splat);
  CHECK(splat.counted < 100);
  CHECK(splat.observed < 256 * 16 / 4);
}

TEST_CASE("texel reads are counted") {
  detail::Work work;
  warp(random_image({64, 64}, {3}, 1), Affine::rotation(5),
       {.filter = Filter::bicubic, .wrap = Wrap::clamp, .execution = {.work = &work}});
  CHECK(work.texel_reads == 16 * 64 * 64);
}

}  // namespace
}  // namespace weft::test
