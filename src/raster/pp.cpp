// Parallel-preserving scanlines (Chen, Dachille and Kaufman, "Forward Image Mapping", 1999).
//
// Along one direction on the screen a plane keeps its depth, so there the mapping is affine. Lines
// in that direction are laid one pixel apart, as y = k x + j for whole j, or x = k y + j if they
// are steep. A pixel takes the sample of the nearest line in its own column (or row), which is at
// most half a pixel away; the corrected method (their section 4.1) blends the lines on either side
// of it instead.
//
// Set-up lists the denominators of a primitive's lines in the tile, negated. The first pixel to use
// a line divides, and leaves the quotient there, so lines that are hidden or that pass between a
// small triangle's pixels cost nothing.

#include <algorithm>
#include <bit>
#include <cmath>

#include "raster/interpolator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/pp.cpp"
#include <hwy/foreach_target.h>

#include "raster/spans-inl.h"
#include "simd/lanes-inl.h"

#ifndef WEFT_RASTER_PP_ONCE
#define WEFT_RASTER_PP_ONCE
namespace weft::detail {
namespace {

/// The groups that follow RationalLinear's.
enum PpGroup {
  /// The change in j along x and y, j at the anchor, and 1 if the lines are steep.
  kLinesGroup = RationalLinear::kGroups,
  /// The least and greatest j, and as an integer, where line 0 is or would be in the records.
  kTableGroup,
  kPpGroups
};

}  // namespace
}  // namespace weft::detail
#endif

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Returns the reciprocals for a vector of entries that were read from `table`. An entry that is
/// still negative is divided here, and stored back.
WEFT_INLINE Float inverted(Int read, float* table, const Spilled& entries, int& divisions) {
  unsigned lanes = bits_of(as_float(read) < splat(0));
  if (lanes == 0) return as_float(read);
  for (; lanes != 0; lanes &= lanes - 1) {
    float& entry = table[entries[std::countr_zero(lanes)]];
    if (entry < 0) {
      entry = -1 / entry;
      ++divisions;
    }
  }
  return as_float(gather_words(table, entries.data())[0]);
}

template <bool Corrected>
int interpolate_pp(const Spans& spans, bool derivatives, Weights& weights) {
  int divisions = 0;
  for (int i = 0; i < spans.count; i += kLanes) {
    const auto groups = load_groups<kPpGroups>(spans, i, 0);
    const RationalLanes map = rational_lanes(groups[0], groups[1]);
    const auto& [across_x, across_y, phase, steep] = groups[kLinesGroup];
    const Float low = groups[kTableGroup][0];
    const Float high = groups[kTableGroup][1];
    const Int table = as_int(groups[kTableGroup][2]);

    const Float x = load(&spans.x[i]) - map.anchor_x;
    const Float y = load(&spans.y[i]) - map.anchor_y;
    const Float j = dot(across_x, x, across_y, y) + phase;
    const Float line =
        clamp(hn::Floor(Corrected ? j : j + splat(0.5F)), hn::Floor(low), hn::Ceil(high));
    Spilled entries;
    spill(table + to_int(line), entries);
    const Words read = gather_words(spans.records, entries.data());

    // The numerators at the pixel, and their change from one line to the next.
    const Float s_here = dot(map.ds_dx, x, map.ds_dy, y);
    const Float t_here = dot(map.dt_dx, x, map.dt_dy, y);
    const Float ds_dj = select(steep > splat(0), map.ds_dx, map.ds_dy);
    const Float dt_dj = select(steep > splat(0), map.dt_dx, map.dt_dy);

    Float inverse_q = inverted(read[0], spans.records, entries, divisions);
    const Float to_line = clamp(line, low, high) - j;
    Float s = hn::MulAdd(ds_dj, to_line, s_here) * inverse_q;
    Float t = hn::MulAdd(dt_dj, to_line, t_here) * inverse_q;
    if constexpr (Corrected) {
      const Float next_inverse_q = inverted(read[1], spans.records + 1, entries, divisions);
      const Float to_next = clamp(line + splat(1), low, high) - j;
      const Float fraction = clamp(j - line, 0, 1);
      s = lerp(s, hn::MulAdd(ds_dj, to_next, s_here) * next_inverse_q, fraction);
      t = lerp(t, hn::MulAdd(dt_dj, to_next, t_here) * next_inverse_q, fraction);
      inverse_q = lerp(inverse_q, next_inverse_q, fraction);
    }
    store(s, &weights.s[i]);
    store(t, &weights.t[i]);
    if (derivatives) store_derivatives(map, s, t, inverse_q, weights, i);
  }
  return divisions;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

/// A primitive whose depth varies by less than this fraction is parallel to the screen. Any
/// direction will do for it, and rows of pixels are exact.
constexpr double kParallel = 1e-6;

Anchored set_up_pp(const ClipPlane& plane, Anchor anchor, Records& records, std::int32_t record) {
  RationalLinear map = RationalLinear::of(plane, anchor);
  const auto [nearest, farthest] =
      std::minmax({plane.corner.w, plane.corner.w + plane.edge1.w, plane.corner.w + plane.edge2.w});
  if (farthest - nearest <= kParallel * farthest) map.dq = {0, 0};
  map.write(records, record);
  Anchored anchored = map.anchored();

  // At a step d from the anchor, j = phase + dot(across, d), and the denominator is
  // 1 + dq_dj (j - phase).
  const bool steep = std::abs(map.dq.x) > std::abs(map.dq.y);
  const double dq_dj = steep ? map.dq.x : map.dq.y;
  glm::dvec2 across(0);
  double phase = 0;
  double low = 0;
  double high = 0;
  if (dq_dj != 0) {
    // One division serves for dq_dj and both ends' depths.
    const double ahead = nearest > 0 ? nearest : 1;
    const double inverse = 1 / (dq_dj * ahead * farthest);
    const double dj_dq = inverse * ahead * farthest;
    const double nearest_q = map.w * inverse * dq_dj * farthest;
    const double farthest_q = map.w * inverse * dq_dj * ahead;
    anchored.divisions = 1;
    across = steep ? glm::dvec2(1, map.dq.y * dj_dq) : glm::dvec2(map.dq.x * dj_dq, 1);
    const glm::dvec2 pixel = anchor.tile_origin + map.anchor;
    phase = across.x * pixel.x + across.y * pixel.y;
    phase -= std::floor(phase);
    const auto line_at = [&](double q) { return phase + (q - 1) * dj_dq; };

    // Only the lines that cross both the tile and the primitive are needed. Any that would pass the
    // horizon is pulled back toward its pixels.
    const glm::dvec2 to_start = -across * map.anchor;
    const glm::dvec2 to_end = to_start + across * (kTileSide - 1.0);
    low = phase + std::min(to_start.x, to_end.x) + std::min(to_start.y, to_end.y) - 2;
    high = phase + std::max(to_start.x, to_end.x) + std::max(to_start.y, to_end.y) + 2;
    const double near_end = nearest > 0 ? line_at(nearest_q) : dq_dj * HUGE_VAL;
    const double far_end = line_at(farthest_q);
    const double horizon = line_at(farthest_q / 2);
    low = std::max({low, std::min(near_end, far_end) - 1, dq_dj > 0 ? horizon : low});
    high = std::min({high, std::max(near_end, far_end) + 1, dq_dj < 0 ? horizon : high});
    low = std::min(low, phase);
    high = std::max(high, phase);
  }

  const int first = static_cast<int>(std::floor(low));
  const int lines = static_cast<int>(std::ceil(high)) - first + 2;
  // The table is padded, as a whole group is read from each entry.
  const std::int32_t table = records.add(lines + kGroupFloats - 1);
  for (int line = 0; line < lines; ++line) {
    const double j = std::clamp<double>(first + line, low, high);
    records.data()[table + line] = -static_cast<float>(1 + dq_dj * (j - phase));
  }
  records.set(group_at(record, kLinesGroup), across.x, across.y, phase, steep ? 1 : 0);
  records.set(group_at(record, kTableGroup), low, high, 0, 0);
  records.data()[group_at(record, kTableGroup) + 2] = std::bit_cast<float>(table - first);
  return anchored;
}

}  // namespace

const SpanInterpolator pp_interpolator{group_at(0, kPpGroups), set_up_pp,
                                       WEFT_PER_ISA(interpolate_pp<false>)};
const SpanInterpolator pp_corrected_interpolator{group_at(0, kPpGroups), set_up_pp,
                                                 WEFT_PER_ISA(interpolate_pp<true>)};

}  // namespace weft::detail
#endif
