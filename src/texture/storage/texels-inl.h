// Loading and decoding each way of storing texels.

#if defined(WEFT_TEXTURE_STORAGE_TEXELS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_STORAGE_TEXELS_INL_H
#undef WEFT_TEXTURE_STORAGE_TEXELS_INL_H
#else
#define WEFT_TEXTURE_STORAGE_TEXELS_INL_H
#endif

#include <algorithm>
#include <limits>
#include <type_traits>

#include "simd/color-inl.h"
#include "simd/lanes-inl.h"
#include "simd/srgb-inl.h"
#include "texture/storage/pyramid.h"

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

/// The same in floats, by weights rather than differences, so that a texel's centre gives exactly
/// that texel.
template <class Texels>
WEFT_INLINE Rgba interpolate_floats(const Texels& texels, const Places& top, std::int32_t stride,
                                    Float across, Float down) {
  const Float left = splat(1) - across;
  const Float up = splat(1) - down;
  const std::array<Rgba, 2> above = texels.template run<2>(top, 0);
  const Rgba sum = add_scaled(above[0], left * up, scaled(above[1], across * up));
  const std::array<Rgba, 2> below = texels.template run<2>(top, stride);
  return add_scaled(below[0], left * down, add_scaled(below[1], across * down, sum));
}

/// Our own fixed-point texels. Like each storage class, it gives linear, premultiplied texels in
/// which kWhite stands for 1.
template <bool WithAlpha>
class FixedTexels {
 public:
  static constexpr bool kHasAlpha = WithAlpha;
  static constexpr bool kGrey = false;
  /// Whether it has pairs_by_channel(), and whether the alpha there is always kWhite.
  static constexpr bool kIntegers = true;
  static constexpr bool kWhiteAlpha = !WithAlpha;
  static constexpr float kWhite = kFixedOne;
  /// What 1 in pairs_by_channel() is worth.
  static constexpr float kIntegerUnit = 1;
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
    const auto [left, right] = run<2>(places, 4 * x);
    return {left, right};
  }

  /// An even number in a row, from `shift` components further on.
  template <int Count>
  [[nodiscard]] WEFT_COARSE std::array<Rgba, Count> run(const Places& places, int shift) const {
    std::array<Rgba, Count> texels;
    for (int k = 0; k < Count; k += 2) {
      const Words words = gather_words(texels_ + shift + 4 * k, places.offsets.data());
      texels[k] = unpack(words[0], words[1]);
      texels[k + 1] = unpack(words[2], words[3]);
    }
    return texels;
  }

  /// Row j of load_rows() for each of a few pairs in a row, with each lane's as 16-bit RR GG BB AA.
  template <int Pairs>
  [[nodiscard]] WEFT_COARSE std::array<Int, Pairs> pairs_by_channel(const Places& places, int x,
                                                                    int j) const {
    static constexpr ByteOrder kByChannel{{0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15}};
    std::array<Int, Pairs> rows;
    for (int k = 0; k < Pairs; ++k)
      rows[k] = shuffled(load_row(texels_ + 4 * x + 8 * k, places.offsets.data(), j), kByChannel);
    return rows;
  }

  [[nodiscard]] WEFT_COARSE Rgba interpolate(const Places& top, std::ptrdiff_t stride, Float across,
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

/// Our own packed texels. Each number is multiplied by itself if it is a root, and else by 1.
class PackedTexels {
 public:
  static constexpr bool kHasAlpha = false;
  static constexpr bool kGrey = false;
  static constexpr bool kIntegers = true;
  static constexpr bool kWhiteAlpha = false;
  static constexpr float kWhite = kPackedOne * kPackedOne;
  static constexpr float kIntegerUnit = 32;
  static constexpr bool kOwn = true;
  using Component = std::uint8_t;

  WEFT_INLINE explicit PackedTexels(const Level& level)
      : texels_(static_cast<const std::uint8_t*>(level.texels)),
        least_factor_(level.format.encoding == Encoding::srgb ? 0 : kPackedOne) {}

  [[nodiscard]] WEFT_INLINE Int column_offset(Int x) const { return hn::ShiftLeft<2>(x); }
  [[nodiscard]] WEFT_INLINE bool near_end(Int /*offset*/) const { return false; }
  [[nodiscard]] WEFT_INLINE const void* address(std::ptrdiff_t offset) const {
    return texels_ + offset;
  }

  [[nodiscard]] WEFT_INLINE Rgba unpack(Int word) const {
    const auto light = [&](Int bits) WEFT_LAMBDA {
      const Float number = to_float(bits);
      return number * hn::Max(number, splat(least_factor_));
    };
    const Int ten_bits = splat_int(0x3FF);
    return {light(word & ten_bits), light(hn::ShiftRight<10>(word) & ten_bits),
            light(hn::ShiftRight<20>(word)), splat(kWhite)};
  }

  template <int Count>
  [[nodiscard]] WEFT_COARSE std::array<Rgba, Count> run(const Places& places, int shift) const {
    std::array<Rgba, Count> texels;
    for (int first = 0; first < Count; first += 4) {
      const Words words = gather_words(texels_ + shift + 4 * first, places.offsets.data());
      for (int k = 0; k < 4 && first + k < Count; ++k) texels[first + k] = unpack(words[k]);
    }
    return texels;
  }

  [[nodiscard]] WEFT_INLINE TexelPair pair(const Places& places, int x = 0) const {
    const auto [left, right] = run<2>(places, 4 * x);
    return {left, right};
  }

  /// One load holds two pairs.
  template <int Pairs>
  [[nodiscard]] WEFT_COARSE std::array<Int, Pairs> pairs_by_channel(const Places& places, int x,
                                                                    int j) const {
    // The two bytes that hold each number, its bits there, and what moves them to the top of 15.
    static constexpr std::array<ByteOrder, 2> kBytes{
        {{{0, 1, 4, 5, 1, 2, 5, 6, 2, 3, 6, 7}}, {{8, 9, 12, 13, 9, 10, 13, 14, 10, 11, 14, 15}}}};
    alignas(16) static constexpr std::array<std::int16_t, 8> kBits{0x3FF, 0x3FF,  0xFFC,
                                                                   0xFFC, 0x3FF0, 0x3FF0};
    alignas(16) static constexpr std::array<std::int16_t, 8> kFactors{32, 32, 8, 8, 2, 2};
    const Int row = load_row(texels_ + 4 * x, places.offsets.data(), j);
    std::array<Int, Pairs> rows;
    for (int k = 0; k < Pairs; ++k) {
      const auto numbers =
          (hn::BitCast(kI16, shuffled(row, kBytes[k])) & hn::LoadDup128(kI16, kBits.data())) *
          hn::LoadDup128(kI16, kFactors.data());
      const auto least = hn::Set(kI16, static_cast<std::int16_t>(32 * least_factor_));
      rows[k] = as_int(hn::MulFixedPoint15(numbers, hn::Max(numbers, least)));
    }
    return rows;
  }

  [[nodiscard]] WEFT_COARSE Rgba interpolate(const Places& top, std::int32_t stride, Float across,
                                             Float down) const {
    const std::array<Words, 2> rows = gather_several<2>(texels_, stride, top.offsets.data());
    const Float left = splat(1) - across;
    const Float up = splat(1) - down;
    const std::array<Float, 4> weights{left * up, across * up, left * down, across * down};
    // Each channel is summed where it lies in the word, and scaled down afterwards.
    const auto blend = [&](bool roots) WEFT_LAMBDA {
      const auto channel = [&](int shift) WEFT_LAMBDA {
        Float sum = splat(0);
#pragma GCC unroll 4
        for (int k = 0; k < 4; ++k) {
          const Float number = to_float(rows[k / 2][k % 2] & splat_int(0x3FF << shift));
          sum = hn::MulAdd(roots ? number * number : number, weights[k], sum);
        }
        const float unit = 1 / static_cast<float>(1 << shift);
        return sum * splat(unit * (roots ? unit : kPackedOne));
      };
      return Rgba{channel(0), channel(10), channel(20), splat(kWhite)};
    };
    return least_factor_ == 0 ? blend(true) : blend(false);
  }

 private:
  const std::uint8_t* texels_;
  std::int16_t least_factor_;
};

/// The cases of stored texels that are worth code of their own.
enum class Layout {
  any,
  /// Bytes with nothing to decode: no sRGB, and no alpha.
  plain,
  /// One channel.
  grey,
};

/// Texels in any PixelFormat, decoded as they are read.
template <class T, Layout Kind = Layout::any>
class StoredTexels {
 public:
  static constexpr bool kHasAlpha = Kind == Layout::any;
  static constexpr bool kGrey = Kind == Layout::grey;
  static constexpr bool kIntegers = Kind == Layout::plain;
  static constexpr bool kWhiteAlpha = false;
  static constexpr float kWhite = std::is_integral_v<T> ? std::numeric_limits<T>::max() : 1;
  static constexpr float kIntegerUnit = 1;
  static constexpr bool kOwn = false;
  using Component = T;

  WEFT_INLINE explicit StoredTexels(const Level& level) : level_(level) {}

  [[nodiscard]] WEFT_INLINE Int column_offset(Int x) const {
    return kGrey ? x : x * splat_int(level_.format.channels);
  }

  [[nodiscard]] WEFT_INLINE bool near_end(Int offset) const {
    // A pair of float texels is two loads, the second up to four components on.
    return !level_.own && any(offset > splat_int(level_.last_load - 4));
  }
  [[nodiscard]] WEFT_INLINE const void* address(std::ptrdiff_t offset) const {
    return static_cast<const T*>(level_.texels) + offset;
  }

  [[nodiscard]] WEFT_INLINE TexelPair pair(const Places& places, int x = 0) const {
    const auto [left, right] = run<2>(places, x * level_.format.channels);
    return {left, right};
  }

  template <int Count>
  [[nodiscard]] WEFT_COARSE std::array<Rgba, Count> run(const Places& places, int shift) const {
    constexpr int kInLoad = kLoadBytes / kSize / (kGrey ? 1 : 4);
    std::array<Rgba, Count> texels;
#pragma GCC unroll 6
    for (int first = 0; first < Count; first += kInLoad) {
      const Words loaded = words(places, shift + first * level_.format.channels);
      const auto at = [&](int k) WEFT_LAMBDA { return component(loaded, k); };
      const int count = std::min(kInLoad, Count - first);
#pragma GCC unroll 6
      for (int k = 0; k < count; ++k) {
        texels[first + k] = kGrey ? Rgba{at(k), at(k), at(k), splat(kWhite)}
                                  : Rgba{at(4 * k), at(4 * k + 1), at(4 * k + 2), at(4 * k + 3)};
      }
    }
    if constexpr (Kind != Layout::plain) decode(texels);
    return texels;
  }

  /// One load holds two pairs.
  template <int Pairs>
  [[nodiscard]] WEFT_COARSE std::array<Int, Pairs> pairs_by_channel(const Places& places, int x,
                                                                    int j) const {
    const Int row = row_at(places, x * level_.format.channels, j);
    std::array<Int, Pairs> rows;
    for (int k = 0; k < Pairs; ++k) rows[k] = shuffled(row, level_.orders.by_channel[k]);
    return rows;
  }

  [[nodiscard]] WEFT_COARSE Rgba interpolate(const Places& top, std::int32_t stride, Float across,
                                             Float down) const {
    if constexpr (Kind == Layout::plain) {
      // Six more bits, as our own texels have.
      const auto [rg, ba] = interpolate_halves(across, down, [&](int below, int j) WEFT_LAMBDA {
        return hn::ShiftLeft<6>(shuffled(row_at(top, below * stride, j), level_.orders.widened));
      });
      return scaled(from_halves(rg, ba), splat(1.0F / (1 << 6)));
    }
    return interpolate_floats(*this, top, stride, across, down);
  }

 private:
  static constexpr int kSize = sizeof(T);

  [[nodiscard]] WEFT_INLINE Int row_at(const Places& places, int shift, int j) const {
    return HWY_UNLIKELY(places.near_end)
               ? load_near_end(places.offsets, shift, j)
               : load_row(static_cast<const T*>(level_.texels) + shift, places.offsets.data(), j);
  }

  [[nodiscard]] WEFT_COARSE Words words(const Places& places, int shift) const {
    Words rows;
    if (HWY_UNLIKELY(places.near_end)) {
      for (int j = 0; j < 4; ++j) rows[j] = load_near_end(places.offsets, shift, j);
    } else {
      const T* base = static_cast<const T*>(level_.texels) + shift;
      rows = load_rows([&](int lane) { return base + places.offsets[lane]; });
    }
    for (int j = 0; !kGrey && j < 4; ++j) rows[j] = shuffled(rows[j], level_.orders.spread);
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

  /// Of each lane's 16 bytes.
  static WEFT_INLINE Float component(const Words& words, int k) {
    const Int word = words[k * kSize / 4];
    if constexpr (std::is_integral_v<T>) {
      return to_float(hn::ShiftRightSame(word, 8 * (k * kSize % 4)) &
                      splat_int(std::numeric_limits<T>::max()));
    }
    return as_float(word);
  }

  template <std::size_t Count>
  WEFT_COARSE void decode(std::array<Rgba, Count>& texels) const {
    if constexpr (std::is_integral_v<T>) {
      if (level_.format.encoding == Encoding::srgb) {
#pragma GCC unroll 6
        for (Rgba& texel : texels)
          texel = scaled(decode_srgb<T>(scaled(texel, splat(1 / kWhite))), splat(kWhite));
      }
    }
    if (kGrey || !level_.has_alpha) {
      for (Rgba& texel : texels) texel.a = splat(kWhite);
    } else if (!level_.own && !level_.format.premultiplied) {
      for (Rgba& texel : texels) {
        const Float share = texel.a * splat(1 / kWhite);
        texel = {texel.r * share, texel.g * share, texel.b * share, texel.a};
      }
    }
  }

  const Level& level_;
};

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
