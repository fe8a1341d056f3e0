// From light to what a display can show.

#if defined(WEFT_PIPELINE_LIGHT_TONE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_PIPELINE_LIGHT_TONE_INL_H
#undef WEFT_PIPELINE_LIGHT_TONE_INL_H
#else
#define WEFT_PIPELINE_LIGHT_TONE_INL_H
#endif

#include "simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// Khronos's PBR Neutral: base colours come out as they are, and highlights roll off toward white.
WEFT_INLINE Vec3 neutral_tone(Vec3 color) {
  constexpr float kKnee = 0.76F;
  constexpr float kRoom = 1 - kKnee;
  const Float darkest = clamp(hn::Min(hn::Min(color.x, color.y), color.z), 0, 0.08F);
  color = color - grey(darkest * polynomial(darkest, 1.0F, -6.25F));
  const Float peak = hn::Max(largest(color), splat(kKnee));
  if (!any(peak > splat(kKnee))) return color;
  const Float rolled = splat(1) - splat(kRoom * kRoom) / (peak + splat(kRoom - kKnee));
  const Float kept = splat(1) / hn::MulAdd(peak - rolled, splat(0.15F), splat(1));
  return lerp(grey(rolled), color * (rolled / peak), kept);
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
