// Separable interpolation: the weights, and the sums along and across lines.

#if defined(WEFT_TEXTURE_FILTER_INTERPOLATION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_FILTER_INTERPOLATION_INL_H
#undef WEFT_TEXTURE_FILTER_INTERPOLATION_INL_H
#else
#define WEFT_TEXTURE_FILTER_INTERPOLATION_INL_H
#endif

#include <array>
#include <type_traits>

#include "simd/color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// The weights of the nearest texels, for a position a share f of the way between the middle two.
/// Four are Catmull-Rom's. Six are the cubic spline's through those six, which is close to Lanczos.
template <int Taps>
WEFT_INLINE std::array<Float, Taps> interpolating_weights(Float f) {
  const Float g = splat(1) - f;
  if constexpr (Taps == 2) {
    return {g, f};
  } else if constexpr (Taps == 4) {
    return {f * polynomial(f, -0.5F, 1.0F, -0.5F), polynomial(f, 1.0F, 0.0F, -2.5F, 1.5F),
            f * polynomial(f, 0.5F, 2.0F, -1.5F), f * f * polynomial(f, -0.5F, 0.5F)};
  } else {
    const auto bend = [&](float at_start, float at_end) WEFT_LAMBDA {
      return f * g * dot(g, splat(at_start / 209), f, splat(at_end / 209));
    };
    return {bend(26, 7),        bend(-156, -42), g + bend(206, -41),
            f + bend(-41, 206), bend(-42, -156), bend(7, 26)};
  }
}

/// What a filter makes of a line of texels, and the range of the nearest of them. On the heap,
/// GCC would not align its vectors unasked.
struct alignas(64) Filtered {
  Float value, low, high;
};

/// The sum of texel(k) x weight(k). Unless `Finite`, a texel without weight is left out.
template <bool Finite, class Texel, class Weight>
WEFT_INLINE Float weighted(int taps, const Texel& texel, const Weight& weight) {
  const auto counted = [&](int k) WEFT_LAMBDA {
    return Finite ? texel(k) : hn::IfThenElseZero(weight(k) != splat(0), texel(k));
  };
  Float sum = counted(0) * weight(0);
#pragma GCC unroll 6
  for (int k = 1; k < taps; ++k) sum = hn::MulAdd(counted(k), weight(k), sum);
  return sum;
}

/// The least of the middle `clamp_taps` values, or the greatest, for a place a share f of the way
/// between the middle two. An outer one counts for less as it is about to leave, so the result
/// never jumps.
template <bool Greatest, class Value>
WEFT_INLINE Float extreme(int taps, int clamp_taps, Float f, const Value& value) {
  const auto pick = [](Float a, Float b)
                        WEFT_LAMBDA { return Greatest ? hn::Max(a, b) : hn::Min(a, b); };
  const int first = (taps - clamp_taps) / 2;
  const int last = first + clamp_taps - 1;
  Float found = pick(
      lerp(value(first + 1), value(first), hn::Min(hn::NegMulAdd(f, splat(4), splat(4)), splat(1))),
      lerp(value(last - 1), value(last), hn::Min(f * splat(4), splat(1))));
  // Backward, so that no NaN can hide the texel that has all the weight when f is 0.
  for (int k = last - 1; k > first; --k) found = pick(found, value(k));
  return found;
}

/// With no `clamp_taps`, there is no anti-ringing clamp, and it leaves the range alone.
template <bool Finite, class Texel, class Weight>
WEFT_INLINE void along_line(int taps, int clamp_taps, Float f, const Texel& texel,
                            const Weight& weight, Filtered& line) {
  line.value = weighted<Finite>(taps, texel, weight);
  if (clamp_taps == 0) return;
  line.low = extreme<false>(taps, clamp_taps, f, texel);
  line.high = extreme<true>(taps, clamp_taps, f, texel);
}

template <bool Finite>
WEFT_INLINE Float within(Float value, Float low, Float high) {
  return Finite ? clamp(value, low, high)
                : select(value < low, low, select(value > high, high, value));
}

/// Joins what along_line() made of each line, within the range of the nearest `clamp_taps` x
/// `clamp_taps` texels, if any. Each line is clamped first, or two negative lobes would multiply to
/// ghosts on a bright spot's diagonals; but not to its own range alone, which would clip slanting
/// crests.
template <bool Finite, class Line, class Weight>
WEFT_INLINE Float across_lines(int taps, int clamp_taps, Float f, const Line& line,
                               const Weight& weight) {
  if (clamp_taps == 0)
    return weighted<Finite>(
        taps, [&](int k) WEFT_LAMBDA { return line(k)->value; }, weight);
  const Float low =
      extreme<false>(taps, clamp_taps, f, [&](int k) WEFT_LAMBDA { return line(k)->low; });
  const Float high =
      extreme<true>(taps, clamp_taps, f, [&](int k) WEFT_LAMBDA { return line(k)->high; });
  const auto clamped_line = [&](int k) WEFT_LAMBDA {
    const Filtered& own = *line(k);
    return within<Finite>(own.value, hn::Min(low, own.low), hn::Max(high, own.high));
  };
  return within<Finite>(weighted<Finite>(taps, clamped_line, weight), low, high);
}

/// Each row of a square of texels, filtered, for each channel.
template <int Taps>
using FilteredRows = std::array<std::array<Filtered, 4>, Taps>;

/// across_lines() for each channel.
template <int Taps, int ClampTaps, bool Finite>
WEFT_INLINE void across_rows(const FilteredRows<Taps>& rows, Float f, int channels,
                             std::array<Float, 4>& sums) {
  const std::array<Float, Taps> down = interpolating_weights<Taps>(f);
  for (int c = 0; c < channels; ++c) {
    sums[c] = across_lines<Finite>(
        Taps, ClampTaps, f, [&](int k) WEFT_LAMBDA { return &rows[k][c]; },
        [&](int k) WEFT_LAMBDA { return down[k]; });
  }
}

/// The same, compiled once for all kinds of texel. With the clamp, it is worth a call.
template <int Taps, int ClampTaps, bool Finite>
HWY_NOINLINE void across_clamped_rows(const FilteredRows<Taps>& rows, Float f, int channels,
                                      std::array<Float, 4>& sums) {
  across_rows<Taps, ClampTaps, Finite>(rows, f, channels, sums);
}

/// At coordinates of Footprints. It gives back a texel that it is centred on.
template <int Taps, int ClampTaps, class Reader>
WEFT_INLINE Rgba interpolated(const Reader& reader, Float u, Float v) {
  constexpr bool kFinite =
      ClampTaps == 0 || std::is_integral_v<typename Reader::Storage::Component>;
  const Float x = reader.across.nearby(u);
  const Float y = reader.down.nearby(v);
  const std::array<Float, Taps> across = interpolating_weights<Taps>(x - hn::Floor(x));
  FilteredRows<Taps> rows;
  const auto filter_row = [&](int j, const std::array<Rgba, Taps>& texels) WEFT_LAMBDA {
    const auto channel = [&](Float Rgba::*part, Filtered& row) WEFT_LAMBDA {
      along_line<kFinite>(
          Taps, ClampTaps, x - hn::Floor(x), [&](int k) WEFT_LAMBDA { return texels[k].*part; },
          [&](int k) WEFT_LAMBDA { return across[k]; }, row);
    };
    channel(&Rgba::r, rows[j][0]);
    if constexpr (!Reader::Storage::kGrey) {
      channel(&Rgba::g, rows[j][1]);
      channel(&Rgba::b, rows[j][2]);
    }
    if constexpr (Reader::Storage::kHasAlpha) channel(&Rgba::a, rows[j][3]);
  };
  const Float before = splat(static_cast<float>(Taps - 2) / 2);
  reader.template square<Taps, ClampTaps == 0>(hn::Floor(x) - before, hn::Floor(y) - before,
                                               filter_row);

  constexpr int kChannels = Reader::Storage::kGrey ? 1 : Reader::Storage::kHasAlpha ? 4 : 3;
  std::array<Float, 4> sums;
  if constexpr (ClampTaps == 0) {
    across_rows<Taps, ClampTaps, kFinite>(rows, y - hn::Floor(y), kChannels, sums);
  } else {
    across_clamped_rows<Taps, ClampTaps, kFinite>(rows, y - hn::Floor(y), kChannels, sums);
  }
  return reader.finish({sums[0], sums[1 % kChannels], sums[2 % kChannels], sums[3 % kChannels]});
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
