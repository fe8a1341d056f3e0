// Parallel-preserving scanlines (Chen, Dachille and Kaufman, "Forward Image Mapping", 1999).
//
// Along one direction on the screen a plane keeps its depth, so there the mapping is affine. Lines
// in that direction are laid one pixel apart, as y = k x + j for whole j, or x = k y + j if they
// are steep. Set-up divides once for each line that the primitive has in the tile. A pixel takes
// the sample of the nearest line in its own column (or row), which is at most half a pixel away;
// the corrected method (their section 4.1) blends the lines on either side of it instead.

#include <algorithm>
#include <bit>
#include <cmath>

#include "raster/interpolator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/pp.cpp"
#include <hwy/foreach_target.h>

#include "core/lanes-inl.h"
#include "raster/spans-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

template <bool Corrected>
int interpolate(const Spans& spans, bool derivatives, Weights& weights) {
  for (int i = 0; i < spans.count; i += kLanes) {
    const auto groups = load_groups<4>(spans, i, 0);
    const RationalLanes map = rational_lanes(groups[0], groups[1]);
    const auto& [across_x, across_y, phase, steep] = groups[2];
    const Float low = groups[3][0];
    const Float high = groups[3][1];
    const Int table = as_int(groups[3][2]);

    const Float x = load(&spans.x[i]) - map.anchor_x;
    const Float y = load(&spans.y[i]) - map.anchor_y;
    const Float j = dot(across_x, x, across_y, y) + phase;
    const Float line =
        clamp(hn::Floor(Corrected ? j : j + splat(0.5F)), hn::Floor(low), hn::Ceil(high));
    Spilled entries;
    spill(table + to_int(line), entries);
    const Words divisions = gather_words(spans.records, entries.data());

    // The numerators at the pixel, and their change from one line to the next.
    const Float s_here = dot(map.ds_dx, x, map.ds_dy, y);
    const Float t_here = dot(map.dt_dx, x, map.dt_dy, y);
    const Float ds_dj = select(steep > splat(0), map.ds_dx, map.ds_dy);
    const Float dt_dj = select(steep > splat(0), map.dt_dx, map.dt_dy);

    Float inverse_q = as_float(divisions[0]);
    const Float to_line = clamp(line, low, high) - j;
    Float s = hn::MulAdd(ds_dj, to_line, s_here) * inverse_q;
    Float t = hn::MulAdd(dt_dj, to_line, t_here) * inverse_q;
    if constexpr (Corrected) {
      const Float next_inverse_q = as_float(divisions[1]);
      const Float to_next = clamp(line + splat(1), low, high) - j;
      const Float share = clamp(j - line, 0, 1);
      s = lerp(s, hn::MulAdd(ds_dj, to_next, s_here) * next_inverse_q, share);
      t = lerp(t, hn::MulAdd(dt_dj, to_next, t_here) * next_inverse_q, share);
      inverse_q = lerp(inverse_q, next_inverse_q, share);
    }
    store(s, &weights.s[i]);
    store(t, &weights.t[i]);
    if (derivatives) store_derivatives(map, s, t, inverse_q, weights, i);
  }
  return 0;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

/// A primitive whose depth varies by less than this share is parallel to the screen. Any direction
/// will do for it, and rows of pixels are exact.
constexpr double kParallel = 1e-6;

Anchored set_up(const ClipPlane& plane, Anchor anchor, Records& records, std::int32_t record) {
  RationalLinear map = RationalLinear::of(plane, anchor);
  const auto [nearest, farthest] =
      std::minmax({plane.corner.w, plane.corner.w + plane.edge1.w, plane.corner.w + plane.edge2.w});
  if (farthest - nearest <= kParallel * farthest) map.dq = {0, 0};
  map.write(records, record);

  // At a step d from the anchor, j = phase + dot(across, d), and the denominator is
  // 1 + dq_dj (j - phase).
  const bool steep = std::abs(map.dq.x) > std::abs(map.dq.y);
  const double dq_dj = steep ? map.dq.x : map.dq.y;
  glm::dvec2 across(0);
  double phase = 0;
  double low = 0;
  double high = 0;
  if (dq_dj != 0) {
    across = map.dq / dq_dj;
    const glm::dvec2 pixel = anchor.tile_origin + map.anchor;
    phase = across.x * pixel.x + across.y * pixel.y;
    phase -= std::floor(phase);
    const auto line_at = [&](double q) { return phase + (q - 1) / dq_dj; };

    // Only the lines that cross both the tile and the primitive are needed. Any that would pass the
    // horizon is pulled back toward its pixels.
    const glm::dvec2 to_start = -across * map.anchor;
    const glm::dvec2 to_end = to_start + across * (kTileSide - 1.0);
    low = phase + std::min(to_start.x, to_end.x) + std::min(to_start.y, to_end.y) - 2;
    high = phase + std::max(to_start.x, to_end.x) + std::max(to_start.y, to_end.y) + 2;
    const double near_end = nearest > 0 ? line_at(map.w / nearest) : dq_dj * HUGE_VAL;
    const double far_end = line_at(map.w / farthest);
    const double horizon = line_at(map.w / farthest / 2);
    low = std::max({low, std::min(near_end, far_end) - 1, dq_dj > 0 ? horizon : low});
    high = std::min({high, std::max(near_end, far_end) + 1, dq_dj < 0 ? horizon : high});
    low = std::min(low, phase);
    high = std::max(high, phase);
  }

  const int first = static_cast<int>(std::floor(low));
  const int lines = static_cast<int>(std::ceil(high)) - first + 2;
  const std::int32_t table = records.add(lines + 3);
  float* inverse_q = records.data() + table;
  for (int line = 0; line < lines; ++line) {
    const double j = std::clamp<double>(first + line, low, high);
    inverse_q[line] = static_cast<float>(1 / (1 + dq_dj * (j - phase)));
  }
  records.set(record + 8, across.x, across.y, phase, steep ? 1 : 0);
  records.set(record + 12, low, high, 0, 0);
  records.data()[record + 14] = std::bit_cast<float>(table - first);
  Anchored anchored = map.anchored();
  anchored.divisions = lines;
  return anchored;
}

}  // namespace

const SpanInterpolator pp_interpolator{16, set_up, WEFT_PER_ISA(interpolate<false>)};
const SpanInterpolator pp_corrected_interpolator{16, set_up, WEFT_PER_ISA(interpolate<true>)};

}  // namespace weft::detail
#endif
