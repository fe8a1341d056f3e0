#include "morph/offsets.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "morph/offsets.cpp"
#include <hwy/foreach_target.h>

#include "simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

void offsets_of(const SourceView& source, const Reprojection& reprojection, glm::ivec2 start,
                int count, Vectors& offsets) {
  for (int i = 0; i < count; i += kLanes) {
    const Vec3 p{hn::Iota(kF32, static_cast<float>(start.x + i)),
                 splat(static_cast<float>(start.y)),
                 hn::Abs(load(source.nearness(start.y) + start.x + i))};
    const Float w = row_times(reprojection.forward, 3, p, 1);
    const Float scale = select(w > splat(0), splat(1) / w, splat(NAN));
    store(Vec3{hn::MulSub(row_times(reprojection.forward, 0, p, 1), scale, p.x),
               hn::MulSub(row_times(reprojection.forward, 1, p, 1), scale, p.y),
               row_times(reprojection.forward, 2, p, 1) * scale},
          offsets, i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

const PerIsa<OffsetKernel> find_offsets = WEFT_PER_ISA(offsets_of);

}  // namespace weft::detail
#endif
