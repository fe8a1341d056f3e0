// Three-component vectors with one point in each lane, and the functions that lighting needs.

#if defined(WEFT_SIMD_VECTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_SIMD_VECTOR_INL_H
#undef WEFT_SIMD_VECTOR_INL_H
#else
#define WEFT_SIMD_VECTOR_INL_H
#endif

#include <glm/mat4x4.hpp>
#include <glm/vec3.hpp>

#include "simd/color-inl.h"
#include "simd/vectors.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

struct Vec3 {
  Float x, y, z;
};

WEFT_INLINE Vec3 splat(const glm::vec3& v) {
  return {splat(v.x), splat(v.y), splat(v.z)};
}
WEFT_INLINE Vec3 load(const Vectors& vectors, int i) {
  return {load(&vectors[0][i]), load(&vectors[1][i]), load(&vectors[2][i])};
}
WEFT_INLINE void store(const Vec3& v, Vectors& vectors, int i) {
  store(v.x, &vectors[0][i]);
  store(v.y, &vectors[1][i]);
  store(v.z, &vectors[2][i]);
}
WEFT_INLINE Vec3 operator+(const Vec3& a, const Vec3& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
WEFT_INLINE Vec3 operator-(const Vec3& a, const Vec3& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
WEFT_INLINE Vec3 operator*(const Vec3& a, const Vec3& b) {
  return {a.x * b.x, a.y * b.y, a.z * b.z};
}
WEFT_INLINE Vec3 operator*(const Vec3& v, Float scale) {
  return {v.x * scale, v.y * scale, v.z * scale};
}
/// v x scale + sum
WEFT_INLINE Vec3 add_scaled(const Vec3& v, Float scale, const Vec3& sum) {
  return {hn::MulAdd(v.x, scale, sum.x), hn::MulAdd(v.y, scale, sum.y),
          hn::MulAdd(v.z, scale, sum.z)};
}
WEFT_INLINE Float dot(const Vec3& a, const Vec3& b) {
  return hn::MulAdd(a.x, b.x, dot(a.y, b.y, a.z, b.z));
}

WEFT_INLINE Vec3 cross(const Vec3& a, const Vec3& b) {
  return {hn::MulSub(a.y, b.z, a.z * b.y), hn::MulSub(a.z, b.x, a.x * b.z),
          hn::MulSub(a.x, b.y, a.y * b.x)};
}
WEFT_INLINE Vec3 grey(Float value) {
  return {value, value, value};
}
WEFT_INLINE Float largest(const Vec3& v) {
  return hn::Max(hn::Max(v.x, v.y), v.z);
}
WEFT_INLINE Vec3 lerp(const Vec3& from, const Vec3& to, Float amount) {
  return add_scaled(to - from, amount, from);
}
WEFT_INLINE Vec3 rgb_of(const Rgba& color) {
  return {color.r, color.g, color.b};
}
WEFT_INLINE Rgba with_alpha(const Vec3& rgb, Float alpha) {
  return {rgb.x, rgb.y, rgb.z, alpha};
}
/// One component of matrix x (v, w).
WEFT_INLINE Float row_times(const glm::mat4& matrix, int row, const Vec3& v, float w) {
  return hn::MulAdd(v.x, splat(matrix[0][row]),
                    hn::MulAdd(v.y, splat(matrix[1][row]),
                               hn::MulAdd(v.z, splat(matrix[2][row]), splat(matrix[3][row] * w))));
}

/// To nearly full precision, by one step of Newton's method. Zero gives a large finite number.
WEFT_INLINE Float inverse_sqrt(Float value) {
  value = hn::Max(value, splat(1e-36F));
  // These estimates are too rough for one step, and a sharp highlight would show it.
  if constexpr ((HWY_TARGET & (HWY_NEON | HWY_EMU128)) != 0) return splat(1) / hn::Sqrt(value);
  const Float guess = hn::ApproximateReciprocalSqrt(value);
  return guess * hn::NegMulAdd(value * guess, guess * splat(0.5F), splat(1.5F));
}
WEFT_INLINE Vec3 normalize(const Vec3& v) {
  return v * inverse_sqrt(dot(v, v));
}

/// How far Schlick's reflectance has gone from f0 to f90, at this cosine.
WEFT_INLINE Float schlick_weight(Float cosine) {
  const Float away = splat(1) - clamp(cosine, 0, 1);
  const Float away2 = away * away;
  return away2 * away2 * away;
}

/// 2^x within 1e-5 of its value, for x from -126 to 127; outside them, the value at the limit.
WEFT_INLINE Float exp2(Float x) {
  x = clamp(x, -126, 127);
  const Float whole = hn::Floor(x);
  return as_float(hn::ShiftLeft<23>(to_int(whole) + splat_int(127))) *
         polynomial(x - whole, 1.0F, 0.69304484F, 0.24128021F, 0.05224247F, 0.01342668F);
}

/// For x above 0. The error is relative even near 1, which a high power needs.
WEFT_INLINE Float log2(Float x) {
  // The mantissa is taken between the square roots of 1/2 and 2.
  const Int exponent = hn::ShiftRight<23>(as_int(x) - as_int(splat(0.70710678F)));
  const Float m = as_float(as_int(x) - hn::ShiftLeft<23>(exponent));
  const Float ratio = (m - splat(1)) / (m + splat(1));
  return hn::MulAdd(ratio, polynomial(ratio * ratio, 2.88539008F, 0.96179669F, 0.57707802F),
                    to_float(exponent));
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
