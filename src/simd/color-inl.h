// Arithmetic on colours, with one in each lane.

#if defined(WEFT_SIMD_COLOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_SIMD_COLOR_INL_H
#undef WEFT_SIMD_COLOR_INL_H
#else
#define WEFT_SIMD_COLOR_INL_H
#endif

#include "simd/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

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
WEFT_INLINE Rgba least(const Rgba& a, const Rgba& b) {
  return {hn::Min(a.r, b.r), hn::Min(a.g, b.g), hn::Min(a.b, b.b), hn::Min(a.a, b.a)};
}
WEFT_INLINE Rgba greatest(const Rgba& a, const Rgba& b) {
  return {hn::Max(a.r, b.r), hn::Max(a.g, b.g), hn::Max(a.b, b.b), hn::Max(a.a, b.a)};
}
/// Unlike clamp(), it leaves NaN as it is.
WEFT_INLINE Rgba held_between(const Rgba& color, const Rgba& low, const Rgba& high) {
  const auto held = [](Float value, Float from, Float to) WEFT_LAMBDA {
    return select(value < from, from, select(value > to, to, value));
  };
  return {held(color.r, low.r, high.r), held(color.g, low.g, high.g), held(color.b, low.b, high.b),
          held(color.a, low.a, high.a)};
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
