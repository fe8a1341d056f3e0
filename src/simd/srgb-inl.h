// The sRGB curves as minimax polynomials, which cost less than gathering from a table. Each is
// exact at 0 and 1; the error is given in levels of the component type T.

#if defined(WEFT_SIMD_SRGB_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_SIMD_SRGB_INL_H
#undef WEFT_SIMD_SRGB_INL_H
#else
#define WEFT_SIMD_SRGB_INL_H
#endif

#include "simd/color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// `encoded` is from 0 to 1.
template <class T>
WEFT_INLINE Float decode_srgb(Float encoded) {
  Float curve;
  if constexpr (sizeof(T) == 1) {  // 0.014
    curve = polynomial(encoded, 0.000920827257F, 0.0326061177F, 0.520834748F, 0.661567445F,
                       -0.298866549F, 0.0829374108F);
  } else {  // 0.1
    const Float base = polynomial(encoded, 0.055F / 1.055F, 1 / 1.055F);
    curve = base * base *
            polynomial(hn::Sqrt(base), 0.037907982F, 1.31673152F, -0.734177962F, 0.646681805F,
                       -0.347515581F, 0.0803722357F);
  }
  return select(encoded > splat(0.04045F), curve, encoded * splat(1 / 12.92F));
}

template <class T>
WEFT_INLINE Rgba decode_srgb(const Rgba& color) {
  return {decode_srgb<T>(color.r), decode_srgb<T>(color.g), decode_srgb<T>(color.b), color.a};
}

/// `light` is from 0 to 1.
template <class T>
WEFT_INLINE Float encode_srgb(Float light) {
  const Float root = hn::Sqrt(light);
  Float curve;
  if constexpr (sizeof(T) == 1) {  // 0.01
    curve = polynomial(root, -0.0449348431F, 1.6649765F, -2.95736725F, 9.86278962F, -23.2091806F,
                       35.131985F, -32.4179315F, 16.5357552F, -3.5660921F);
  } else {  // 0.1
    curve = polynomial(hn::Sqrt(root), -0.0595896824F, 0.140164727F, 1.36303142F, -0.845400229F,
                       0.64658598F, -0.310824488F, 0.0660322689F);
  }
  return select(light > splat(0.0031308F), curve, light * splat(12.92F));
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
