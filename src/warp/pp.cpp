// Warping along parallel-preserving scanlines (Chen, Dachille and Kaufman, sections 2 and 4.1).
//
// Lines of constant w are parallel in both images, and even steps along one are even in both, so a
// line takes one division. They are laid as y = k x + j for whole j, with x and y exchanged if they
// are steep. All have the same shape, so where their samples fall is worked out once, as a
// template.

#include <algorithm>
#include <cmath>

#include "warp/methods.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "warp/pp.cpp"
#include <hwy/foreach_target.h>

#include "core/color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

void blend_lines(const Colors& next, const Floats& share, int count, Colors& line) {
  for (int i = 0; i < count; i += kLanes)
    store(lerp(load(line, i), load(next, i), load(&share[i])), line, i);
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

constexpr int kLinesPerTask = 64;

/// The write template of a strip of columns.
struct Template {
  Template(double slope, int first_x, int count, bool corrected) {
    for (int i = 0; i < count; ++i) {
      const double y = slope * (first_x + i);
      // A slope that is only rounding error must not move the row.
      rows[i] = static_cast<int>(corrected ? std::ceil(y - 1e-7) : std::round(y));
      below[i] = static_cast<float>(std::max(rows[i] - y, 0.0));
    }
  }

  /// Line j writes row j + rows[i] of column i.
  std::array<int, kBatch> rows{};
  /// How far that pixel is from line j toward line j + 1.
  Floats below{};
};

/// Samples a whole line, with the background where the source is not.
void sample_line(const LineSampler& sampler, const Scanline& line, Colors& colors) {
  const Homography::Reach reach = sampler.sample(line, Homography::Divisions::once, colors);
  for (int channel = 0; channel < 4; ++channel) {
    float* values = colors[channel].data();
    const float background = sampler.job.output.background()[channel];
    if (reach.first > 0)
      std::copy_backward(values, values + reach.end - reach.first, values + reach.end);
    std::fill(values, values + reach.first, background);
    std::fill(values + reach.end, values + line.count, background);
  }
}

void warp_along_lines(const WarpJob& job, const Homography& original, bool corrected) {
  const Pyramid pyramid = source_pyramid(job, &original);
  const Sampler sampler(pyramid, job.sampling, job.workers.execution());
  // An affine mapping keeps every direction, and then rows of pixels are exact.
  glm::dvec2 dw(original.to_source()[0].z, original.to_source()[1].z);
  const Size real_size = job.output.size();
  const double variation = std::abs(dw.x) * real_size.width + std::abs(dw.y) * real_size.height;
  if (variation < 1e-10 * std::abs(original.to_source()[2].z)) dw = {0, 1};
  const bool steep = std::abs(dw.x) > std::abs(dw.y);
  const double slope = steep ? -dw.y / dw.x : -dw.x / dw.y;
  const Homography homography = original.transposed(false, steep);
  const WarpOutput output = job.output.transposed(steep);
  auto* const blend = PerIsa<void(const Colors&, const Floats&, int, Colors&)> WEFT_PER_ISA(
      blend_lines)[job.workers.isa()];

  // Within a strip, lines enter through the side as well as the top.
  const Size size = output.size();
  const int extra = static_cast<int>(std::abs(slope) * std::min(size.width, kBatch)) + 2;
  for_each_tile(
      {size.width, size.height + extra}, {kBatch, kLinesPerTask}, job.workers,
      [&](const Tile& tile, int) {
        const int x = tile.first.x;
        const int count = tile.width();
        const Template shape(slope, x, count, corrected);
        const int first_line = -std::max(shape.rows[0], shape.rows[count - 1]);
        const auto sample = [&](int j, Colors& colors) {
          sample_line({homography, sampler, job}, {{x, j + slope * x}, {1, slope}, count}, colors);
        };
        std::array<Colors, 2> lines{};
        if (corrected) sample(first_line + tile.first.y, lines[tile.first.y % 2]);
        for (int n = tile.first.y; n < tile.end.y; ++n) {
          Colors& line = lines[n % 2];
          if (corrected) {
            sample(first_line + n + 1, lines[(n + 1) % 2]);
            blend(lines[(n + 1) % 2], shape.below, count, line);
          } else {
            sample(first_line + n, line);
          }
          output.write_sheared(line, count, {x, first_line + n}, shape.rows.data());
        }
      });
}

}  // namespace

void warp_pp(const WarpJob& job, const Homography& homography) {
  warp_along_lines(job, homography, false);
}

void warp_pp_corrected(const WarpJob& job, const Homography& homography) {
  warp_along_lines(job, homography, true);
}

}  // namespace weft::detail
#endif
