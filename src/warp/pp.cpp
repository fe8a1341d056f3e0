// Warping along parallel-preserving scanlines (Chen, Dachille and Kaufman, sections 2 and 4.1).
//
// Lines of constant w are parallel in both images, and even steps along one are even in both, so a
// line takes one division. They are laid as y = k x + j for whole j, with x and y exchanged if they
// are steep. All have the same shape, so where their samples fall is worked out once, as a
// template. Only colour comes from the lines: the outline is measured at the pixels themselves.

#include <algorithm>
#include <cmath>
#include <glm/gtc/matrix_access.hpp>

#include "warp/methods.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "warp/pp.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"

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
      below[i] = static_cast<float>(corrected ? std::max(rows[i] - y, 0.0) : rows[i] - y);
    }
  }

  /// Line j writes row j + rows[i] of column i.
  std::array<int, kBatch> rows{};
  /// How far that pixel is from line j toward line j + 1.
  Floats below{};
};

/// No pixel is further than this from a line that gives it colour.
constexpr double kSlack = 1;

/// Whether a line of constant w is clearly on the side of the horizon that is drawn.
bool before_horizon(const Homography& homography, const Scanline& line) {
  const glm::dvec3 w = glm::row(homography.to_source(), 2);
  constexpr double kPixels = 1e-3;
  return glm::dot(w, line.at(0)) > kPixels * (std::abs(w.x) + std::abs(w.y));
}

/// The source's colours along a line wherever a pixel may need them, and nothing elsewhere.
void sample_line(const LineSampler& sampler, const Scanline& line, Colors& colors) {
  const Homography::Reach reach = sampler.homography.reach(line, kSlack);
  if (reach.first < reach.end)
    sampler.filter(line.part(reach.first, reach.end), Homography::Divisions::once, colors);
  for (int channel = 0; channel < 4; ++channel) {
    float* values = colors[channel].data();
    if (reach.first > 0)
      std::copy_backward(values, values + reach.end - reach.first, values + reach.end);
    std::fill(values, values + reach.first, 0.0F);
    std::fill(values + reach.end, values + line.count, 0.0F);
  }
}

/// Lays a line's pixels over the background, by how much of each the source covers.
void composite_line(const LineSampler& sampler, const Scanline& line, const Template& shape,
                    Colors& colors) {
  const WarpJob& job = sampler.job;
  const Homography::Reach reach = sampler.homography.reach(line, kSlack);
  const bool whole = reach.whole && reach.end - reach.first == line.count;
  if (whole && sampler.sampler.pyramid().opaque()) return;
  Floats coverage;
  if (!whole) {
    sampler.homography.cover(line, job.sampling.filter == Filter::point, job.workers.isa(),
                             coverage, &shape.below);
  }
  job.output.composite(whole ? nullptr : &coverage, line.count, colors);
}

void warp_along_lines(const WarpJob& job, const Homography& original, bool corrected) {
  const Pyramid pyramid = source_pyramid(job.source, job.resampling, job.workers);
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
  const LineSampler line_sampler{homography, sampler, job};
  auto* const blend = PerIsa<void(const Colors&, const Floats&, int, Colors&)> WEFT_PER_ISA(
      blend_lines)[job.workers.isa()];

  // Within a strip, lines enter through the side as well as the top.
  const Size size = output.size();
  const int extra = static_cast<int>(std::abs(slope) * std::min(size.width, kBatch)) + 2;
  for_each_tile({size.width, size.height + extra}, {kBatch, kLinesPerTask}, job.workers,
                [&](const Tile& tile, int) {
                  const int x = tile.first.x;
                  const int count = tile.width();
                  const Template shape(slope, x, count, corrected);
                  const int first_line = -std::max(shape.rows[0], shape.rows[count - 1]);
                  const auto line_at = [&](int j) {
                    return Scanline{{x, j + slope * x}, {1, slope}, count};
                  };
                  const auto sample = [&](int j, Colors& colors) {
                    // A line on or past the horizon has no colours, so its neighbour's stand in for
                    // them.
                    for (const int k : {j, j + 1, j - 1}) {
                      if (before_horizon(homography, line_at(k)))
                        return sample_line(line_sampler, line_at(k), colors);
                    }
                    colors = {};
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
                    composite_line(line_sampler, line_at(first_line + n), shape, line);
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
