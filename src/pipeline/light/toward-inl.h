// The direction from points to a light.

#if defined(WEFT_PIPELINE_LIGHT_TOWARD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_PIPELINE_LIGHT_TOWARD_INL_H
#undef WEFT_PIPELINE_LIGHT_TOWARD_INL_H
#else
#define WEFT_PIPELINE_LIGHT_TOWARD_INL_H
#endif

#include "pipeline/light/reflection.h"
#include "simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// Its length is the distance to the light, or 1 for a directional light.
WEFT_INLINE Vec3 toward(const LightSource& source, const SurfacePoints& points, int i) {
  return source.directional ? splat(source.where) : splat(source.where) - load(points.position, i);
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
