// Mipmapping, with the level chosen as OpenGL does: by the longer side of the footprint.

#include "texture/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/trilinear.cpp"
#include <hwy/foreach_target.h>

#include "texture/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

void trilinear(const Pyramid& pyramid, const Sampling& /*sampling*/, const Footprints& at,
               int count, Colors& colors) {
  LevelChoice levels(pyramid);
  for (int i = 0; i < count; i += kLanes) {
    const Float du_dx = load(&at.du_dx[i]);
    const Float dv_dx = load(&at.dv_dx[i]);
    const Float du_dy = load(&at.du_dy[i]);
    const Float dv_dy = load(&at.dv_dy[i]);
    const Float side2 = hn::Max(dot(du_dx, du_dx, dv_dx, dv_dx), dot(du_dy, du_dy, dv_dy, dv_dy));
    levels.set(i, rough_log2(side2) * splat(0.5F));
  }
  levels.blend(count, colors, [&](const auto& reader, int i, Mask /*wanted*/) HWY_ATTR {
    return reader.finish(reader.bilinear(load(&at.u[i]), load(&at.v[i])));
  });
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FilterKernel> filter_trilinear = WEFT_PER_ISA(trilinear);
}  // namespace weft::detail
#endif
