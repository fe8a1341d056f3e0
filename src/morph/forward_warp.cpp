#include "morph/forward_warp.h"

#include <atomic>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "morph/forward_warp.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"
#include "simd/lanes-inl.h"
#include "simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// However little the camera moves, a step of this fraction of the nearness is an edge.
constexpr float kSteepest = 0.15F;
/// A pixel that grows larger than this is about to pass the eye.
constexpr float kLargestSplat = 48;
/// Beside a nearer surface, a photograph's pixels hold some of its colour.
constexpr float kConfidenceBesideEdge = 0.03F;

WEFT_INLINE Float tolerance(const Reprojection& reprojection, Float nearness) {
  return hn::Min(splat(reprojection.gap), hn::Abs(nearness) * splat(kSteepest));
}

struct Moved {
  Float x, y, nearness;
  Mask in_front;
};

WEFT_INLINE Moved moved(const glm::mat4& matrix, const Vec3& point) {
  const Float w = row_times(matrix, 3, point, 1);
  const Float scale = splat(1) / w;
  return {row_times(matrix, 0, point, 1) * scale, row_times(matrix, 1, point, 1) * scale,
          row_times(matrix, 2, point, 1) * scale, w > splat(0)};
}

/// A pixel's corners, clockwise from the top left. Each has the mean nearness of the pixels around
/// it that are on the same surface. So a surface has no cracks, and no skin stretches across a
/// silhouette.
WEFT_INLINE std::array<Float, 4> corners_of(const float* here, int stride,
                                            const Reprojection& reprojection) {
  const Float own = load(here);
  const Float limit = tolerance(reprojection, own);
  std::array<Float, 9> values;
  std::array<Float, 9> counts;
  for (int k = 0; k < 9; ++k) {
    const int step = (k / 3 - 1) * stride + k % 3 - 1;
    const Float next = load(here + step);
    const Float change = next - own;
    // A steep surface goes on at the same slope on both sides, and an edge does not.
    const Float bend = hn::Max(hn::Abs(own - load(here - step) - change),
                               hn::Abs(load(here + 2 * step) - next - change));
    const Mask joined =
        hn::And(hn::RebindMask(kF32, as_int(hn::Xor(next, own)) > splat_int(-1)),
                hn::Or(hn::Abs(change) <= limit, bend <= hn::Abs(change) * splat(0.3F)));
    values[k] = hn::IfThenElseZero(joined, hn::Abs(next));
    counts[k] = hn::IfThenElseZero(joined, splat(1));
  }
  const auto mean = [&](int k) HWY_ATTR {
    return ((values[k] + values[k + 1]) + (values[k + 3] + values[k + 4])) /
           ((counts[k] + counts[k + 1]) + (counts[k + 3] + counts[k + 4]));
  };
  return {mean(0), mean(1), mean(4), mean(3)};
}

WEFT_INLINE void atomic_max(Mask lanes, Int indices, Int values, DepthKey* depth_keys) {
  Spilled index;
  Spilled value;
  spill(indices, index);
  spill(values, value);
  for (unsigned left = bits_of(lanes); left != 0; left &= left - 1) {
    const int lane = std::countr_zero(left);
    const std::atomic_ref key(depth_keys[index[lane]]);
    DepthKey old = key.load(std::memory_order_relaxed);
    while (old < static_cast<DepthKey>(value[lane]) &&
           !key.compare_exchange_weak(old, value[lane], std::memory_order_relaxed)) {
    }
  }
}

void splat_source_row(const SourceView& source, const Reprojection& reprojection, int y, Size size,
                      DepthKey* depth_keys) {
  const Float facing = splat(reprojection.shrink < 0 ? -1 : 1);
  for (int x = 0; x < source.size().width; x += kLanes) {
    const std::array<Float, 4> corners =
        corners_of(source.nearness(y) + x, source.stride(), reprojection);
    const Int surface = hn::AndNot(as_int(load(source.nearness(y) + x)), as_int(splat(-0.0F)));
    std::array<Moved, 4> p;
    Mask live = hn::FirstN(kF32, source.size().width - x);
    for (int k = 0; k < 4; ++k) {
      p[k] = moved(reprojection.forward,
                   {hn::Iota(kF32, static_cast<float>(x) + (k == 1 || k == 2 ? 0.5F : -0.5F)),
                    splat(static_cast<float>(y) + (k < 2 ? -0.5F : 0.5F)), corners[k]});
      live = hn::And(live, p[k].in_front);
    }
    const auto range = [&](Float Moved::*axis, int side) HWY_ATTR {
      const Float low = hn::Min(hn::Min(p[0].*axis, p[1].*axis), hn::Min(p[2].*axis, p[3].*axis));
      const Float high = hn::Max(hn::Max(p[0].*axis, p[1].*axis), hn::Max(p[2].*axis, p[3].*axis));
      const Float first = hn::Max(hn::Ceil(low), splat(0));
      const Float last = hn::Min(hn::Floor(high), splat(static_cast<float>(side - 1)));
      live = hn::And(live, hn::And(first <= last, high - low < splat(kLargestSplat)));
      return std::array{first, last};
    };
    const std::array across = range(&Moved::x, size.width);
    const std::array down = range(&Moved::y, size.height);
    for (Float row = down[0]; any(hn::And(live, row <= down[1])); row += splat(1)) {
      const Mask in_row = hn::And(live, row <= down[1]);
      for (Float column = across[0]; any(hn::And(in_row, column <= across[1]));
           column += splat(1)) {
        // Unfused, so that two neighbours get exactly opposite numbers for the side they share.
        std::array<Float, 4> sides;
        for (int k = 0; k < 4; ++k) {
          const Moved& next = p[(k + 1) % 4];
          sides[k] =
              ((p[k].x - column) * (next.y - row) - (p[k].y - row) * (next.x - column)) * facing;
        }
        const Float right = sides[3] / (sides[1] + sides[3]);
        const Float nearness =
            lerp(lerp(p[0].nearness, p[1].nearness, right),
                 lerp(p[3].nearness, p[2].nearness, right), sides[0] / (sides[0] + sides[2]));
        const Mask inside =
            hn::Min(hn::Min(sides[0], sides[1]), hn::Min(sides[2], sides[3])) >= splat(0);
        atomic_max(
            hn::And(hn::And(in_row, column <= across[1]), hn::And(inside, nearness > splat(0))),
            to_int(clamp(row, 0, 0x1p21F)) * splat_int(size.width) +
                to_int(clamp(column, 0, 0x1p21F)),
            as_int(nearness) | surface, depth_keys);
      }
    }
  }
}

void map_pixels_backward(const SourceView& source, const Reprojection& reprojection, bool soft,
                         const DepthKey* depth_keys, glm::ivec2 start, int count, Footprints& at,
                         WarpedPixels& warped) {
  const Float least_bend = splat(soft ? HUGE_VALF : kClearStep);
  const Float width = splat(std::abs(reprojection.shrink));
  for (int i = 0; i < count; i += kLanes) {
    const Float key = as_float(load(reinterpret_cast<const std::int32_t*>(depth_keys + i)));
    store(hn::Neg(key), &warped.nearness[i]);
    const Moved from =
        moved(reprojection.backward, {hn::Iota(kF32, static_cast<float>(start.x + i)),
                                      splat(static_cast<float>(start.y)), hn::Abs(key)});
    Float x = clamp(from.x, 0, static_cast<float>(source.size().width - 1));
    Float y = clamp(from.y, 0, static_cast<float>(source.size().height - 1));

    // Is another surface among the 4 x 4 pixels that the filter would read?
    Spilled offsets;
    spill(to_int(hn::Floor(y)) * splat_int(source.stride()) + to_int(hn::Floor(x)), offsets);
    Float nearest = splat(0);
    Float unknown = splat(0);
    std::array<std::array<Float, 4>, 2> diagonals;
    for (int row = -1; row <= 2; ++row) {
      const Words words = gather_words(source.nearness(row) - 1, offsets.data());
      diagonals[0][row + 1] = as_float(words[row + 1]);
      diagonals[1][row + 1] = as_float(words[2 - row]);
      for (const Int word : words) {
        nearest = hn::Max(nearest, as_float(word));
        if (row == 0 || row == 1) unknown = hn::Min(unknown, as_float(word));
      }
    }
    const Mask behind_edge = nearest > hn::MulAdd(tolerance(reprojection, from.nearness), splat(3),
                                                  from.nearness * splat(1.02F));
    const Mask before_sky =
        hn::And(unknown < splat(0), hn::Neg(unknown) < from.nearness * splat(0.01F));
    // Any straight edge crosses a diagonal, and breaks its slope.
    Float bend = splat(0);
    for (const std::array<Float, 4>& d : diagonals) {
      const Float middle = d[2] - d[1];
      bend = hn::Max(bend, hn::Max(hn::Abs(d[1] - d[0] - middle), hn::Abs(d[3] - d[2] - middle)));
    }
    const Mask snap = hn::Or(hn::Or(behind_edge, before_sky), bend > from.nearness * least_bend);
    x = select(snap, hn::Round(x), x);
    y = select(snap, hn::Round(y), y);
    store(select(behind_edge, splat(kConfidenceBesideEdge), splat(1)), &warped.confidence[i]);
    store(x + splat(0.5F), &at.u[i]);
    store(y + splat(0.5F), &at.v[i]);
    // A wider filter would reach the other surface.
    const Float wide = select(hn::Or(snap, key > splat(0)), splat(1), width);
    store(wide, &at.du_dx[i]);
    store(wide, &at.dv_dy[i]);
  }
}

void blend_views(std::span<const WarpedPixels> warped, std::span<const WeightedView> selected,
                 float slack, int count, WarpedPixels& result) {
  for (int i = 0; i < count; i += kLanes) {
    Float front = splat(0);
    for (const WarpedPixels& one : warped) front = hn::Max(front, load(&one.nearness[i]));
    const Mask known = front > splat(0);
    const Float least =
        front - hn::Min(hn::MulAdd(front, splat(0.01F), splat(slack)), front * splat(kSteepest));
    Rgba color = transparent();
    Float nearness = splat(0);
    Float total = splat(0);
    for (std::size_t k = 0; k < warped.size(); ++k) {
      const Float own = load(&warped[k].nearness[i]);
      const Mask counts = hn::Or(hn::And(known, own >= least), hn::AndNot(known, own < splat(0)));
      const Float weight = hn::IfThenElseZero(
          counts, load(&warped[k].confidence[i]) * splat(static_cast<float>(selected[k].weight)));
      color = select(counts, add_scaled(load(warped[k].colors, i), weight, color), color);
      nearness = hn::MulAdd(own, weight, nearness);
      total += weight;
    }
    const Float scale = hn::IfThenElseZero(total > splat(0), splat(1) / total);
    store(scaled(color, scale), result.colors, i);
    store(nearness * scale, &result.nearness[i]);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

const PerIsa<SplatKernel> splat_row = WEFT_PER_ISA(splat_source_row);
const PerIsa<BackwardMapKernel> map_backward = WEFT_PER_ISA(map_pixels_backward);
const PerIsa<BlendKernel> blend_warped = WEFT_PER_ISA(blend_views);

}  // namespace weft::detail
#endif
