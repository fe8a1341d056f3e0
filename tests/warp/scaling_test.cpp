// Warps along the axes, which are filtered in two passes.

#include <cmath>
#include <numbers>

#include "support/helpers.h"
#include "weft/warp.h"

namespace weft::test {
namespace {

/// The same places, but not known to lie along the axes.
Mapping in_disguise(const Affine& affine) {
  return Mapping::from_inverse(affine.inverse());
}

TEST_CASE("an enlargement is what the texture unit gives, in any format, wrap and direction") {
  const Affine affine = Affine::scaling({-2.3, 1.7}).then(Affine::translation({150.2, -20.4}));
  for (const PixelFormat format :
       {PixelFormat{1}, PixelFormat{3}, PixelFormat{4}, PixelFormat{2, ComponentType::u16},
        PixelFormat::floats(1), kFloatRgba}) {
    const Image source = random_image({45, 31}, format, 1);
    const float level = std::array{1.0F, 257.0F, 1 / 255.0F}[static_cast<int>(format.type)];
    for_each_isa([&](Isa isa) {
      for (const auto& [filter, kernel, wrap] :
           {std::tuple(Filter::bilinear, Kernel::cubic, Wrap::repeat),
            std::tuple(Filter::bicubic, Kernel::cubic, Wrap::mirror),
            std::tuple(Filter::ewa, Kernel::cubic, Wrap::border),
            std::tuple(Filter::ewa, Kernel::lanczos, Wrap::clamp)}) {
        const WarpOptions options{.size = Size{270, 40},
                                  .filter = filter,
                                  .kernel = kernel,
                                  .wrap = wrap,
                                  .background = glm::vec4(0.3, 0.3, 0.3, 1),
                                  .execution = {.isa = isa}};
        CHECK(largest_difference(warp(source, affine, options),
                                 warp(source, in_disguise(affine), options)) <= level);
      }
    });
  }
}

TEST_CASE("a shrink answers gratings along either axis as the round kernel does") {
  for (const Kernel kernel : {Kernel::gaussian, Kernel::cubic, Kernel::lanczos}) {
    for (const double shrink : {1.4, 1.5}) {
      // Between the last two, their ranges clip the crests differently.
      for (const double cycles : {0.05, 0.1, 0.45}) {
        CAPTURE(shrink * cycles);
        const Image source = make_image({90, 90}, PixelFormat::floats(3), [&](int x, int y) {
          const glm::dvec2 phase = 2 * std::numbers::pi * cycles * glm::dvec2(x, y);
          return glm::vec4(std::sin(phase.x), std::sin(phase.y), 1, 1);
        });
        const Affine affine = Affine::scaling(glm::dvec2(1 / shrink));
        const WarpOptions options{.size = Size{40, 40}, .kernel = kernel, .wrap = Wrap::mirror};
        CHECK(largest_difference(warp(source, affine, options),
                                 warp(source, in_disguise(affine), options)) < 0.05);
      }
    }
  }
}

TEST_CASE("a strong shrink keeps what it can hold, removes the rest, and has no halo") {
  for (const double shrink : {3.0, 7.3, 20.0}) {
    const auto wave = [&](double cycles, double x) {
      return std::sin(2 * std::numbers::pi * cycles * x / shrink);
    };
    const Image source = make_image({800, 8}, PixelFormat::floats(3), [&](int x, int) {
      return glm::vec4(wave(0.1, x), wave(0.9, x), x / 200 % 2, 1);
    });
    const Image small =
        warp(source, Affine::scaling({1 / shrink, 1}), {.size = Size{36, 1}, .wrap = Wrap::clamp});
    for (int x = 3; x < small.width(); ++x) {
      const glm::vec4 found = pixel(small, x, 0);
      CHECK(std::abs(found.r - wave(0.1, x * shrink)) < 0.025);
      CHECK(std::abs(found.g) < 0.03);
      CHECK((found.b >= 0 && found.b <= 1));
    }
  }
}

TEST_CASE("a scaling's bytes do not depend on the threads") {
  const Image source = random_image({400, 700}, {3}, 1);
  const auto drawn = [&](int threads) {
    return warp(source, Affine::scaling({0.7, 0.6}).then(Affine::translation({3.3, 9.1})),
                {.size = Size{290, 440}, .execution = {threads}});
  };
  CHECK(same_bytes(drawn(1), drawn(7)));
}

}  // namespace
}  // namespace weft::test
