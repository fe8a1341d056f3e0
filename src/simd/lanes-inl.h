// Moving data between lanes and memory: lists, gathers and transpositions.

#if defined(WEFT_SIMD_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_SIMD_LANES_INL_H
#undef WEFT_SIMD_LANES_INL_H
#else
#define WEFT_SIMD_LANES_INL_H
#endif

#include "simd/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// For each choice of lanes, their numbers in order. Highway has such tables too, but under GCC 12
/// it copies them to the stack at every use.
template <int Lanes>
[[gnu::visibility("hidden")]] alignas(64) inline constexpr auto kChosenLanes = [] {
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

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
