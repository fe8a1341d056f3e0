// Asking for texels before they are read. Memory takes as long to answer as many vectors take to
// filter, but it answers dozens of requests at once.

#include <algorithm>
#include <cstdint>

#include "texture/filter/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/filter/prefetch.cpp"
#include <hwy/foreach_target.h>

#include "texture/filter/footprint-inl.h"
#include "texture/filter/levels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Beyond this many, neighbouring blocks mostly ask for the same rows.
constexpr int kMostRows = 12;

/// A smaller one mostly stays in the processor's caches.
bool is_large(const Level& level) {
  return level.own && std::int64_t{level.size.width} * level.size.height >= 1 << 19;
}

WEFT_INLINE void find_centers(const Footprints& at, int blocks, Footprints& centers) {
  for (int block = 0; block < kBatch / 16; ++block) {
    // The pixel above and left of the centre.
    const int i = 16 * std::min(block, blocks - 1) + 5;
    centers.u[block] = at.u[i] + (at.du_dx[i] + at.du_dy[i]) / 2;
    centers.v[block] = at.v[i] + (at.dv_dx[i] + at.dv_dy[i]) / 2;
    for (const auto part :
         {&Footprints::du_dx, &Footprints::dv_dx, &Footprints::du_dy, &Footprints::dv_dy})
      (centers.*part)[block] = (at.*part)[i];
  }
}

WEFT_INLINE Float level_read(const Sampling& sampling, const Footprints& at, int i) {
  const Ellipse ellipse = Ellipse::of(at, i);
  const Float minor2 =
      hn::Max(ellipse.minor2, ellipse.major2 * splat(1 / (kMaxEccentricity * kMaxEccentricity)));
  const Float octave = rough_log2(hn::Max(minor2, splat(1))) * splat(0.5F);
  return sampling.filter == Filter::ewa ? ewa_level(octave, sampling.kernel) : octave;
}

/// The first and the last texel under a block, along one axis.
struct Extent {
  WEFT_INLINE Extent(const Axis& axis, float scale, Float reach, Float center, Float dx, Float dy) {
    const Float middle = axis.fold(axis.position(center));
    const Float half = clamp((hn::Abs(dx) + hn::Abs(dy)) * reach * splat(scale), 0,
                             static_cast<float>(kMostRows - 2) / 2);
    first = to_int(clamp(middle - half, 0, axis.size() - 1));
    last = to_int(clamp(middle + half + splat(1), 0, axis.size() - 1));
  }

  Int first, last;
};

WEFT_INLINE void prefetch_level(const Level& level, const TextureOptions& options, Float reach,
                                const Footprints& at, int i, Mask wanted) {
  const Extent columns(Axis(level.size.width, level.scale.x, options.wrap_u), level.scale.x, reach,
                       load(&at.u[i]), load(&at.du_dx[i]), load(&at.du_dy[i]));
  const Extent rows(Axis(level.size.height, level.scale.y, options.wrap_v), level.scale.y, reach,
                    load(&at.v[i]), load(&at.dv_dx[i]), load(&at.dv_dy[i]));
  const auto component = static_cast<int>(level.format.component_bytes());
  const Int line = splat_int(64 / component);
  const Int skew =
      splat_int(static_cast<int>(reinterpret_cast<std::uintptr_t>(level.texels) % 64) / component);
  const Int stride = splat_int(level.stride);
  Int left = rows.first * stride + hn::ShiftLeft<2>(columns.first) + skew;
  const Int width = hn::ShiftLeft<2>(columns.last - columns.first);
  const Float count = hn::IfThenElseZero(wanted, to_float(rows.last - rows.first) + splat(1));

  std::array<std::int32_t, (2 * kMostRows + 3) * kLanes> offsets;
  std::int32_t* end = offsets.data();
  for (int j = 0, most = static_cast<int>(highest(count)); j < most; ++j, left += stride) {
    const IntMask within = hn::RebindMask(kI32, splat(static_cast<float>(j)) < count);
    end = append(left - skew, within, end);
    end = append(left + width - skew, hn::AndNot((left ^ (left + width)) < line, within), end);
  }
  for (const std::int32_t offset : std::span(offsets.data(), end))
    __builtin_prefetch(static_cast<const char*>(level.texels) + std::ptrdiff_t{offset} * component);
}

void prefetch(const Pyramid& pyramid, const Sampling& sampling, const Footprints& pixels,
              int pixel_count) {
  const int count = pixel_count / 16;
  if (count == 0 || !is_large(pyramid.levels().front())) return;
  Footprints at;
  find_centers(pixels, count, at);
  LevelChoice levels(pyramid);
  for (int i = 0; i < count; i += kLanes) levels.set(i, level_read(sampling, at, i));
  // In pixels, from a block's centre to its outer ones, and then to the filter's rim.
  const Float reach = splat(sampling.filter == Filter::ewa ? 3.0F : 1.5F);
  for (int level = levels.first(), last = levels.last(); level <= last; ++level) {
    if (!is_large(pyramid.levels()[level])) return;
    for (int i = 0; i < count; i += kLanes)
      prefetch_level(pyramid.levels()[level], pyramid.options(), reach, at, i,
                     levels.weight(level, i) > splat(0));
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<void(const Pyramid&, const Sampling&, const Footprints&, int)> prefetch_under_blocks =
    WEFT_PER_ISA(prefetch);
}  // namespace weft::detail
#endif
