#include "texture/filter/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/filter/bilinear.cpp"
#include <hwy/foreach_target.h>

#include "texture/filter/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

int bilinear(const Pyramid& pyramid, const Sampling& /*sampling*/, const Footprints& at, int count,
             Colors& colors) {
  with_reader<Grey::apart>(
      pyramid.levels().front(), pyramid.options(), [&](const auto reader) HWY_ATTR {
        std::array<BilinearTaps, kBatch / kLanes> taps;
        const int vectors = ceil_div(count, kLanes);
        for (int k = 0; k < vectors; ++k) {
          reader.locate(load(&at.u[k * kLanes]), load(&at.v[k * kLanes]), taps[k]);
          if (k < BilinearTaps::kAhead) taps[k].prefetch();
        }
        for (int k = 0; k < vectors; ++k) {
          taps[std::min(k + BilinearTaps::kAhead, vectors - 1)].prefetch();
          store(reader.finish(reader.bilinear(taps[k])), colors, k * kLanes);
        }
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
