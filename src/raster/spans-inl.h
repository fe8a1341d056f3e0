// Reading the records of a batch of spans, for interpolators and shaders.

#if defined(WEFT_RASTER_SPANS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_RASTER_SPANS_INL_H
#undef WEFT_RASTER_SPANS_INL_H
#else
#define WEFT_RASTER_SPANS_INL_H
#endif

#include "raster/interpolator.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

using Group = std::array<Float, kGroupFloats>;

/// Calls `use` with `Count` groups in a row, from `offset` floats into the record of each pixel of
/// vector i. Each way of loading the groups gets its own inlined copy of `use`, which keeps them in
/// registers.
template <int Count, class Use>
WEFT_INLINE void with_groups(const Spans& spans, int i, int offset, const Use& use) {
  static_assert(kLanes / kGroupFloats <= Spans::kRecordsPerBlock && kBlockPixels % kLanes == 0);
  assert(i % kLanes == 0 && i < spans.count && offset % kGroupFloats == 0);
  const float* first = spans.records + offset;
  const Spans::BlockRecords& block = spans.blocks[static_cast<unsigned>(i) / kBlockPixels];
  if (block.count == 1) {
    std::array<Group, Count> groups;
    for (int g = 0; g < Count; ++g) {
      for (int k = 0; k < 4; ++k) groups[g][k] = splat(first[group_at(block.records[0], g) + k]);
    }
    use(groups);
  } else if (block.count <= kLanes / kGroupFloats) {  // One vector holds a group of each record.
    std::array<Group, Count> groups;
    const Int choice = load(&spans.choice[i]);
    for (int g = 0; g < Count; ++g) {
      const Float table = hn::BitCast(
          kF32,
          load_blocks(
              kU8, [&](int lane) { return first + group_at(block.records[lane / 4], g); }, 0));
      for (int k = 0; k < 4; ++k)
        groups[g][k] = hn::TableLookupLanes(table, hn::IndicesFromVec(kF32, choice + splat_int(k)));
    }
    use(groups);
  } else {
    std::array<Group, Count> groups;
    const auto words = gather_several<Count>(first, kGroupFloats, &spans.record[i]);
    for (int g = 0; g < Count; ++g) {
      for (int k = 0; k < 4; ++k) groups[g][k] = as_float(words[g][k]);
    }
    use(groups);
  }
}

template <int Count>
WEFT_INLINE std::array<Group, Count> load_groups(const Spans& spans, int i, int offset) {
  std::array<Group, Count> loaded;
  with_groups<Count>(spans, i, offset, [&](const auto& groups) WEFT_LAMBDA { loaded = groups; });
  return loaded;
}

/// An attribute's group is its value at the anchor, then a1 - a0 and a2 - a0.
WEFT_INLINE Float attribute_value(const Group& attribute, const Weights& weights, int i) {
  return hn::MulAdd(attribute[1], load(&weights.s[i]),
                    hn::MulAdd(attribute[2], load(&weights.t[i]), attribute[0]));
}
WEFT_INLINE Float attribute_dx(const Group& attribute, const Weights& weights, int i) {
  return dot(attribute[1], load(&weights.ds_dx[i]), attribute[2], load(&weights.dt_dx[i]));
}
WEFT_INLINE Float attribute_dy(const Group& attribute, const Weights& weights, int i) {
  return dot(attribute[1], load(&weights.ds_dy[i]), attribute[2], load(&weights.dt_dy[i]));
}

/// What RationalLinear::write() leaves.
struct RationalLanes {
  Float anchor_x, anchor_y, dq_dx, dq_dy;
  Float ds_dx, ds_dy, dt_dx, dt_dy;
};

WEFT_INLINE RationalLanes rational_lanes(const Group& first, const Group& second) {
  return {first[0], first[1], first[2], first[3], second[0], second[1], second[2], second[3]};
}

/// The quotient rule, where the weights are s and t and the denominator is 1 / inverse_q.
WEFT_INLINE void store_derivatives(const RationalLanes& map, Float s, Float t, Float inverse_q,
                                   Weights& weights, int i) {
  store(hn::NegMulAdd(s, map.dq_dx, map.ds_dx) * inverse_q, &weights.ds_dx[i]);
  store(hn::NegMulAdd(t, map.dq_dx, map.dt_dx) * inverse_q, &weights.dt_dx[i]);
  store(hn::NegMulAdd(s, map.dq_dy, map.ds_dy) * inverse_q, &weights.ds_dy[i]);
  store(hn::NegMulAdd(t, map.dq_dy, map.dt_dy) * inverse_q, &weights.dt_dy[i]);
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
