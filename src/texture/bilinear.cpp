#include "texture/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/bilinear.cpp"
#include <hwy/foreach_target.h>

#include "texture/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

int bilinear(const Pyramid& pyramid, const Sampling& /*sampling*/, const Footprints& at, int count,
             Colors& colors) {
  with_reader(pyramid.levels().front(), pyramid.options(), [&](const auto reader) HWY_ATTR {
    std::array<BilinearTaps, kBatch / kLanes> taps;
    for (int i = 0; i < count; i += kLanes)
      reader.prepare(load(&at.u[i]), load(&at.v[i]), taps[i / kLanes]);
    for (int i = 0; i < count; i += kLanes)
      store(reader.finish(reader.bilinear(taps[i / kLanes])), colors, i);
  });
  return 4 * count;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FilterKernel> filter_bilinear = WEFT_PER_ISA(bilinear);
}  // namespace weft::detail
#endif
