// Forward splatting along parallel-preserving scanlines, against a sum that knows of no lines.

#include <cmath>

#include "core/work.h"
#include "reference/raster.h"

namespace weft::test {
namespace {

constexpr Size kSplatSource{70, 60};

/// The kernels' definitions, at the square of the distance over that of the radius.
double splat_profile(Kernel kernel, double q) {
  const double p = std::max(1 - q, 0.0);
  switch (kernel) {
    case Kernel::gaussian: return p * (0.073386 + p * (0.573869 + p * (-1.540605 + p * 1.89335)));
    case Kernel::cubic: return p * (-0.489945 + p * (1.766141 + p * (-3.636193 + p * 3.359997)));
    case Kernel::lanczos: break;
  }
  return p * p * (1.60843 + p * (-10.39014 + p * (27.94754 + p * (-37.21267 + p * 19.04684))));
}

/// Maps every texel on its own, with its exact Jacobian, whose ellipse is widened to hold a pixel.
Image splat_each_texel(const Image& source, const Projective& mapping, Size size, Kernel kernel) {
  const double radius = kernel == Kernel::gaussian ? 1.5 : kernel == Kernel::cubic ? 2 : 3;
  std::vector<glm::dvec4> sums(static_cast<std::size_t>(size.width) * size.height, glm::dvec4(0));
  std::vector<double> weights(sums.size());
  for (int i = 0; i < source.width() * source.height(); ++i) {
    const glm::ivec2 at(i % source.width(), i / source.width());
    const glm::dvec4 color = texel(source, {}, at.x, at.y);
    const glm::dvec2 center = mapping(glm::dvec2(at));
    const glm::dmat2 jacobian = mapping.jacobian(at);
    const glm::dmat2 variance = jacobian * glm::transpose(jacobian);
    const double angle = std::atan2(2 * variance[0][1], variance[0][0] - variance[1][1]) / 2;
    const glm::dmat2 axes(std::cos(angle), std::sin(angle), -std::sin(angle), std::cos(angle));
    glm::dvec2 squares(glm::dot(axes[0], variance * axes[0]),
                       glm::dot(axes[1], variance * axes[1]));
    squares = kernel == Kernel::gaussian ? squares + 1.0 : glm::max(squares, 1.0);
    const double area = std::abs(glm::determinant(jacobian)) / std::sqrt(squares.x * squares.y);
    const double reach = radius * std::sqrt(squares.x);
    const glm::ivec2 first = glm::max(center - reach, 0.0);
    const glm::ivec2 last = glm::min(center + reach, glm::dvec2(size.width, size.height) - 1.0);
    for (int y = first.y; y <= last.y; ++y) {
      for (int x = first.x; x <= last.x; ++x) {
        const glm::dvec2 d = (glm::dvec2(x, y) - center) * axes / radius;
        const double weight = area * splat_profile(kernel, glm::dot(d, d / squares));
        sums[y * size.width + x] += color * weight;
        weights[y * size.width + x] += weight;
      }
    }
  }
  return make_image(size, kFloatRgba, [&](int x, int y) {
    const double weight = weights[y * size.width + x];
    return weight > 0 ? glm::vec4(sums[y * size.width + x] / weight) : kClear;
  });
}

/// Takes the source's centre to `center` at this scale. Its w changes by a fifth of itself in 30
/// texels, along the source's v axis turned by `degrees`.
Projective receding(double degrees, glm::dvec2 scale, glm::dvec2 center) {
  return Projective(Affine::translation({-35, -30}).then(Affine::rotation(degrees)))
      .then(Projective::from_rows({scale.x, 0, 0, 0, scale.y, 0, 0, 0.2 / 30, 1}))
      .then(Affine::rotation(25).then(Affine::translation(center)));
}

/// The largest difference in light, over the pixels that the source's outline does not affect.
float splat_error(const Image& source, const Projective& mapping, Kernel kernel, Isa isa) {
  // The source lands on the corner of four tiles.
  constexpr Size kSize{310, 180};
  const Image expected = splat_each_texel(source, mapping, kSize, kernel);
  Image found(kSize, kFloatRgba);
  warp_into(found.span(), source, mapping,
            {.method = WarpMethod::splat, .kernel = kernel, .execution = {.isa = isa}});
  const Projective back = mapping.inverse();
  const auto well_inside = [&](glm::dvec2 p) {
    const glm::dvec2 from_center = glm::abs(back(p) - glm::dvec2(34.5, 29.5));
    return from_center.x < 30 && from_center.y < 25;
  };
  const auto light = [](glm::vec4 p) { return glm::vec4(glm::vec3(p) * p.a, p.a); };
  float worst = 0;
  int compared = 0;
  for (int i = 0; i < kSize.width * kSize.height; ++i) {
    const glm::ivec2 at(i % kSize.width, i / kSize.width);
    const glm::dvec2 p = at;
    const glm::vec4 wanted = pixel(expected, at.x, at.y);
    if (!(wanted.a > 0) || wanted.a > 1.0001F || !well_inside(p + 3.0) || !well_inside(p - 3.0) ||
        !well_inside(p + glm::dvec2(3, -3)) || !well_inside(p + glm::dvec2(-3, 3)))
      continue;
    worst = std::max(worst, largest_difference(light(pixel(found, at.x, at.y)), wanted));
    ++compared;
  }
  CHECK(compared > 100);
  return worst;
}

TEST_CASE("splats along lines of any slope match those of texels that are mapped one by one" *
          doctest::test_suite("long")) {
  const Image source = random_image(kSplatSource, {3}, 1);
  for (const double degrees : {0.0, 3.0, 30.0, 45.0, 70.0, 90.0, 135.0, 200.0}) {
    for (const glm::dvec2 scale : {glm::dvec2(0.45, 0.4), {1, 1}, {2, 0.5}, {4, 5}}) {
      for (const Kernel kernel : {Kernel::gaussian, Kernel::cubic, Kernel::lanczos}) {
        INFO(degrees, " degrees, scale ", scale.x, ", kernel ", static_cast<int>(kernel));
        // A texel has its line's footprint, which here is up to 1% from its own. That shows most
        // where the noise is magnified.
        const double tolerance = scale.y < 1 ? 0.006 : 0.015;
        CHECK(splat_error(source, receding(degrees, scale, {255, 127}), kernel, Isa::best) <
              tolerance);
      }
    }
  }
}

TEST_CASE("splats match under affine mappings and mirrors, on every instruction set") {
  const Image source = random_image(kSplatSource, {4}, 2);
  for_each_isa([&](Isa isa) {
    for (const glm::dvec2 scale : {glm::dvec2(0.5, -0.4), {3, 0.4}, {-2, 3}}) {
      CAPTURE(scale.x);
      const Affine affine = Affine::translation({-35, -30})
                                .then(Affine::rotation(40))
                                .then(Affine::scaling(scale))
                                .then(Affine::translation({255, 127}));
      CHECK(splat_error(source, affine, Kernel::cubic, isa) < 2e-4);
      CHECK(splat_error(source, receding(60, scale, {255, 127}), Kernel::cubic, isa) < 0.025);
    }
  });
}

TEST_CASE("sloped and steep lines read every pixel format") {
  for (int variant = 0; variant < 12; ++variant) {
    CAPTURE(variant);
    const PixelFormat format{variant % 4 + 1, static_cast<ComponentType>(variant / 4)};
    CHECK(splat_error(random_image(kSplatSource, format, variant),
                      receding(variant % 2 == 0 ? 20 : 110, {0.5, 0.5}, {255, 127}), Kernel::cubic,
                      Isa::best) < 0.004);
  }
}

TEST_CASE("splatting divides once a line, and within a tile reads each texel once") {
  const Image source = random_image(kSplatSource, {3}, 3);
  // With the two texels that it goes on past each edge.
  constexpr int kWidth = kSplatSource.width + 4;
  constexpr int kHeight = kSplatSource.height + 4;
  for (const auto& [degrees, lines] :
       {std::pair{0.0, kHeight}, {90.0, kWidth}, {45.0, kWidth + kHeight - 1}}) {
    detail::Work work;
    warp(source, receding(degrees, {0.7, 0.7}, {64, 64}),
         {.size = Size{128, 128}, .method = WarpMethod::splat, .execution = {.work = &work}});
    CHECK(work.divisions == lines);
    CHECK(work.texel_reads == kWidth * kHeight);
  }
}

}  // namespace
}  // namespace weft::test
