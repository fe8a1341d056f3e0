#include "texture/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/bilinear.cpp"
#include <hwy/foreach_target.h>

#include "texture/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

void bilinear(const Pyramid& pyramid, const Sampling& /*sampling*/, const Footprints& at, int count,
              Colors& colors) {
  sample_base_level(pyramid, count, colors, [&](const auto& reader, int i) HWY_ATTR {
    return reader.finish(reader.bilinear(load(&at.u[i]), load(&at.v[i])));
  });
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FilterKernel> filter_bilinear = WEFT_PER_ISA(bilinear);
}  // namespace weft::detail
#endif
