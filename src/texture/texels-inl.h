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

/// Our own fixed-point texels. Like each storage class, it gives linear, premultiplied texels in
/// which kWhite stands for 1.
template <bool WithAlpha>
class FixedTexels {
 public:
  static constexpr bool kHasAlpha = WithAlpha;
  /// Whether it has pair_by_channel(), and whether the alpha there is always kWhite.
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

  /// As pair(), but laid out as load_rows() leaves it, and each lane's as 16-bit RR GG BB AA.
  [[nodiscard]] WEFT_INLINE Words pair_by_channel(const Places& places, int x) const {
    const Words rows = load_rows(texels_ + 4 * x, places.offsets.data());
    return {by_channel(rows[0]), by_channel(rows[1]), by_channel(rows[2]), by_channel(rows[3])};
  }

  /// Interpolates between each pair and the one below without leaving 16 bits, which halves the
  /// arithmetic.
  [[nodiscard]] WEFT_INLINE Rgba interpolate(const Places& top, std::ptrdiff_t stride, Float across,
                                             Float down) const {
    const Int down_q15 = fraction(down);
    // A quarter of the lanes at a time, so that their offsets stay in registers.
    const auto column = [&](int lane, Int weight) WEFT_LAMBDA {
      const auto row = [&](const std::int16_t* start) WEFT_LAMBDA {
        return as_int(load_blocks(
            kU8, [&](int k) { return start + top.offsets[k]; }, lane));
      };
      return mix(row(texels_), row(texels_ + stride), weight);
    };
    const Words words =
        transpose({column(0, hn::Broadcast<0>(down_q15)), column(1, hn::Broadcast<1>(down_q15)),
                   column(2, hn::Broadcast<2>(down_q15)), column(3, hn::Broadcast<3>(down_q15))});
    const Int across_q15 = fraction(across);
    return unpack(mix(words[0], words[2], across_q15), mix(words[1], words[3], across_q15));
  }

 private:
  /// From RGBA RGBA to RR GG BB AA.
  static WEFT_INLINE Int by_channel(Int pair) {
    alignas(16) static constexpr std::array<std::uint8_t, 16> kOrder{0, 1, 8,  9,  2, 3, 10, 11,
                                                                     4, 5, 12, 13, 6, 7, 14, 15};
    return as_int(hn::TableLookupBytes(hn::BitCast(kU8, pair), hn::LoadDup128(kU8, kOrder.data())));
  }

  static WEFT_INLINE Rgba unpack(Int rg, Int ba) {
    return {to_float(hn::ShiftRight<16>(hn::ShiftLeft<16>(rg))), to_float(hn::ShiftRight<16>(rg)),
            to_float(hn::ShiftRight<16>(hn::ShiftLeft<16>(ba))),
            kHasAlpha ? to_float(hn::ShiftRight<16>(ba)) : splat(kWhite)};
  }

  /// A weight from 0 to 1 with 15 fractional bits, in both halves of each lane.
  static WEFT_INLINE Int fraction(Float weight) {
    alignas(16) static constexpr std::array<std::uint8_t, 16> kLowHalfTwice{
        0, 1, 0, 1, 4, 5, 4, 5, 8, 9, 8, 9, 12, 13, 12, 13};
    const Float shifted = hn::MulAdd(weight, splat(32767), splat(12582912.0F));
    return as_int(
        hn::TableLookupBytes(hn::BitCast(kU8, shifted), hn::LoadDup128(kU8, kLowHalfTwice.data())));
  }

  static WEFT_INLINE Int mix(Int from, Int to, Int weight) {
    const auto start = hn::BitCast(kI16, from);
    const auto change = hn::BitCast(kI16, to) - start;
    return as_int(start + hn::MulFixedPoint15(change, hn::BitCast(kI16, weight)));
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

  WEFT_INLINE explicit StoredTexels(const Level& level) : level_(level) {
    // Spreads two texels of any channel count to RGBA RGBA.
    const int channels = level.format.channels;
    for (int byte = 0; byte < 16; ++byte) {
      const int component = byte / kSize;
      int channel = channels > 2 ? component % 4 : component % 4 / 3;
      if (level.format.bgr && channels > 2 && channel != 3) channel = 2 - channel;
      const int from = component / 4 % 2 * channels + channel;
      spread_[byte] = static_cast<std::uint8_t>(from * kSize + byte % kSize);
    }
    for (int byte = 0; byte < 16 && Plain; ++byte)
      by_channel_[byte] = byte % 2 == 0 ? spread_[byte / 4 + byte / 2 % 2 * 4] : 0x80;
  }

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

  [[nodiscard]] WEFT_INLINE Words pair_by_channel(const Places& places, int x) const {
    Words rows = rows_at(places, x * level_.format.channels);
    for (Int& row : rows)
      row = as_int(
          hn::TableLookupBytesOr0(hn::BitCast(kU8, row), hn::LoadDup128(kU8, by_channel_.data())));
    return rows;
  }

  [[nodiscard]] WEFT_INLINE Rgba interpolate(const Places& top, std::int32_t stride, Float across,
                                             Float down) const {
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

  [[nodiscard]] WEFT_INLINE Words rows_at(const Places& places, int shift) const {
    return HWY_UNLIKELY(places.near_end)
               ? load_near_end(places.offsets, shift)
               : load_rows(static_cast<const T*>(level_.texels) + shift, places.offsets.data());
  }

  [[nodiscard]] WEFT_INLINE Words words(const Places& places, int shift) const {
    const Words rows = rows_at(places, shift);
    return transpose({spread(rows[0]), spread(rows[1]), spread(rows[2]), spread(rows[3])});
  }

  /// Loads from copies that stop where the image does.
  [[nodiscard]] HWY_NOINLINE Words load_near_end(const Spilled& offsets, int shift) const {
    constexpr int kCount = kLoadBytes / kSize;
    std::array<T, kLanes * kCount> copies{};
    Spilled starts{};
    for (int lane = 0; lane < kLanes; ++lane) {
      const std::int64_t start = std::int64_t{offsets[lane]} + shift;
      const std::int64_t count = std::min<std::int64_t>(level_.last_load - start + kCount, kCount);
      starts[lane] = lane * kCount;
      if (count > 0)
        std::copy_n(static_cast<const T*>(level_.texels) + start, count, &copies[starts[lane]]);
    }
    return load_rows(copies.data(), starts.data());
  }

  [[nodiscard]] WEFT_INLINE Int spread(Int row) const {
    return as_int(hn::TableLookupBytes(hn::BitCast(kU8, row), hn::LoadDup128(kU8, spread_.data())));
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
    return level_.own ? color : premultiplied(color);
  }

  const Level& level_;
  alignas(16) std::array<std::uint8_t, 16> spread_{};
  alignas(16) std::array<std::uint8_t, 16> by_channel_{};
};

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
