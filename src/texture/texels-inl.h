// Loading and decoding each way of storing texels.

#if defined(WEFT_TEXTURE_TEXELS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_TEXELS_INL_H
#undef WEFT_TEXTURE_TEXELS_INL_H
#else
#define WEFT_TEXTURE_TEXELS_INL_H
#endif

#include <algorithm>
#include <limits>
#include <type_traits>

#include "core/color-inl.h"
#include "core/lanes-inl.h"
#include "core/srgb-inl.h"
#include "texture/pyramid.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// A texel and its right-hand neighbour.
struct TexelPair {
  Rgba left, right;
};

/// Where each lane reads, in components from the start of the level.
struct Places {
  Spilled offsets;
  /// Some load may run past the end of the caller's image.
  bool near_end;
};

WEFT_INLINE Int shuffled(Int bytes, const ByteOrder& order) {
  return as_int(
      hn::TableLookupBytesOr0(hn::BitCast(kU8, bytes), hn::LoadDup128(kU8, order.data())));
}

/// Bilinear interpolation without leaving 16 bits, which halves the arithmetic. `row(below, j)` is
/// row j of load_rows() for the upper or lower pair, as RGBA RGBA. It gives red and green in one
/// word, and blue and alpha in the other.
template <class Row>
WEFT_INLINE std::array<Int, 2> interpolate_halves(Float across, Float down, const Row& row) {
  // With 15 fractional bits, in both halves of each lane.
  const auto fraction = [](Float weight) WEFT_LAMBDA {
    static constexpr ByteOrder kLowHalfTwice{{0, 1, 0, 1, 4, 5, 4, 5, 8, 9, 8, 9, 12, 13, 12, 13}};
    return shuffled(as_int(hn::MulAdd(weight, splat(32767), splat(kRoundingBias))), kLowHalfTwice);
  };
  const auto mix = [](Int from, Int to, Int weight) WEFT_LAMBDA {
    const auto start = hn::BitCast(kI16, from);
    return as_int(start +
                  hn::MulFixedPoint15(hn::BitCast(kI16, to) - start, hn::BitCast(kI16, weight)));
  };
  const Int down_q15 = fraction(down);
  Words rows;
  for_each_quarter([&]<int J>() WEFT_LAMBDA {
    rows[J] = mix(row(0, J), row(1, J), hn::Broadcast<J>(down_q15));
  });
  const Words words = transpose(rows);
  const Int across_q15 = fraction(across);
  return {mix(words[0], words[2], across_q15), mix(words[1], words[3], across_q15)};
}

/// Our own fixed-point texels. Like each storage class, it gives linear, premultiplied texels in
/// which kWhite stands for 1.
template <bool WithAlpha>
class FixedTexels {
 public:
  static constexpr bool kHasAlpha = WithAlpha;
  /// Whether it has pairs_by_channel(), and whether the alpha there is always kWhite.
  static constexpr bool kIntegers = true;
  static constexpr bool kWhiteAlpha = !WithAlpha;
  static constexpr float kWhite = kFixedOne;
  /// Whether it is never the caller's image.
  static constexpr bool kOwn = true;
  using Component = std::int16_t;

  WEFT_INLINE explicit FixedTexels(const Level& level)
      : texels_(static_cast<const std::int16_t*>(level.texels)) {}

  [[nodiscard]] WEFT_INLINE Int column_offset(Int x) const { return hn::ShiftLeft<2>(x); }
  [[nodiscard]] WEFT_INLINE bool near_end(Int /*offset*/) const { return false; }
  [[nodiscard]] WEFT_INLINE const void* address(std::ptrdiff_t offset) const {
    return texels_ + offset;
  }

  /// The pair that starts `x` texels further on.
  [[nodiscard]] WEFT_INLINE TexelPair pair(const Places& places, int x = 0) const {
    const Words words = gather_words(texels_ + 4 * x, places.offsets.data());
    return {unpack(words[0], words[1]), unpack(words[2], words[3])};
  }

  /// Row j of load_rows() for each of a few pairs in a row, with each lane's as 16-bit RR GG BB AA.
  template <int Pairs>
  [[nodiscard]] WEFT_INLINE std::array<Int, Pairs> pairs_by_channel(const Places& places, int x,
                                                                    int j) const {
    static constexpr ByteOrder kByChannel{{0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15}};
    std::array<Int, Pairs> rows;
    for (int k = 0; k < Pairs; ++k)
      rows[k] = shuffled(load_row(texels_ + 4 * x + 8 * k, places.offsets.data(), j), kByChannel);
    return rows;
  }

  [[nodiscard]] WEFT_INLINE Rgba interpolate(const Places& top, std::ptrdiff_t stride, Float across,
                                             Float down) const {
    const auto [rg, ba] = interpolate_halves(across, down, [&](int below, int j) WEFT_LAMBDA {
      return load_row(texels_ + below * stride, top.offsets.data(), j);
    });
    return unpack(rg, ba);
  }

 private:
  static WEFT_INLINE Rgba unpack(Int rg, Int ba) {
    Rgba color = from_halves(rg, ba);
    if (!kHasAlpha) color.a = splat(kWhite);
    return color;
  }

  const std::int16_t* texels_;
};

/// Texels in any PixelFormat, decoded as they are read. `Plain` says that there is nothing to
/// decode (no sRGB, no alpha), which is worth a copy of its own.
template <class T, bool Plain = false>
class StoredTexels {
 public:
  static constexpr bool kHasAlpha = !Plain;
  static constexpr bool kIntegers = Plain;
  static constexpr bool kWhiteAlpha = false;
  static constexpr float kWhite = Plain ? std::numeric_limits<T>::max() : 1;
  static constexpr bool kOwn = false;
  using Component = T;

  WEFT_INLINE explicit StoredTexels(const Level& level) : level_(level) {}

  [[nodiscard]] WEFT_INLINE Int column_offset(Int x) const {
    return x * splat_int(level_.format.channels);
  }

  [[nodiscard]] WEFT_INLINE bool near_end(Int offset) const {
    // A pair of float texels is two loads, the second up to four components on.
    return !level_.own && any(offset > splat_int(level_.last_load - 4));
  }
  [[nodiscard]] WEFT_INLINE const void* address(std::ptrdiff_t offset) const {
    return static_cast<const T*>(level_.texels) + offset;
  }

  [[nodiscard]] WEFT_INLINE TexelPair pair(const Places& places, int x = 0) const {
    return pair_after(places, x * level_.format.channels);
  }

  /// One load holds two pairs.
  template <int Pairs>
  [[nodiscard]] WEFT_INLINE std::array<Int, Pairs> pairs_by_channel(const Places& places, int x,
                                                                    int j) const {
    const Int row = row_at(places, x * level_.format.channels, j);
    std::array<Int, Pairs> rows;
    for (int k = 0; k < Pairs; ++k) rows[k] = shuffled(row, level_.orders.by_channel[k]);
    return rows;
  }

  [[nodiscard]] WEFT_INLINE Rgba interpolate(const Places& top, std::int32_t stride, Float across,
                                             Float down) const {
    if constexpr (Plain) {
      // Six more bits, as our own texels have.
      const auto [rg, ba] = interpolate_halves(across, down, [&](int below, int j) WEFT_LAMBDA {
        return hn::ShiftLeft<6>(shuffled(row_at(top, below * stride, j), level_.orders.widened));
      });
      return scaled(from_halves(rg, ba), splat(1.0F / (1 << 6)));
    }
    // As weights rather than differences, so that a texel's centre gives exactly that texel.
    const Float left = splat(1) - across;
    const Float up = splat(1) - down;
    const TexelPair above = pair(top);
    const Rgba sum = add_scaled(above.left, left * up, scaled(above.right, across * up));
    const TexelPair below = pair_after(top, stride);
    return add_scaled(below.left, left * down, add_scaled(below.right, across * down, sum));
  }

 private:
  static constexpr int kSize = sizeof(T);

  /// The pair that starts `shift` components further on.
  [[nodiscard]] WEFT_INLINE TexelPair pair_after(const Places& places, int shift) const {
    const Words first = words(places, shift);
    if constexpr (kSize == 1) {
      return {decode(bytes(first[0])), decode(bytes(first[1]))};
    } else if constexpr (kSize == 2) {
      return {decode(halves(first[0], first[1])), decode(halves(first[2], first[3]))};
    } else {
      return {decode(floats(first)), decode(floats(words(places, shift + level_.format.channels)))};
    }
  }

  [[nodiscard]] WEFT_INLINE Int row_at(const Places& places, int shift, int j) const {
    return HWY_UNLIKELY(places.near_end)
               ? load_near_end(places.offsets, shift, j)
               : load_row(static_cast<const T*>(level_.texels) + shift, places.offsets.data(), j);
  }

  [[nodiscard]] WEFT_INLINE Words words(const Places& places, int shift) const {
    Words rows;
    for (int j = 0; j < 4; ++j) rows[j] = shuffled(row_at(places, shift, j), level_.orders.spread);
    return transpose(rows);
  }

  /// Loads from copies that stop where the image does.
  [[nodiscard]] HWY_NOINLINE Int load_near_end(const Spilled& offsets, int shift, int j) const {
    constexpr int kCount = kLoadBytes / kSize;
    std::array<T, kLanes * kCount> copies{};
    Spilled starts{};
    for (int lane = j; lane < kLanes; lane += 4) {
      const std::int64_t start = std::int64_t{offsets[lane]} + shift;
      const std::int64_t count = std::min<std::int64_t>(level_.last_load - start + kCount, kCount);
      starts[lane] = lane * kCount;
      if (count > 0)
        std::copy_n(static_cast<const T*>(level_.texels) + start, count, &copies[starts[lane]]);
    }
    return load_row(copies.data(), starts.data(), j);
  }

  template <int Shift, int Bits>
  static WEFT_INLINE Float field(Int word) {
    return to_float(hn::ShiftRight<Shift>(word) & splat_int((1 << Bits) - 1));
  }
  static WEFT_INLINE Rgba bytes(Int rgba) {
    return {field<0, 8>(rgba), field<8, 8>(rgba), field<16, 8>(rgba), field<24, 8>(rgba)};
  }
  static WEFT_INLINE Rgba halves(Int rg, Int ba) {
    return {field<0, 16>(rg), field<16, 16>(rg), field<0, 16>(ba), field<16, 16>(ba)};
  }
  static WEFT_INLINE Rgba floats(const Words& rgba) {
    return {as_float(rgba[0]), as_float(rgba[1]), as_float(rgba[2]), as_float(rgba[3])};
  }

  [[nodiscard]] WEFT_INLINE Rgba decode(Rgba color) const {
    if constexpr (std::is_integral_v<T> && !Plain) {
      color = scaled(color, splat(1.0F / std::numeric_limits<T>::max()));
      if (level_.format.encoding == Encoding::srgb) color = decode_srgb<T>(color);
    }
    if (Plain || !level_.has_alpha) return {color.r, color.g, color.b, splat(kWhite)};
    return level_.own || level_.format.premultiplied ? color : premultiplied(color);
  }

  const Level& level_;
};

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
