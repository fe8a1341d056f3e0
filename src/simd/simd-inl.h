// The vector types and small operations that every kernel shares. Like each -inl.h, this is
// included once for each instruction set, and so has Highway's toggling guard.

#if defined(WEFT_SIMD_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_SIMD_SIMD_INL_H
#undef WEFT_SIMD_SIMD_INL_H
#else
#define WEFT_SIMD_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstdint>

#include "simd/batch.h"
#include "simd/dispatch.h"

// Forced inlining keeps vectors in registers. Emulated or instrumented ones gain little from it,
// and take several times as long to compile. WEFT_COARSE is for a large member that many filters
// call: with such vectors, it is compiled only once.
#undef WEFT_INLINE
#undef WEFT_COARSE
#undef WEFT_LAMBDA
#if HWY_TARGET == HWY_EMU128 || defined(WEFT_SANITIZED)
#define WEFT_INLINE inline
#define WEFT_COARSE HWY_NOINLINE
#define WEFT_LAMBDA HWY_ATTR
#else
#define WEFT_INLINE HWY_INLINE
#define WEFT_COARSE HWY_INLINE
#define WEFT_LAMBDA HWY_ATTR __attribute__((always_inline))
#endif

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// For one kernel to call another.
inline constexpr Isa kOwnIsa = HWY_TARGET == HWY_AVX3   ? Isa::avx512
                               : HWY_TARGET == HWY_AVX2 ? Isa::avx2
                               : HWY_TARGET == HWY_SSE4 ? Isa::sse4
                               : HWY_TARGET == HWY_NEON ? Isa::neon
                                                        : Isa::portable;

using FloatTag = hn::CappedTag<float, kMaxLanes>;
inline constexpr FloatTag kF32;
inline constexpr hn::RebindToSigned<FloatTag> kI32;
inline constexpr hn::Repartition<std::int16_t, FloatTag> kI16;
inline constexpr hn::Repartition<std::uint8_t, FloatTag> kU8;
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(kF32));
static_assert(std::endian::native == std::endian::little, "the kernels take words apart by bytes");
static_assert(kLanes >= 4, "the kernels need vectors made of 128-bit blocks");

using Float = hn::Vec<FloatTag>;
using Int = hn::Vec<decltype(kI32)>;
using Mask = hn::Mask<FloatTag>;
using IntMask = hn::Mask<decltype(kI32)>;

WEFT_INLINE Float splat(float value) {
  return hn::Set(kF32, value);
}
WEFT_INLINE Int splat_int(std::int32_t value) {
  return hn::Set(kI32, value);
}
WEFT_INLINE Float load(const float* from) {
  return hn::LoadU(kF32, from);
}
WEFT_INLINE Int load(const std::int32_t* from) {
  return hn::LoadU(kI32, from);
}
WEFT_INLINE void store(Float value, float* to) {
  hn::StoreU(value, kF32, to);
}
WEFT_INLINE void store(Int value, std::int32_t* to) {
  hn::StoreU(value, kI32, to);
}
WEFT_INLINE Float as_float(Int bits) {
  return hn::BitCast(kF32, bits);
}
template <class Vector>
WEFT_INLINE Int as_int(Vector bits) {
  return hn::BitCast(kI32, bits);
}
WEFT_INLINE Float to_float(Int value) {
  return hn::ConvertTo(kF32, value);
}

/// Floats near 1.5 x 2^23 are one apart. So adding this to a number of at most 2^22 rounds it, and
/// leaves it in the low bits of the sum.
inline constexpr float kRoundingBias = 0x1.8p23F;

/// Rounds to the nearest whole number, for |value| <= 2^22. It is cheaper than a conversion that
/// guards against overflow.
WEFT_INLINE Int to_int(Float value) {
  return as_int(value + splat(kRoundingBias)) - as_int(splat(kRoundingBias));
}

/// NaN becomes `low`.
WEFT_INLINE Float clamp(Float value, Float low, Float high) {
  return hn::Min(hn::Max(value, low), high);
}
WEFT_INLINE Float clamp(Float value, float low, float high) {
  return clamp(value, splat(low), splat(high));
}
WEFT_INLINE Float lerp(Float from, Float to, Float amount) {
  return hn::MulAdd(to - from, amount, from);
}
/// a b + c d
WEFT_INLINE Float dot(Float a, Float b, Float c, Float d) {
  return hn::MulAdd(a, b, c * d);
}

/// In each lane, the product of the signed low halves plus that of the high halves.
WEFT_INLINE Int dot_halves(Int a, Int b) {
  Int other = splat_int(0);
  const Int sum = hn::ReorderWidenMulAccumulate(kI32, hn::BitCast(kI16, a), hn::BitCast(kI16, b),
                                                splat_int(0), other);
  return hn::RearrangeToOddPlusEven(sum, other);
}

/// c0 + c1 x + c2 x^2 + ...
template <class... Rest>
WEFT_INLINE Float polynomial([[maybe_unused]] Float x, float c0, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return splat(c0);
  } else {
    return hn::MulAdd(polynomial(x, rest...), x, splat(c0));
  }
}

/// Within 0.008, and exact at powers of two. Zero gives -127.
WEFT_INLINE Float rough_log2(Float value) {
  const Int bits = as_int(value);
  const Float exponent = to_float(hn::ShiftRight<23>(bits) - splat_int(127));
  const Float fraction = as_float((bits & splat_int(0x7FFFFF)) | as_int(splat(1))) - splat(1);
  return hn::MulAdd(fraction, polynomial(fraction, 1.3466F, -0.3466F), exponent);
}

template <class AnyMask>
WEFT_INLINE bool any(AnyMask mask) {
  return !hn::AllFalse(kF32, hn::RebindMask(kF32, mask));
}
template <class AnyMask>
WEFT_INLINE bool all(AnyMask mask) {
  return hn::AllTrue(kF32, hn::RebindMask(kF32, mask));
}
/// Bit i tells whether lane i is set.
template <class AnyMask>
WEFT_INLINE unsigned bits_of(AnyMask mask) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(kF32, hn::RebindMask(kF32, mask), reinterpret_cast<std::uint8_t*>(&bits));
  return static_cast<std::uint16_t>(bits);
}
WEFT_INLINE Mask mask_of(unsigned bits) {
  const std::uint64_t word = bits;
  return hn::LoadMaskBits(kF32, reinterpret_cast<const std::uint8_t*>(&word));
}
template <class AnyMask>
WEFT_INLINE Float select(AnyMask mask, Float yes, Float no) {
  return hn::IfThenElse(hn::RebindMask(kF32, mask), yes, no);
}
template <class AnyMask>
WEFT_INLINE Int select(AnyMask mask, Int yes, Int no) {
  return hn::IfThenElse(hn::RebindMask(kI32, mask), yes, no);
}
template <class Vector>
WEFT_INLINE hn::TFromV<Vector> lowest(Vector value) {
  return hn::GetLane(hn::MinOfLanes(hn::DFromV<Vector>(), value));
}
template <class Vector>
WEFT_INLINE hn::TFromV<Vector> highest(Vector value) {
  return hn::GetLane(hn::MaxOfLanes(hn::DFromV<Vector>(), value));
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
