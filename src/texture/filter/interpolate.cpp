// What the sharp EWA kernels become where the texture is not shrunk: separable interpolation.

#include "texture/filter/interpolate.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/filter/interpolate.cpp"
#include <hwy/foreach_target.h>

#include "texture/filter/interpolation-inl.h"
#include "texture/filter/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

int mix_in(const Pyramid& pyramid, Kernel kernel, const Footprints& at, const Floats& shares,
           int count, Colors& colors) {
  int reads = 0;
  with_reader<Grey::apart>(
      pyramid.levels().front(), pyramid.options(), [&](const auto reader) HWY_ATTR {
        for (int i = 0; i < count; i += kLanes) {
          const Float share = load(&shares[i]);
          if (!any(share > splat(0))) continue;
          const bool wide = kernel == Kernel::lanczos;
          const Rgba color = wide ? interpolated<6, 4>(reader, load(&at.u[i]), load(&at.v[i]))
                                  : interpolated<4, 4>(reader, load(&at.u[i]), load(&at.v[i]));
          const Rgba averaged = load(colors, i);
          store(select(share > splat(0),
                       select(share < splat(1), lerp(averaged, color, share), color), averaged),
                colors, i);
          reads += (wide ? 36 : 16) * kLanes;
        }
      });
  return reads;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<InterpolateTexelsKernel> mix_in_interpolated = WEFT_PER_ISA(mix_in);
}  // namespace weft::detail
#endif
