// Rational linear interpolation (Heckbert, section 2.3.5): exact, at one division a pixel.

#include "raster/interpolator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/perspective.cpp"
#include <hwy/foreach_target.h>

#include "raster/spans-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

int interpolate_perspective(const Spans& spans, bool derivatives, Weights& weights) {
  for (int i = 0; i < spans.count; i += kLanes) {
    with_groups<RationalLinear::kGroups>(spans, i, 0, [&](const auto& groups) WEFT_LAMBDA {
      const RationalLanes map = rational_lanes(groups[0], groups[1]);
      const Float x = load(&spans.x[i]) - map.anchor_x;
      const Float y = load(&spans.y[i]) - map.anchor_y;
      const Float inverse_q =
          splat(1) / hn::MulAdd(map.dq_dx, x, hn::MulAdd(map.dq_dy, y, splat(1)));
      const Float s = dot(map.ds_dx, x, map.ds_dy, y) * inverse_q;
      const Float t = dot(map.dt_dx, x, map.dt_dy, y) * inverse_q;
      store(s, &weights.s[i]);
      store(t, &weights.t[i]);
      if (derivatives) store_derivatives(map, s, t, inverse_q, weights, i);
    });
  }
  return spans.count;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

Anchored set_up_perspective(const ClipPlane& plane, Anchor anchor, Records& records,
                            std::int32_t record) {
  const RationalLinear map = RationalLinear::of(plane, anchor);
  map.write(records, record);
  return map.anchored();
}

}  // namespace

const SpanInterpolator perspective_interpolator{group_at(0, RationalLinear::kGroups),
                                                set_up_perspective,
                                                WEFT_PER_ISA(interpolate_perspective)};

}  // namespace weft::detail
#endif
