#include "warp/resampling.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/geometric.hpp>

#include "core/limits.h"
#include "texture/filter/kernel_radius.h"
#include "texture/filter/separable.h"

namespace weft::detail {
namespace {

constexpr int kAllLevels = 32;

/// How many texels a pixel spans along its footprint's longer and shorter axes.
glm::dvec2 axes_of(const glm::dmat2& j) {
  const double turning = std::hypot(j[0].x + j[1].y, j[0].y - j[1].x);
  const double mirroring = std::hypot(j[0].x - j[1].y, j[0].y + j[1].x);
  return glm::dvec2(turning + mirroring, std::abs(turning - mirroring)) / 2.0;
}

/// The most texels that a pixel spans along its footprint's longer and shorter axes. Both grow
/// toward the horizon and away from the line's middle, so the ends of some lines show them.
glm::dvec2 largest_footprint(const Homography& homography, Size output) {
  const Projective to_source(homography.to_source());
  glm::dvec2 largest(0);
  for (const bool columns : {false, true}) {
    const int lines = columns ? output.width : output.height;
    for (int step = 0; step <= 64; ++step) {
      const double at = std::round((lines - 1) * step / 64.0);
      const Scanline line = columns ? Scanline{{at, 0}, {0, 1}, output.height}
                                    : Scanline{{0, at}, {1, 0}, output.width};
      const Homography::Reach reach = homography.reach(line);
      if (reach.first == reach.end) continue;
      for (const int i : {reach.first, reach.end - 1})
        largest = glm::max(largest, axes_of(to_source.jacobian(line.at(i))));
    }
  }
  return largest;
}

/// EWA is right on any level, and a coarser one only saves it reads. This is about how many the
/// level would save over the one before, in the whole output.
double reads_saved(int level, const Resampling& job, const Homography& homography) {
  constexpr int kSteps = 32;
  const Size output = job.output;
  const Projective to_source(homography.to_source());

  const double texel = std::ldexp(1.0, level);
  double saved = 0;
  for (int row = 0; row < kSteps; ++row) {
    const Scanline line{
        {0, std::floor((row + 0.5) * output.height / kSteps)}, {1, 0}, output.width};
    const Homography::Reach reach = homography.reach(line);
    const int length = reach.end - reach.first;
    for (int step = 0; step < kSteps && length > 0; ++step) {
      const glm::dvec2 axes =
          axes_of(to_source.jacobian(line.at(reach.first + length * step / kSteps)));
      const double minor = std::max(axes.y, axes.x / 16);
      if (minor >= texel) saved += 3 * axes.x * minor / (texel * texel) * length;
    }
  }
  const double taps = std::pow(2 * radius_of(job.sampling.kernel), 2);
  return saved * taps * output.height / (kSteps * kSteps);
}

/// `minor` is the largest of the ellipses' shorter axes.
int levels_worth_building(double minor, const Resampling& job, const Homography& homography) {
  // Halving costs about as much as this many reads for each texel that goes into it.
  constexpr double kHalving = 3.5;
  double cost = kHalving * job.source.width * job.source.height;
  int levels = 1;
  // The filter takes an ellipse of up to four of its last level's texels, and cuts a wider one.
  for (; levels < kAllLevels; ++levels, cost /= 4) {
    if (minor < std::ldexp(1.75, levels) && reads_saved(levels, job, homography) < cost) break;
  }
  return levels;
}

/// How a projective mapping lies, at the worst of the output's corners.
struct Alignment {
  Alignment(const Homography& homography, Size output) {
    const Projective to_source(homography.to_source());
    const glm::dmat3& m = to_source.matrix;
    for (int k = 0; k < 4; ++k) {
      const glm::dvec2 corner = extent(output) * glm::dvec2(k % 2, k >> 1);
      const double w = (m * glm::dvec3(corner, 1)).z;
      const glm::dmat2 j = to_source.jacobian(corner);
      // Perspective changes the step across a tile, which also takes pixels off a lattice.
      const double here = std::max(std::abs(j[1].x / j[0].x), std::abs(j[0].y / j[1].y)) +
                          (std::abs(m[0].z) + std::abs(m[1].z)) / w * (kBatch / 2.0);
      const bool sound = w > 0 && here >= 0 && glm::length(to_source(corner)) < 1e9;
      skew = sound ? std::max(skew, here) : HUGE_VAL;
      step = glm::max(step, glm::abs(glm::dvec2(j[0].x, j[1].y)));
    }
  }

  /// How far pixels stray from a lattice along the axes, for each pixel from its middle.
  double skew = 0;
  /// In texels.
  glm::dvec2 step{0.0};
};

/// 1 up to `full`, and 0 from `none`.
double fading(double value, double full, double none) {
  return std::clamp((none - value) / (none - full), 0.0, 1.0);
}

}  // namespace

Sampling sampling_for(const WarpOptions& options) {
  const Filter usual = options.method == WarpMethod::inverse ? Filter::ewa : Filter::bilinear;
  return {options.filter.value_or(usual), options.kernel};
}

int levels_needed(const Resampling& resampling) {
  const std::optional<Homography>& homography = resampling.homography;
  if (!uses_pyramid(resampling.sampling.filter)) return 1;
  if (!homography) return kAllLevels;
  const glm::dvec2 axes = largest_footprint(*homography, resampling.output);
  // A source so small that it slipped between the lines.
  if (axes.x == 0) return kAllLevels;
  if (resampling.sampling.filter == Filter::ewa)
    return levels_worth_building(std::max(axes.y, axes.x / 16), resampling, *homography);
  return axes.x <= 1 + 1e-9 ? 1 : kAllLevels;
}

SeparableShare::SeparableShare(const Resampling& resampling, int levels) {
  if (!resampling.homography) return;
  const Alignment alignment(*resampling.homography, resampling.output);
  const Sampling& sampling = resampling.sampling;
  glm::dvec2 step = alignment.step;
  for (Size size = halved(resampling.source); sampling.filter == Filter::ewa && level + 1 < levels;
       ++level, size = halved(size)) {
    const glm::dvec2 coarser = alignment.step * extent(size) / extent(resampling.source);
    if (std::min(coarser.x, coarser.y) < 2) break;
    step = coarser;
  }
  if (!is_separable(sampling, step)) return;
  const double longest = std::max(step.x, step.y);
  // A fitted matrix is a rounding error away from having its zeros. This is in texels.
  const bool aligned =
      alignment.skew * longest * std::max(resampling.output.width, resampling.output.height) < 1e-6;
  // Where the texture unit interpolates, it gives what the two passes do.
  if (sampling.filter != Filter::ewa || (sampling.kernel != Kernel::gaussian && longest < 1.0005)) {
    weight = aligned ? 1 : 0;
    return;
  }
  // A tenth of a degree is gradual to the eye, and leaves nearly all turns to one filter.
  weight = static_cast<float>(fading(alignment.skew, 1e-4, 2e-3) *
                              fading(longest, kLongestSeparableStep - 2, kLongestSeparableStep));
  // No pixel is then over 1/256 of its width from its place, until the weight is falling too.
  if (!aligned && weight > 0)
    cell = static_cast<int>(std::bit_floor(
        static_cast<unsigned>(std::clamp<double>(1 / (128 * alignment.skew), 16, kBatch))));
}

}  // namespace weft::detail
