// Blur and aliasing against the exact answer. The source is a grating: where the warp leaves it
// below 0.25 cycles a pixel it must come through unchanged, and where it lands above 0.75 it must
// vanish.

#include <cmath>

#include "support/helpers.h"

namespace weft::test {
namespace {

/// In dB, against the grating's own strength.
struct Score {
  double blur, alias;
};

class Gratings {
 public:
  Gratings() {
    for (const glm::dvec3 cycles : {glm::dvec3(0.02, 0.05, 0.11), glm::dvec3(0.19, 0.31, 0.43)}) {
      glm::dmat3x2 waves;
      for (int c = 0; c < 3; ++c)
        waves[c] = cycles[c] * glm::dvec2(std::cos(0.4 + c), std::sin(0.4 + c));
      const auto value = [&](int x, int y) {
        return glm::vec4(0.5 + 0.4 * glm::sin(2 * M_PI * (glm::dvec2(x, y) * waves)), 1);
      };
      sources_.emplace_back(waves, make_image({kSide, kSide}, {3, ComponentType::f32}, value));
    }
  }

  [[nodiscard]] Score score(WarpOptions options) const {
    using Corners = std::vector<glm::dvec2>;
    const Corners square{{0, 0}, {kSide, 0}, {kSide, kSide}, {0, kSide}};
    options.size = {160, 120};
    glm::dvec2 squares(0);
    glm::dvec2 counts(0);
    for (const Projective& mapping :
         {Projective::fit(square, Corners{{40, -5}, {120, -5}, {370, 130}, {-210, 130}}),
          Projective::fit(square, Corners{{-150, 38}, {310, 38}, {325, 82}, {-165, 82}})
              .then(Affine::rotation(-25, {80, 60})),
          Projective::fit(square, Corners{{10, -9}, {150, -9}, {150, 131}, {10, 131}})
              .then(Affine::rotation(20, {80, 60}))}) {
      const Projective back = mapping.inverse();
      const auto inside = [&](glm::dvec2 p) {
        return glm::all(
            glm::lessThan(glm::abs(back(p) - kSide / 2.0), glm::dvec2(kSide / 2.0 - 4)));
      };
      for (const auto& [waves, source] : sources_) {
        const Image image = warp(source, mapping, options);
        for (int i = 0; i < 160 * 120; ++i) {
          const glm::dvec2 at = glm::ivec2(i % 160, i / 160);
          if (!inside(at + 4.0) || !inside(at - 4.0) || !inside(at + glm::dvec2(4, -4)) ||
              !inside(at + glm::dvec2(-4, 4)))
            continue;
          for (int c = 0; c < 3; ++c) {
            const double frequency = glm::length(waves[c] * back.jacobian(at));
            const double found = (pixel(image, i % 160, i / 160)[c] - 0.5) / 0.4;
            const int kind = frequency >= 0.75 ? 1 : 0;
            if (kind == 0 && std::max(frequency, glm::length(waves[c])) > 0.25) continue;
            squares[kind] += std::pow(
                kind == 1 ? found : found - std::sin(2 * M_PI * glm::dot(back(at), waves[c])), 2);
            ++counts[kind];
          }
        }
      }
    }
    return {10 * std::log10(2 * squares.x / counts.x), 10 * std::log10(2 * squares.y / counts.y)};
  }

 private:
  static constexpr int kSide = 512;
  std::vector<std::pair<glm::dmat3x2, Image>> sources_;
};

TEST_CASE("each filter is as sharp and as clean as it is meant to be") {
  const Gratings gratings;
  const auto check = [&](const WarpOptions& options, Score least) {
    const Score score = gratings.score(options);
    INFO("method ", static_cast<int>(options.method), ", kernel ", static_cast<int>(options.kernel),
         ": ", score.blur, " / ", score.alias);
    CHECK((score.blur < least.blur && score.alias < least.alias));
  };
  check({}, {-33, -36});
  check({.kernel = Kernel::lanczos}, {-41, -41});
  check({.kernel = Kernel::gaussian}, {-13, -30});
  check({.filter = Filter::aniso}, {-14, -25});
  check({.method = WarpMethod::splat}, {-30, -35});
  check({.method = WarpMethod::two_pass}, {-25, -20});
  // The yardstick itself tells a filter that aliases.
  CHECK(gratings.score({.filter = Filter::bilinear}).alias > -6);
}

TEST_CASE("an enlargement keeps the crests of a slanting grating") {
  const auto wave = [](glm::dvec2 p) { return std::sin(2 * M_PI * (0.19 * p.x + 0.12 * p.y)); };
  const Image source = make_image({64, 64}, PixelFormat::floats(1), [&](int x, int y) {
    return glm::vec4(wave({x, y}));
  });
  for (const double degrees : {0.0, 10.0}) {
    const Affine affine = Affine::translation({-16, -16})
                              .then(Affine::rotation(degrees))
                              .then(Affine::scaling({3.1, 3.1}));
    const Image image = warp(source, affine, {.size = Size{80, 80}, .kernel = Kernel::lanczos});
    double squares = 0;
    for (int i = 0; i < 80 * 80; ++i) {
      const glm::ivec2 at(i % 80, i / 80);
      squares += std::pow(pixel(image, at.x, at.y).r - wave(affine.inverse()(at)), 2);
    }
    CHECK(std::sqrt(squares / (80 * 80)) < 0.012);
  }
}

}  // namespace
}  // namespace weft::test
