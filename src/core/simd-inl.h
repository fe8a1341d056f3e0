// The vector types and small operations that every kernel shares. Like each -inl.h, this is
// included once for each instruction set, and so has Highway's toggling guard.

#if defined(WEFT_CORE_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_CORE_SIMD_INL_H
#undef WEFT_CORE_SIMD_INL_H
#else
#define WEFT_CORE_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstdint>

#include "core/batch.h"
#include "core/dispatch.h"

// Forced inlining keeps vectors in registers. Emulated or instrumented ones gain little from it,
// and take several times as long to compile.
#undef WEFT_INLINE
#undef WEFT_LAMBDA
#if HWY_TARGET == HWY_EMU128 || defined(WEFT_SANITIZED)
#define WEFT_INLINE inline
#define WEFT_LAMBDA HWY_ATTR
#else
#define WEFT_INLINE HWY_INLINE
#define WEFT_LAMBDA HWY_ATTR __attribute__((always_inline))
#endif

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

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

/// Rounds to the nearest whole number, for |value| <= 2^22. Adding 1.5 x 2^23 leaves it in the low
/// bits, which is cheaper than a conversion that guards against overflow.
WEFT_INLINE Int to_int(Float value) {
  const Float shifter = splat(12582912.0F);
  return as_int(value + shifter) - as_int(shifter);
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

/// For each choice of lanes, their numbers in order. Highway has such tables too, but under GCC 12
/// it copies them to the stack at every use.
template <int Lanes>
alignas(64) inline constexpr auto kChosenLanes = [] {
  std::array<std::array<std::int32_t, Lanes>, 1 << Lanes> table{};
  for (int bits = 0; bits < 1 << Lanes; ++bits) {
    for (int lane = 0, count = 0; lane < Lanes; ++lane) {
      if ((bits >> lane & 1) != 0) table[bits][count++] = lane;
    }
  }
  return table;
}();

/// Adds the chosen lanes to a list, and returns its new end. It may write a whole vector.
template <class Vector, class AnyMask, class T>
WEFT_INLINE T* append(Vector value, AnyMask chosen, T* end) {
  const hn::DFromV<Vector> tag;
  const auto mask = hn::RebindMask(tag, chosen);
  if constexpr (constexpr int kCount = hn::MaxLanes(tag); kCount > 8) {
    // Compressing straight to memory is very slow on some processors.
    store(hn::Compress(value, mask), end);
  } else {
    store(hn::TableLookupLanes(
              value, hn::SetTableIndices(tag, kChosenLanes<kCount>[bits_of(mask)].data())),
          end);
  }
  return end + hn::CountTrue(tag, mask);
}

/// A vector's lanes, for scalar code to read.
struct alignas(sizeof(Int)) Spilled : std::array<std::int32_t, kLanes> {};

WEFT_INLINE void spill(Int value, Spilled& lanes) {
  store(value, lanes.data());
  // Without this the compiler extracts the lanes one by one, which is far slower than loading them.
  asm("" : "+m"(lanes));
}

template <class Tag, class Half>
WEFT_INLINE hn::Vec<Tag> joined(Tag tag, Half lower, Half upper) {
  return hn::Combine(tag, upper, lower);
}
#if HWY_TARGET == HWY_AVX3
/// Highway's first zeroes the half that it then replaces, which costs a frame 3%.
template <class Tag>
WEFT_INLINE hn::Vec<Tag> joined(Tag /*tag*/, hn::Vec256<std::uint8_t> lower,
                                hn::Vec256<std::uint8_t> upper) {
  return {_mm512_inserti32x8(_mm512_castsi256_si512(lower.raw), upper.raw, 1)};
}
#endif

/// Block k of the result is the 16 bytes at address(first + 4 k).
template <class Tag, class Address>
WEFT_INLINE hn::Vec<Tag> load_blocks(Tag tag, const Address& address, int first) {
  constexpr int kBytes = static_cast<int>(hn::MaxLanes(Tag()));
  if constexpr (kBytes == 16) {
    return hn::LoadU(tag, reinterpret_cast<const std::uint8_t*>(address(first)));
  } else {
    const hn::Half<Tag> half;
    return joined(tag, load_blocks(half, address, first),
                  load_blocks(half, address, first + kBytes / 8));
  }
}

/// Four 32-bit words for each lane.
using Words = std::array<Int, 4>;

/// Calls work<J>() for J from 0 to 3: the lanes that row J of load_rows() holds. Finishing with one
/// quarter before the next keeps its addresses in registers.
template <class Work>
WEFT_INLINE void for_each_quarter(const Work& work) {
  work.template operator()<0>();
  work.template operator()<1>();
  work.template operator()<2>();
  work.template operator()<3>();
}

/// Transposes the 4 x 4 words in each 128-bit block.
WEFT_INLINE Words transpose(const Words& rows) {
  const hn::Repartition<std::int64_t, FloatTag> pairs;
  const auto low01 = hn::BitCast(pairs, hn::InterleaveLower(kI32, rows[0], rows[1]));
  const auto low23 = hn::BitCast(pairs, hn::InterleaveLower(kI32, rows[2], rows[3]));
  const auto high01 = hn::BitCast(pairs, hn::InterleaveUpper(kI32, rows[0], rows[1]));
  const auto high23 = hn::BitCast(pairs, hn::InterleaveUpper(kI32, rows[2], rows[3]));
  return {as_int(hn::InterleaveLower(pairs, low01, low23)),
          as_int(hn::InterleaveUpper(pairs, low01, low23)),
          as_int(hn::InterleaveLower(pairs, high01, high23)),
          as_int(hn::InterleaveUpper(pairs, high01, high23))};
}

/// The 16 bytes at address(i) for each lane i, not yet transposed: block k of element j belongs to
/// lane 4 k + j.
template <class Address>
WEFT_INLINE Words load_rows(const Address& address) {
  return {as_int(load_blocks(kU8, address, 0)), as_int(load_blocks(kU8, address, 1)),
          as_int(load_blocks(kU8, address, 2)), as_int(load_blocks(kU8, address, 3))};
}
/// Just row j, from base + index[i].
template <class T, class Index>
WEFT_INLINE Int load_row(const T* base, const Index* index, int j) {
  return as_int(load_blocks(
      kU8, [=](int lane) { return base + index[lane]; }, j));
}

/// Lane i gets the four words at base + index[i]. One plain load a lane and a transposition cost
/// less than a single gather instruction does on many processors, and bring four times the data.
template <class T, class Index>
WEFT_INLINE Words gather_words(const T* base, const Index* index) {
  return transpose(load_rows([=](int lane) { return base + index[lane]; }));
}

/// As gather_words() at `base`, at `base + step`, and so on, a quarter of the lanes at a time.
template <int Count, class T, class Index>
WEFT_INLINE std::array<Words, Count> gather_several(const T* base, std::ptrdiff_t step,
                                                    const Index* index) {
  std::array<Words, Count> rows;
  for (int j = 0; j < 4; ++j) {
    for (int k = 0; k < Count; ++k) rows[k][j] = load_row(base + k * step, index, j);
  }
  for (Words& words : rows) words = transpose(words);
  return rows;
}

/// Combines the 128-bit blocks of a vector into one.
template <class Vector, class Combine>
WEFT_INLINE auto fold_blocks(Vector value, const Combine& combine) {
  if constexpr (hn::MaxLanes(hn::DFromV<Vector>()) == 4) {
    return value;
  } else {
    const hn::Half<hn::DFromV<Vector>> half;
    return fold_blocks(combine(hn::LowerHalf(half, value), hn::UpperHalf(half, value)), combine);
  }
}

/// Stores the least of the lanes of each of four vectors, or with `Most` the greatest.
template <bool Most, class Vector, class T>
WEFT_INLINE void store_extremes(const std::array<Vector, 4>& vectors, T* four) {
  const auto extreme = [](auto a, auto b)
                           WEFT_LAMBDA { return Most ? hn::Max(a, b) : hn::Min(a, b); };
  const Words words =
      transpose({as_int(vectors[0]), as_int(vectors[1]), as_int(vectors[2]), as_int(vectors[3])});
  const auto lane = [&](int k) WEFT_LAMBDA { return hn::BitCast(hn::DFromV<Vector>(), words[k]); };
  hn::StoreU(fold_blocks(extreme(extreme(lane(0), lane(1)), extreme(lane(2), lane(3))), extreme),
             hn::Full128<T>(), four);
}

/// A colour for each lane.
struct Rgba {
  Float r, g, b, a;
};

WEFT_INLINE Rgba load(const Colors& colors, int i) {
  return {load(&colors[0][i]), load(&colors[1][i]), load(&colors[2][i]), load(&colors[3][i])};
}
WEFT_INLINE void store(const Rgba& color, Colors& colors, int i) {
  store(color.r, &colors[0][i]);
  store(color.g, &colors[1][i]);
  store(color.b, &colors[2][i]);
  store(color.a, &colors[3][i]);
}
/// From signed 16-bit numbers, two in a word.
WEFT_INLINE Rgba from_halves(Int rg, Int ba) {
  return {to_float(hn::ShiftRight<16>(hn::ShiftLeft<16>(rg))), to_float(hn::ShiftRight<16>(rg)),
          to_float(hn::ShiftRight<16>(hn::ShiftLeft<16>(ba))), to_float(hn::ShiftRight<16>(ba))};
}
/// From anything indexed 0 to 3.
template <class Color>
WEFT_INLINE Rgba splat_color(const Color& color) {
  return {splat(color[0]), splat(color[1]), splat(color[2]), splat(color[3])};
}
WEFT_INLINE Rgba transparent() {
  return {splat(0), splat(0), splat(0), splat(0)};
}
WEFT_INLINE Rgba scaled(const Rgba& color, Float weight) {
  return {color.r * weight, color.g * weight, color.b * weight, color.a * weight};
}
/// color x weight + sum
WEFT_INLINE Rgba add_scaled(const Rgba& color, Float weight, const Rgba& sum) {
  return {hn::MulAdd(color.r, weight, sum.r), hn::MulAdd(color.g, weight, sum.g),
          hn::MulAdd(color.b, weight, sum.b), hn::MulAdd(color.a, weight, sum.a)};
}
WEFT_INLINE Rgba lerp(const Rgba& from, const Rgba& to, Float amount) {
  return {lerp(from.r, to.r, amount), lerp(from.g, to.g, amount), lerp(from.b, to.b, amount),
          lerp(from.a, to.a, amount)};
}
WEFT_INLINE Rgba select(Mask mask, const Rgba& yes, const Rgba& no) {
  return {select(mask, yes.r, no.r), select(mask, yes.g, no.g), select(mask, yes.b, no.b),
          select(mask, yes.a, no.a)};
}
/// Porter and Duff's "over", on premultiplied colours.
WEFT_INLINE Rgba over(const Rgba& front, const Rgba& back) {
  return add_scaled(back, splat(1) - front.a, front);
}
WEFT_INLINE Rgba premultiplied(const Rgba& color) {
  return {color.r * color.a, color.g * color.a, color.b * color.a, color.a};
}
/// Black where there is no alpha. A filter's overshoot can leave a negative one, which survives
/// this.
WEFT_INLINE Rgba unpremultiplied(const Rgba& color) {
  const Float scale = hn::IfThenElseZero(hn::Abs(color.a) > splat(1e-20F), splat(1) / color.a);
  return {color.r * scale, color.g * scale, color.b * scale, color.a};
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
