// No filter that is meant for shrinking leaves the range of its texels, or spreads a bad one.

#include <cmath>

#include "support/helpers.h"

namespace weft::test {
namespace {

const std::array kHeldSamplings{
    Sampling{Filter::trilinear}, Sampling{Filter::aniso}, Sampling{Filter::ewa, Kernel::gaussian},
    Sampling{Filter::ewa, Kernel::cubic}, Sampling{Filter::ewa, Kernel::lanczos}};

Image turned_by(const Image& source, double degrees, double scale, Sampling sampling,
                Isa isa = Isa::best) {
  const glm::dvec2 middle(source.width() / 2, source.height() / 2);
  const Affine mapping = Affine::translation(-middle)
                             .then(Affine::scaling({scale, scale}))
                             .then(Affine::rotation(degrees))
                             .then(Affine::translation({16, 16}));
  return warp(source, mapping,
              {.size = Size{32, 32},
               .filter = sampling.filter,
               .kernel = sampling.kernel,
               .wrap = Wrap::clamp,
               .execution = {.isa = isa}});
}

TEST_CASE("strokes of one grey on another get no halo") {
  for (const PixelFormat format :
       {PixelFormat{3}, PixelFormat{1, ComponentType::u8, Encoding::linear},
        PixelFormat::floats(1)}) {
    const Image strokes = make_image({201, 160}, format, [](int x, int y) {
      return glm::vec4(x % 23 < 2 || y % 31 < 9 || (x + y) % 41 == 0 ? 250 : 70);
    });
    for_each_isa([&](Isa isa) {
      for (const Sampling sampling : kHeldSamplings) {
        for (const double scale : {3.0, 0.9, 0.6, 0.17}) {
          CAPTURE(scale);
          const Image image = turned_by(strokes, 20, scale, sampling, isa);
          CHECK(count_pixels(image, [](glm::vec4 p) { return p.r < 69.9F || p.r > 250.1F; }) == 0);
        }
      }
    });
  }
}

TEST_CASE("a bright spot makes no negative light, and the pyramid keeps all of it") {
  const Texture spot(make_image({128, 128}, PixelFormat::floats(1), [](int x, int y) {
    return glm::vec4(x == 61 && y == 70 ? 16384 : 0);
  }));
  for (const int side : {64, 16, 4, 1}) {
    const float step = 1 / static_cast<float>(side);
    std::vector<Footprint> footprints;
    footprints.reserve(static_cast<std::size_t>(side) * side);
    for (int i = 0; i < side * side; ++i)
      footprints.push_back(
          {(glm::vec2(glm::ivec2(i % side, i / side)) + 0.5F) * step, {step, 0}, {0, step}});
    for (const Sampling sampling : kHeldSamplings) {
      std::vector<glm::vec4> colors(footprints.size());
      spot.sample(footprints, colors, sampling);
      float mean = 0;
      for (const glm::vec4& color : colors) mean += color.r * step * step;
      CHECK(std::all_of(colors.begin(), colors.end(), [](glm::vec4 c) { return c.r >= 0; }));
      if (sampling.filter == Filter::trilinear) CHECK(mean == doctest::Approx(1).epsilon(1e-3));
    }
  }
}

TEST_CASE("one texel that is not finite stays local") {
  for (const float bad : {NAN, HUGE_VALF, -HUGE_VALF}) {
    const Image source = make_image({256, 256}, PixelFormat::floats(3), [&](int x, int y) {
      return glm::vec4(x == 128 && y == 128 ? bad : 0.5F);
    });
    const auto spoilt = [](const Image& image) {
      return count_pixels(image, [](glm::vec4 p) { return !(std::abs(p.r - 0.5F) < 1e-3F); });
    };
    for_each_isa([&](Isa isa) {
      CHECK(spoilt(turned_by(source, 0, 1, {Filter::ewa}, isa)) == 1);
      for (const Sampling sampling : kHeldSamplings) {
        CHECK(spoilt(turned_by(source, 30, 0.8, sampling, isa)) <= 36);
        CHECK(spoilt(turned_by(source, 30, 0.05, sampling, isa)) == 0);
      }
    });
  }
}

TEST_CASE("a region without data stays so when it is shrunk") {
  const Image source = make_image({256, 256}, PixelFormat::floats(1),
                                  [](int x, int) { return glm::vec4(x < 128 ? NAN : 7); });
  const Image small = turned_by(source, 0, 0.125, {Filter::ewa});
  CHECK(std::isnan(pixel(small, 12, 16).r));
  CHECK(count_pixels(small, [](glm::vec4 p) { return std::abs(p.r - 7) < 1e-3; }) >= 13 * 32);
  CHECK(count_pixels(small, [](glm::vec4 p) { return std::abs(p.r - 7) > 1e-3; }) == 0);
}

TEST_CASE("mirrors return the source, and nothing jumps on the way to the identity") {
  const Image noise = random_image({32, 32}, {3, ComponentType::u8, Encoding::linear}, 1);
  const Image mirrored = make_image(noise.size(), noise.format(),
                                    [&](int x, int y) { return pixel(noise, 31 - x, y); });
  CHECK(same_bytes(warp(noise, Affine::scaling({-1, 1}, {15.5, 15.5})), mirrored));
  // Each step moves no pixel by more than a hundredth, and so no value by more than 4 levels.
  for (int step = -8; step < 8; ++step) {
    const auto zoomed = [&](int k) { return turned_by(noise, 0, 1 + k * 0.0004, {Filter::ewa}); };
    const auto rolled = [&](int k) { return turned_by(noise, k * 0.02, 1, {Filter::ewa}); };
    CHECK(largest_difference(zoomed(step), zoomed(step + 1)) <= 4);
    CHECK(largest_difference(rolled(step), rolled(step + 1)) <= 4);
  }
}

TEST_CASE("a magnified spot has no ghosts on its diagonals") {
  const Image spot = make_image({9, 9}, PixelFormat::floats(1), [](int x, int y) {
    return glm::vec4(x == 4 && y == 4 ? 1000 : 0.05);
  });
  for (const Kernel kernel : {Kernel::cubic, Kernel::lanczos}) {
    const Image image =
        warp(spot, Affine::scaling({10, 10}), {.size = Size{80, 80}, .kernel = kernel});
    CHECK(count_pixels(image, [](glm::vec4 c) { return c.r > 0.051F; }) <= 19 * 19);
  }
}

}  // namespace
}  // namespace weft::test
