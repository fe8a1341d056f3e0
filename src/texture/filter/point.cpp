#include "texture/filter/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/filter/point.cpp"
#include <hwy/foreach_target.h>

#include "texture/filter/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

int point(const Pyramid& pyramid, const Sampling& /*sampling*/, const Footprints& at, int count,
          Colors& colors) {
  with_reader(pyramid.levels().front(), pyramid.options(), [&](const auto reader) HWY_ATTR {
    for (int i = 0; i < count; i += kLanes) {
      const Int row = reader.row(hn::Floor(load(&at.v[i])));
      store(reader.finish(reader.texel(row, hn::Floor(load(&at.u[i])))), colors, i);
    }
  });
  return count;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FilterKernel> filter_point = WEFT_PER_ISA(point);
}  // namespace weft::detail
#endif
