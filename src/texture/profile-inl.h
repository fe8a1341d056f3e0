// The kernels, as polynomials in the square of the distance, so that no tap takes a root or a
// table.

#if defined(WEFT_TEXTURE_PROFILE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_PROFILE_INL_H
#undef WEFT_TEXTURE_PROFILE_INL_H
#else
#define WEFT_TEXTURE_PROFILE_INL_H
#endif

#include "core/simd-inl.h"
#include "weft/error.h"
#include "weft/texture.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

// In each, `q` is the square of the distance over that of the radius, and is at most 1. The weight
// is (1 - q) shape(q). Frequencies are in cycles a pixel, and gains are those of the radial filter
// in two dimensions.

/// exp(-2 r^2), with a standard deviation of half a pixel. Gain 0.75 at 0.25, and 0.06 at 0.75.
struct GaussianProfile {
  static constexpr float kRadius = 1.5F;
  static constexpr bool kUnified = true;
  static WEFT_INLINE Float shape(Float q) {
    return polynomial(q, 1.0F, -3.172709F, 4.139445F, -1.89335F);
  }
};

/// Shaped like the Catmull-Rom cubic, and fitted by least squares for a flat pass band and an empty
/// stop band. Gain within 0.02 of 1 up to 0.25, and within 0.02 of 0 from 0.75.
struct CubicProfile {
  static constexpr float kRadius = 2;
  static constexpr bool kUnified = false;
  static WEFT_INLINE Float shape(Float q) {
    return polynomial(q, 1.0F, -4.573746F, 6.443798F, -3.359997F);
  }
};

/// Shaped like the three-lobed Lanczos, and fitted in the same way, for gains within 0.004 of 1 and
/// 0.01 of 0.
struct LanczosProfile {
  static constexpr float kRadius = 3;
  static constexpr bool kUnified = false;
  static WEFT_INLINE Float shape(Float q) {
    return (splat(1) - q) * polynomial(q, 1.0F, -10.05429F, 30.59057F, -38.97469F, 19.04684F);
  }
};

/// The weight at any distance.
template <class Profile>
WEFT_INLINE Float weight_at(Float q) {
  q = hn::Min(q, splat(1));
  return (splat(1) - q) * Profile::shape(q);
}

/// Calls `work` with the kernel's profile.
template <class Work>
WEFT_INLINE void with_profile(Kernel kernel, const Work& work) {
  switch (kernel) {
    case Kernel::gaussian: return work(GaussianProfile());
    case Kernel::cubic: return work(CubicProfile());
    case Kernel::lanczos: return work(LanczosProfile());
  }
  throw Error("the kernel is not one of weft::Kernel");
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
