#include "texture/filter/line_filter.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/filter/line_filter.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"
#include "texture/filter/profile-inl.h"
#include "texture/filter/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// The separable counterparts of the radial kernels, at a distance x.
WEFT_INLINE Float line_weight(Kernel kernel, Float x) {
  if (kernel == Kernel::cubic) {
    // Catmull-Rom.
    x = hn::Min(hn::Abs(x), splat(2));
    return select(x < splat(1), polynomial(x, 1.0F, 0.0F, -2.5F, 1.5F),
                  polynomial(x, 2.0F, -4.0F, 2.5F, -0.5F));
  }
  const Float x2 = x * x;
  if (kernel == Kernel::gaussian)
    return weight_at<GaussianProfile>(
        x2 * splat(1 / (GaussianProfile::kRadius * GaussianProfile::kRadius)));
  // sinc(x) sinc(x / 3), within 0.002, by its zeros and a fitted remainder.
  const Float rest = hn::Max(splat(1) - x2 * splat(1.0F / 9), splat(0));
  return rest * rest * (splat(1) - x2) * (splat(1) - x2 * splat(0.25F)) *
         polynomial(hn::Min(x2, splat(9)), 1.0F, -0.342436F, 0.0460055F, -0.00231226F);
}

int filter(const Level& level, Scanlines scanlines, Kernel kernel, const LineFootprints& at,
           int count, Colors& colors) {
  const float radius = radius_of(kernel);
  const bool rows = scanlines == Scanlines::rows;
  const auto length = static_cast<float>(rows ? level.size.width : level.size.height);
  int reads = 0;
  with_reader(level, {Wrap::clamp, Wrap::clamp}, [&](const auto reader) HWY_ATTR {
    for (int i = 0; i < count; i += kLanes) {
      const Float center = clamp(load(&at.along[i]) - splat(0.5F), -0.5F, length - 0.5F);
      const Float line = hn::Floor(load(&at.across[i]));
      const Float width = clamp(load(&at.width[i]), 1, 2 * length);
      const Float reach = width * splat(radius);
      // A narrow filter reads clamped texels past the ends. A wide one stops there.
      const Float start = hn::Max(hn::Floor(center - reach) + splat(1), splat(-3));
      const Float end = hn::Min(center + reach, splat(length + radius));
      const int pairs = static_cast<int>(highest(hn::Ceil((end - start) * splat(0.5F))));

      reads += 2 * pairs * kLanes;
      const Float step = splat(1) / width;
      Float position = start;
      Rgba sum = transparent();
      Float total = splat(0);
      const auto add = [&](const Rgba& texel) HWY_ATTR {
        const Float weight =
            hn::IfThenElseZero(position < end, line_weight(kernel, (position - center) * step));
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
