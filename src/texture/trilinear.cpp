// Mipmapping, with the level chosen as OpenGL does: by the longer side of the footprint.

#include "texture/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/trilinear.cpp"
#include <hwy/foreach_target.h>

#include "texture/footprint-inl.h"
#include "texture/levels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

int trilinear(const Pyramid& pyramid, const Sampling& /*sampling*/, const Footprints& at, int count,
              Colors& colors) {
  LevelChoice levels(pyramid);
  for (int i = 0; i < count; i += kLanes) {
    levels.set(i, rough_log2(longer_side_squared(at, i)) * splat(0.5F));
  }
  std::array<BilinearTaps, kBatch / kLanes> taps;
  int reads = 0;
  levels.blend(
      count, colors,
      [&](const auto& reader, int i)
          HWY_ATTR { reader.prepare(load(&at.u[i]), load(&at.v[i]), taps[i / kLanes]); },
      [&](const auto& reader, int i, Mask /*wanted*/) HWY_ATTR {
        reads += 4 * kLanes;
        return reader.finish(reader.bilinear(taps[i / kLanes]));
      });
  return reads;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FilterKernel> filter_trilinear = WEFT_PER_ISA(trilinear);
}  // namespace weft::detail
#endif
