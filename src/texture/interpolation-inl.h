// Separable interpolation: the weights, and one line's sum.

#if defined(WEFT_TEXTURE_INTERPOLATION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_INTERPOLATION_INL_H
#undef WEFT_TEXTURE_INTERPOLATION_INL_H
#else
#define WEFT_TEXTURE_INTERPOLATION_INL_H
#endif

#include <array>
#include <type_traits>

#include "core/color-inl.h"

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

/// The sum of texel(k) x weight(k), a share f of the way between the middle two. It is held within
/// the range of the nearest `held`, if any. An outer one of those counts for less as it is about to
/// leave, so the range never jumps. Unless `Finite`, a texel without weight is left out.
template <bool Finite, class Texel, class Weight>
WEFT_INLINE Float along_line(int taps, int held, Float f, const Texel& texel,
                             const Weight& weight) {
  const auto counted = [&](int k) WEFT_LAMBDA {
    return Finite ? texel(k) : hn::IfThenElseZero(weight(k) != splat(0), texel(k));
  };
  Float sum = counted(0) * weight(0);
  for (int k = 1; k < taps; ++k) sum = hn::MulAdd(counted(k), weight(k), sum);
  if (held == 0) return sum;
  const int first = (taps - held) / 2;
  const int last = first + held - 1;
  const Float before =
      lerp(texel(first + 1), texel(first), hn::Min(hn::NegMulAdd(f, splat(4), splat(4)), splat(1)));
  const Float after = lerp(texel(last - 1), texel(last), hn::Min(f * splat(4), splat(1)));
  Float low = hn::Min(before, after);
  Float high = hn::Max(before, after);
  // Backward, so that no NaN can hide the texel that has all the weight when f is 0.
  for (int k = last - 1; k > first; --k) {
    low = hn::Min(low, texel(k));
    high = hn::Max(high, texel(k));
  }
  return Finite ? clamp(sum, low, high) : select(sum < low, low, select(sum > high, high, sum));
}

/// At coordinates of Footprints. It gives back a texel that it is centred on. Each row is held in
/// range before the rows are joined, or two negative lobes would multiply to ghosts on a bright
/// spot's diagonals.
template <int Taps, int Held, class Reader>
WEFT_INLINE Rgba interpolated(const Reader& reader, Float u, Float v) {
  constexpr bool kFinite = Held == 0 || std::is_integral_v<typename Reader::Storage::Component>;
  const auto join = [](const std::array<Rgba, Taps>& texels, Float f) WEFT_LAMBDA {
    const std::array<Float, Taps> weights = interpolating_weights<Taps>(f);
    const auto channel = [&](Float Rgba::*part) WEFT_LAMBDA {
      return along_line<kFinite>(
          Taps, Held, f, [&](int k) WEFT_LAMBDA { return texels[k].*part; },
          [&](int k) WEFT_LAMBDA { return weights[k]; });
    };
    return Reader::simplified(
        {channel(&Rgba::r), channel(&Rgba::g), channel(&Rgba::b), channel(&Rgba::a)});
  };
  const Float x = reader.across.nearby(u);
  const Float y = reader.down.nearby(v);
  const Float before = splat(static_cast<float>(Taps - 2) / 2);
  std::array<Rgba, Taps> rows;
  reader.template square<Taps>(hn::Floor(x) - before, hn::Floor(y) - before,
                               [&](int j, const std::array<Rgba, Taps>& texels)
                                   WEFT_LAMBDA { rows[j] = join(texels, x - hn::Floor(x)); });
  return reader.finish(join(rows, y - hn::Floor(y)));
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
