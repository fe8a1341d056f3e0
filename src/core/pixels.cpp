#include "core/pixels.h"

#include <algorithm>
#include <cstring>
#include <limits>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/pixels.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"
#include "simd/srgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

template <class T>
using ComponentTag = hn::Rebind<T, FloatTag>;
template <class T>
using Components = hn::Vec<ComponentTag<T>>;
template <class T>
constexpr float kWhite = std::numeric_limits<T>::max();

template <class T>
WEFT_INLINE Float normalize(Components<T> stored) {
  if constexpr (std::is_same_v<T, float>) {
    return stored;
  } else {
    return to_float(hn::PromoteTo(kI32, stored)) * splat(1 / kWhite<T>);
  }
}

template <class T>
WEFT_INLINE Rgba read_pixels(const T* pixels, PixelFormat format, bool alpha) {
  const ComponentTag<T> tag;
  Components<T> r = hn::Zero(tag);
  Components<T> g = r;
  Components<T> b = r;
  Components<T> a = r;
  switch (format.channels) {
    case 1: r = g = b = hn::LoadU(tag, pixels); break;
    case 2:
      hn::LoadInterleaved2(tag, pixels, r, a);
      g = b = r;
      break;
    case 3: hn::LoadInterleaved3(tag, pixels, r, g, b); break;
    default: hn::LoadInterleaved4(tag, pixels, r, g, b, a);
  }
  if (format.bgr) std::swap(r, b);
  Rgba color{normalize<T>(r), normalize<T>(g), normalize<T>(b), splat(1)};
  if (std::is_integral_v<T> && format.encoding == Encoding::srgb) color = decode_srgb<T>(color);
  if (!alpha) return color;
  color.a = normalize<T>(a);
  return format.premultiplied ? color : premultiplied(color);
}

template <class T>
void decode_as(const void* stored, PixelFormat format, bool alpha, int count, Colors& colors,
               int offset) {
  const T* pixels = static_cast<const T*>(stored);
  std::array<T, 4 * kLanes> tail{};
  for (int i = 0; i < count; i += kLanes, pixels += kLanes * format.channels) {
    const bool whole = i + kLanes <= count;
    if (!whole) std::copy_n(pixels, (count - i) * format.channels, tail.data());
    store(read_pixels(whole ? pixels : tail.data(), format, alpha), colors, offset + i);
  }
}

/// In levels, not yet rounded. Halves go up, even if rounding on the way has left them a hair
/// short.
template <class T>
WEFT_INLINE Float to_levels(Float value, bool srgb) {
  value = clamp(value, 0, 1);
  return hn::MulAdd(srgb ? encode_srgb<T>(value) : value, splat(kWhite<T>), splat(0.002F));
}

/// Rounded, as one byte of a word. From 2^23 a float's last bit is worth 1, and its exponent is all
/// in the top byte, where for byte 0 it stays.
template <int Byte>
WEFT_INLINE Int to_byte(Float value, bool srgb) {
  return hn::ShiftLeft<8 * Byte>(as_int(to_levels<std::uint8_t>(value, srgb) + splat(0x1p23F)));
}

template <class T>
WEFT_INLINE Components<T> component(Float value, [[maybe_unused]] bool srgb) {
  if constexpr (std::is_same_v<T, float>) {
    return value;
  } else {
    return hn::DemoteTo(ComponentTag<T>(), to_int(to_levels<T>(value, srgb)));
  }
}

/// Stores the low three bytes of each lane.
WEFT_INLINE void store_low_bytes(Int words, std::uint8_t* to) {
  alignas(16) static constexpr std::array<std::uint8_t, 16> kBytes{0, 1, 2,  4,  5,  6,
                                                                   8, 9, 10, 12, 13, 14};
  static constexpr auto kWords = [] {
    std::array<std::int32_t, kLanes> order{};
    for (int i = 0; i < kLanes / 4 * 3; ++i) order[i] = i + i / 3;
    return order;
  }();
  const auto bytes = hn::BitCast(
      kU8, hn::TableLookupLanes(as_int(hn::TableLookupBytes(hn::BitCast(kU8, words),
                                                            hn::LoadDup128(kU8, kBytes.data()))),
                                hn::SetTableIndices(kI32, kWords.data())));
  const hn::Half<decltype(kU8)> half;
  const hn::Half<decltype(half)> quarter;
  hn::StoreU(hn::LowerHalf(half, bytes), half, to);
  hn::StoreU(hn::LowerHalf(quarter, hn::UpperHalf(half, bytes)), quarter, to + 2 * kLanes);
}

template <class T>
WEFT_INLINE void write_pixels(Rgba color, PixelFormat format, T* pixels) {
  if (format.has_alpha() && !format.premultiplied && !all(color.a == splat(1)))
    color = unpremultiplied(color);
  if (format.bgr && format.channels > 2) std::swap(color.r, color.b);
  const bool srgb = format.encoding == Encoding::srgb;
  if constexpr (sizeof(T) == 1) {
    // A colour pixel fills a lane, or nearly, so it needs few shuffles.
    if (format.channels > 2) {
      const Int rgb =
          hn::Or3(to_byte<0>(color.r, srgb), to_byte<1>(color.g, srgb), to_byte<2>(color.b, srgb));
      if (format.channels == 3) return store_low_bytes(rgb, pixels);
      return hn::StoreU(
          hn::BitCast(kU8, hn::OrAnd(to_byte<3>(color.a, false), rgb, splat_int(0xFFFFFF))), kU8,
          pixels);
    }
  }
  const ComponentTag<T> tag;
  const Components<T> r = component<T>(color.r, srgb);
  if (format.channels == 1) return hn::StoreU(r, tag, pixels);
  if (format.channels == 2) {
    return hn::StoreInterleaved2(r, component<T>(color.a, false), tag, pixels);
  }
  const Components<T> g = component<T>(color.g, srgb);
  const Components<T> b = component<T>(color.b, srgb);
  if (format.channels == 3) return hn::StoreInterleaved3(r, g, b, tag, pixels);
  hn::StoreInterleaved4(r, g, b, component<T>(color.a, false), tag, pixels);
}

template <class T>
void encode_as(const Colors& colors, int count, PixelFormat format, void* stored) {
  T* pixels = static_cast<T*>(stored);
  std::array<T, 4 * kLanes> tail{};
  for (int i = 0; i < count; i += kLanes, pixels += kLanes * format.channels) {
    const bool whole = i + kLanes <= count;
    write_pixels(load(colors, i), format, whole ? pixels : tail.data());
    if (!whole) std::copy_n(tail.data(), (count - i) * format.channels, pixels);
  }
}

void decode(const void* pixels, PixelFormat format, bool ignore_alpha, int count, Colors& colors,
            int offset) {
  constexpr std::array kByType{decode_as<std::uint8_t>, decode_as<std::uint16_t>, decode_as<float>};
  const bool alpha = format.has_alpha() && !ignore_alpha;
  kByType[static_cast<int>(format.type)](pixels, format, alpha, count, colors, offset);
}

void encode(const Colors& colors, int count, PixelFormat format, void* pixels) {
  constexpr std::array kByType{encode_as<std::uint8_t>, encode_as<std::uint16_t>, encode_as<float>};
  kByType[static_cast<int>(format.type)](colors, count, format, pixels);
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<DecodeKernel> decode_pixels = WEFT_PER_ISA(decode);
const PerIsa<EncodeKernel> encode_pixels = WEFT_PER_ISA(encode);
}  // namespace weft::detail
#endif
