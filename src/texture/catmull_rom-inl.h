// The interpolating cubic.

#if defined(WEFT_TEXTURE_CATMULL_ROM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_CATMULL_ROM_INL_H
#undef WEFT_TEXTURE_CATMULL_ROM_INL_H
#else
#define WEFT_TEXTURE_CATMULL_ROM_INL_H
#endif

#include <array>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// The weights of the texels at -1, 0, 1 and 2, for a position f between 0 and 1.
WEFT_INLINE std::array<Float, 4> catmull_rom(Float f) {
  return {f * polynomial(f, -0.5F, 1.0F, -0.5F), polynomial(f, 1.0F, 0.0F, -2.5F, 1.5F),
          f * polynomial(f, 0.5F, 2.0F, -1.5F), f * f * polynomial(f, -0.5F, 0.5F)};
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
