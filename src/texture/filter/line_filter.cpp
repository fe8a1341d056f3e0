#include "texture/filter/line_filter.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/filter/line_filter.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"
#include "texture/filter/line_kernel-inl.h"
#include "texture/filter/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

int filter(const Level& level, Scanlines scanlines, Kernel kernel, const LineFootprints& at,
           int count, Colors& colors) {
  const LineKernel weights(kernel);
  const float radius = radius_of(kernel);
  const bool rows = scanlines == Scanlines::rows;
  const auto length = static_cast<float>(rows ? level.size.width : level.size.height);
  int reads = 0;
  with_reader(level, {Wrap::clamp, Wrap::clamp}, [&](const auto reader) HWY_ATTR {
    for (int i = 0; i < count; i += kLanes) {
      const Float center = clamp(load(&at.along[i]) - splat(0.5F), -0.5F, length - 0.5F);
      const Float line = hn::Floor(load(&at.across[i]));
      const Float apart = clamp(load(&at.width[i]), 0, 2 * length);
      const Float width = weights.width(apart);
      const Float interpolated = weights.interpolated(apart);
      const bool interpolates = any(interpolated > splat(0));
      const bool averages = any(interpolated < splat(1));
      const Float reach = width * splat(radius);
      // A narrow filter reads clamped texels past the ends. A wide one stops there.
      const Float start = hn::Max(hn::Floor(center - reach) + splat(1), splat(-3));
      const Float end = hn::Min(center + reach, splat(length + radius));
      const int pairs = static_cast<int>(highest(hn::Ceil((end - start) * splat(0.5F))));

      reads += 2 * pairs * kLanes;
      const Float step = splat(1) / width;
      const Float averaged = (splat(1) - interpolated) * step;
      Float position = start;
      Rgba sum = transparent();
      Float total = splat(0);
      const auto add = [&](const Rgba& texel) HWY_ATTR {
        const Float distance = position - center;
        Float weight = averages ? weights.averaging_weight(distance * step) * averaged : splat(0);
        if (interpolates)
          weight = hn::MulAdd(weights.interpolating_weight(distance), interpolated, weight);
        weight = hn::IfThenElseZero(position < end, weight);
        sum = add_scaled(texel, weight, sum);
        total += weight;
        position += splat(1);
      };
      if (rows) {
        reader.walk(reader.row(line), start, pairs, [&](const TexelPair& pair) HWY_ATTR {
          add(pair.left);
          add(pair.right);
        });
      } else {
        for (int k = 0; k < 2 * pairs; ++k) add(reader.texel(reader.row(position), line));
      }
      store(reader.finish(sum, splat(1) / total), colors, i);
    }
  });
  return reads;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<LineFilterKernel> filter_lines = WEFT_PER_ISA(filter);
}  // namespace weft::detail
#endif
