// Reading one level of a pyramid: wrapping, addressing, and decoding each way of storing texels.
// A filter is written once against Reader, and with_reader() picks the storage outside its loop.

#if defined(WEFT_TEXTURE_READER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_READER_INL_H
#undef WEFT_TEXTURE_READER_INL_H
#else
#define WEFT_TEXTURE_READER_INL_H
#endif

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <type_traits>

#include "core/srgb-inl.h"
#include "texture/sampler.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// One direction of a level. Positions here have texel centres at whole numbers.
class Axis {
 public:
  WEFT_INLINE Axis(int size, float scale, Wrap wrap)
      : size_(static_cast<float>(size)),
        inverse_size_(1 / size_),
        // Just short of the size, where the first texel comes round again.
        end_(wrap == Wrap::repeat ? size_ * (1 - 0x1p-24F) : size_ - 1),
        scale_(scale),
        wrap_(wrap) {}

  [[nodiscard]] float size() const { return size_; }
  [[nodiscard]] float scale() const { return scale_; }
  [[nodiscard]] bool repeats() const { return wrap_ == Wrap::repeat; }

  /// From a coordinate of Footprints.
  [[nodiscard]] WEFT_INLINE Float position(Float coordinate) const {
    return hn::MulAdd(coordinate, splat(scale_), splat(-0.5F));
  }

  /// A position inside the level at which linear interpolation gives the same value.
  [[nodiscard]] WEFT_INLINE Float fold(Float x) const { return clamp(wrapped(x, 0), 0, end_); }

  /// The texel that stands for a whole position.
  [[nodiscard]] WEFT_INLINE Int index(Float x) const {
    return to_int(clamp(wrapped(x, 0.5F), 0, size_ - 1));
  }

 private:
  /// `bias` keeps whole multiples of the size from rounding into the period before.
  [[nodiscard]] WEFT_INLINE Float wrapped(Float x, float bias) const {
    if (wrap_ == Wrap::repeat) {
      const Float periods = hn::MulAdd(x, splat(inverse_size_), splat(bias * inverse_size_));
      return hn::NegMulAdd(hn::Floor(periods), splat(size_), x);
    }
    if (wrap_ != Wrap::mirror) return x;
    const Float periods = hn::Floor((x + splat(0.5F)) * splat(0.5F * inverse_size_));
    const Float mirror = splat(size_ - 0.5F);
    return mirror - hn::Abs(hn::NegMulAdd(periods, splat(2 * size_), x) - mirror);
  }

  float size_;
  float inverse_size_;
  float end_;
  float scale_;
  Wrap wrap_;
};

/// A texel and its right-hand neighbour.
struct TexelPair {
  Rgba left, right;
};

/// Our own fixed-point texels. Like each storage class, it gives linear, premultiplied texels in
/// which kWhite stands for 1, from offsets counted in components.
template <bool WithAlpha>
class FixedTexels {
 public:
  static constexpr bool kHasAlpha = WithAlpha;
  static constexpr float kWhite = kFixedOne;

  WEFT_INLINE explicit FixedTexels(const Level& level)
      : texels_(static_cast<const std::int16_t*>(level.texels)) {}

  [[nodiscard]] WEFT_INLINE Int column_offset(Int x) const { return hn::ShiftLeft<2>(x); }

  [[nodiscard]] WEFT_INLINE TexelPair pair(Int offset) const {
    const Words words = transpose(rows(offset));
    return {unpack(words[0], words[1]), unpack(words[2], words[3])};
  }

  /// Interpolates between two pairs without leaving 16 bits, which halves the arithmetic.
  [[nodiscard]] WEFT_INLINE Rgba interpolate(Int top, Int bottom, Float across, Float down) const {
    const Words above = rows(top);
    const Words below = rows(bottom);
    const Int down_q15 = fraction(down);
    const Words words = transpose({mix(above[0], below[0], hn::Broadcast<0>(down_q15)),
                                   mix(above[1], below[1], hn::Broadcast<1>(down_q15)),
                                   mix(above[2], below[2], hn::Broadcast<2>(down_q15)),
                                   mix(above[3], below[3], hn::Broadcast<3>(down_q15))});
    const Int across_q15 = fraction(across);
    return unpack(mix(words[0], words[2], across_q15), mix(words[1], words[3], across_q15));
  }

 private:
  [[nodiscard]] WEFT_INLINE Words rows(Int offset) const {
    Spilled lanes;
    spill(offset, lanes);
    return load_rows(texels_, lanes.data());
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
  static constexpr float kWhite = Plain ? std::numeric_limits<T>::max() : 1;

  WEFT_INLINE explicit StoredTexels(const Level& level) : level_(level) {
    // Spreads two texels of any channel count to RGBA RGBA.
    const int channels = level.format.channels;
    for (int byte = 0; byte < 16; ++byte) {
      const int component = byte / kSize;
      const int channel = channels > 2 ? component % 4 : component % 4 / 3;
      const int from = component / 4 % 2 * channels + channel;
      spread_[byte] = static_cast<std::uint8_t>(from * kSize + byte % kSize);
    }
  }

  [[nodiscard]] WEFT_INLINE Int column_offset(Int x) const {
    return x * splat_int(level_.format.channels);
  }

  [[nodiscard]] WEFT_INLINE TexelPair pair(Int offset) const {
    const Words first = words(offset);
    if constexpr (kSize == 1) {
      return {decode(bytes(first[0])), decode(bytes(first[1]))};
    } else if constexpr (kSize == 2) {
      return {decode(halves(first[0], first[1])), decode(halves(first[2], first[3]))};
    } else {
      return {decode(floats(first)),
              decode(floats(words(offset + splat_int(level_.format.channels))))};
    }
  }

  [[nodiscard]] WEFT_INLINE Rgba interpolate(Int top, Int bottom, Float across, Float down) const {
    const TexelPair above = pair(top);
    const TexelPair below = pair(bottom);
    return lerp(lerp(above.left, above.right, across), lerp(below.left, below.right, across), down);
  }

 private:
  static constexpr int kSize = sizeof(T);

  [[nodiscard]] WEFT_INLINE Words words(Int offset) const {
    Spilled lanes;
    spill(offset, lanes);
    const T* texels = static_cast<const T*>(level_.texels);
    std::array<T, kLanes * kLoadBytes / kSize> copies;
    if (HWY_UNLIKELY(any(offset > splat_int(level_.last_load)))) {
      copy_near_end(lanes, copies.data());
      texels = copies.data();
    }
    const Words rows = load_rows(texels, lanes.data());
    return transpose({spread(rows[0]), spread(rows[1]), spread(rows[2]), spread(rows[3])});
  }

  /// Copies each lane's load, as far as the image goes, and points the lanes at the copies.
  HWY_NOINLINE void copy_near_end(Spilled& lanes, T* copies) const {
    constexpr int kCount = kLoadBytes / kSize;
    std::fill_n(copies, kLanes * kCount, T{});
    for (int lane = 0; lane < kLanes; ++lane) {
      const std::int64_t left = std::int64_t{level_.last_load} + kCount - lanes[lane];
      std::copy_n(static_cast<const T*>(level_.texels) + lanes[lane],
                  std::clamp<std::int64_t>(left, 0, kCount), copies + lane * kCount);
      lanes[lane] = lane * kCount;
    }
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
};

/// A level as the filters see it. Its texels are in the storage's own unit, which finish() removes.
template <class Texels>
class Reader {
 public:
  WEFT_INLINE Reader(const Level& level, const TextureOptions& options)
      : across(level.size.width, level.scale.x, options.wrap_u),
        down(level.size.height, level.scale.y, options.wrap_v),
        texels_(level),
        stride_(level.stride),
        last_pair_(static_cast<float>(level.last_pair())) {}

  /// Stands for the row at a whole position, which may be outside the level.
  [[nodiscard]] WEFT_INLINE Int row(Float y) const { return down.index(y) * splat_int(stride_); }

  [[nodiscard]] WEFT_INLINE Rgba texel(Int row, Float x) const {
    return texels_.pair(row + texels_.column_offset(across.index(x))).left;
  }

  /// The texels at the whole positions x and x + 1, wherever they are.
  [[nodiscard]] WEFT_INLINE TexelPair pair(Int row, Float x) const {
    const bool one_load =
        across.repeats() ? all(to_float(across.index(x)) <= splat(last_pair_)) : pairs_inside(x, x);
    if (HWY_LIKELY(one_load)) return texels_.pair(row + texels_.column_offset(across.index(x)));
    return split_pair(row, x);
  }

  /// Whether pair_inside() may be used from `first` to `last`.
  [[nodiscard]] WEFT_INLINE bool pairs_inside(Float first, Float last) const {
    return all(hn::And(first >= splat(0), last <= splat(last_pair_)));
  }
  [[nodiscard]] WEFT_INLINE Int column(Float x) const { return texels_.column_offset(to_int(x)); }
  /// `offset` is row() + column().
  [[nodiscard]] WEFT_INLINE TexelPair pair_inside(Int offset) const { return texels_.pair(offset); }

  /// Takes coordinates of Footprints.
  [[nodiscard]] WEFT_INLINE Rgba bilinear(Float u, Float v) const {
    const Float x = across.fold(across.position(u));
    const Float y = down.fold(down.position(v));
    const Float left = hn::Floor(x);
    const Float above = hn::Floor(y);
    const Int stride = splat_int(stride_);
    const Int top = to_int(above) * stride;
    const Int bottom =
        select(above < splat(down.size() - 1), top + stride, down.repeats() ? splat_int(0) : top);
    if (kAlwaysPaired || HWY_LIKELY(all(left <= splat(last_pair_)))) {
      return texels_.interpolate(top + column(left), bottom + column(left), x - left, y - above);
    }
    const TexelPair upper = split_pair(top, left);
    const TexelPair lower = split_pair(bottom, left);
    return lerp(lerp(upper.left, upper.right, x - left), lerp(lower.left, lower.right, x - left),
                y - above);
  }

  /// Turns a sum of texels, whose weights add up to 1 / `normalizer`, into a colour.
  [[nodiscard]] WEFT_INLINE Rgba finish(const Rgba& sum, Float normalizer = splat(1)) const {
    Rgba color = scaled(sum, normalizer * splat(1 / Texels::kWhite));
    if (!Texels::kHasAlpha) color.a = splat(1);
    return color;
  }

  Axis across;
  Axis down;

 private:
  static constexpr bool kAlwaysPaired = Texels::kWhite == kFixedOne;

  [[nodiscard]] HWY_NOINLINE TexelPair split_pair(Int row, Float x) const {
    return {texel(row, x), texel(row, x + splat(1))};
  }

  Texels texels_;
  std::int32_t stride_;
  float last_pair_;
};

/// Calls `filter` with the Reader that suits the level.
template <class Filter>
WEFT_INLINE void with_reader(const Level& level, const TextureOptions& options,
                             const Filter& filter) {
  if (level.format.type == ComponentType::f32) {
    filter(Reader<StoredTexels<float>>(level, options));
  } else if (level.own && level.has_alpha) {
    filter(Reader<FixedTexels<true>>(level, options));
  } else if (level.own) {
    filter(Reader<FixedTexels<false>>(level, options));
  } else if (level.format.type == ComponentType::u16) {
    filter(Reader<StoredTexels<std::uint16_t>>(level, options));
  } else if (level.has_alpha || level.format.encoding == Encoding::srgb) {
    filter(Reader<StoredTexels<std::uint8_t>>(level, options));
  } else {
    filter(Reader<StoredTexels<std::uint8_t, true>>(level, options));
  }
}

/// Stores `sample(reader, i)` for each vector i of the batch, from level 0.
template <class Sample>
WEFT_INLINE void sample_base_level(const Pyramid& pyramid, int count, Colors& colors,
                                   const Sample& sample) {
  with_reader(pyramid.levels().front(), pyramid.options(), [&](const auto reader) HWY_ATTR {
    for (int i = 0; i < count; i += kLanes) store(sample(reader, i), colors, i);
  });
}

/// Which level each pixel of a batch wants. A fraction blends two levels.
class LevelChoice {
 public:
  WEFT_INLINE explicit LevelChoice(const Pyramid& pyramid)
      : pyramid_(pyramid),
        top_(splat(static_cast<float>(pyramid.levels().size() - 1))),
        lowest_(top_),
        highest_(splat(0)) {}

  WEFT_INLINE void set(int i, Float level) {
    level = clamp(level, splat(0), top_);
    lowest_ = hn::Min(lowest_, level);
    highest_ = hn::Max(highest_, level);
    store(level, &levels_[i]);
  }

  /// Stores the blend of `sample(reader, i, wanted)` over the levels. Taking one level at a time
  /// for the whole batch keeps its size and address out of the lanes.
  template <class Sample>
  WEFT_INLINE void blend(int count, Colors& colors, const Sample& sample) const {
    const int first = static_cast<int>(lowest(lowest_));
    const int last = static_cast<int>(std::ceil(highest(highest_)));
    for (int level = first; level <= last; ++level) {
      with_reader(pyramid_.levels()[level], pyramid_.options(), [&](const auto reader) HWY_ATTR {
        for (int i = 0; i < count; i += kLanes) {
          const Float distance = hn::Abs(load(&levels_[i]) - splat(static_cast<float>(level)));
          const Mask wanted = distance < splat(1);
          if (any(wanted)) {
            const Rgba color = sample(reader, i, wanted);
            const Float weight = hn::IfThenElseZero(wanted, splat(1) - distance);
            store(
                level == first ? scaled(color, weight) : add_scaled(color, weight, load(colors, i)),
                colors, i);
          } else if (level == first) {
            store(transparent(), colors, i);
          }
        }
      });
    }
  }

 private:
  const Pyramid& pyramid_;
  Float top_;
  Float lowest_;
  Float highest_;
  Floats levels_;
};

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
