#include "texture/filter/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/filter/bicubic.cpp"
#include <hwy/foreach_target.h>

#include "texture/filter/interpolation-inl.h"
#include "texture/filter/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

int bicubic(const Pyramid& pyramid, const Sampling& /*sampling*/, const Footprints& at, int count,
            Colors& colors) {
  with_reader<Grey::apart>(
      pyramid.levels().front(), pyramid.options(), [&](const auto reader) HWY_ATTR {
        for (int i = 0; i < count; i += kLanes)
          store(interpolated<4, 0>(reader, load(&at.u[i]), load(&at.v[i])), colors, i);
      });
  return 16 * count;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FilterKernel> filter_bicubic = WEFT_PER_ISA(bicubic);
}  // namespace weft::detail
#endif
