// The kernels, as polynomials in the square of the distance, so that no tap takes a root or a
// table.

#if defined(WEFT_TEXTURE_FILTER_PROFILE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_FILTER_PROFILE_INL_H
#undef WEFT_TEXTURE_FILTER_PROFILE_INL_H
#else
#define WEFT_TEXTURE_FILTER_PROFILE_INL_H
#endif

#include "simd/simd-inl.h"
#include "texture/filter/kernel_radius.h"
#include "weft/error.h"
#include "weft/texture.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

// In each, p is 1 less the square of the distance over that of the radius, and is at least 0. The
// weight is p times the polynomial in p whose coefficients are kShape. Frequencies are in cycles a
// pixel, and gains are those of the radial filter in two dimensions. No weight is positive where p
// is below kPositiveFrom.

/// exp(-2 r^2), with a standard deviation of half a pixel. Gain 0.75 at 0.25, and 0.06 at 0.75.
struct GaussianProfile {
  static constexpr float kRadius = radius_of(Kernel::gaussian);
  static constexpr bool kUnified = true;
  static constexpr float kPositiveFrom = 0;
  static constexpr std::array kShape{0.073386F, 0.573869F, -1.540605F, 1.89335F};
};

/// Shaped like the Catmull-Rom cubic, and fitted by least squares for a flat pass band and an empty
/// stop band. Gain within 0.02 of 1 up to 0.25, and within 0.02 of 0 from 0.75.
struct CubicProfile {
  static constexpr float kRadius = radius_of(Kernel::cubic);
  static constexpr bool kUnified = false;
  static constexpr float kPositiveFrom = 0.6F;
  static constexpr std::array kShape{-0.489945F, 1.766141F, -3.636193F, 3.359997F};
};

/// Shaped like the three-lobed Lanczos, and fitted in the same way, for gains within 0.004 of 1 and
/// 0.01 of 0.
struct LanczosProfile {
  static constexpr float kRadius = radius_of(Kernel::lanczos);
  static constexpr bool kUnified = false;
  static constexpr float kPositiveFrom = 0;
  static constexpr std::array kShape{0.0F, 1.60843F, -10.39014F, 27.94754F, -37.21267F, 19.04684F};
};

/// A profile with a factor for each lane.
template <class Profile>
class ScaledProfile {
 public:
  WEFT_INLINE explicit ScaledProfile(Float scale) {
    for (std::size_t k = 0; k < shape_.size(); ++k) shape_[k] = scale * splat(Profile::kShape[k]);
  }

  /// The weight plus `bias`, for any p.
  [[nodiscard]] WEFT_INLINE Float at(Float p, Float bias) const {
    p = hn::Max(p, splat(0));
    Float sum = shape_.back();
    for (std::size_t k = shape_.size() - 1; k-- > 0;) sum = hn::MulAdd(sum, p, shape_[k]);
    return hn::MulAdd(sum, p, bias);
  }

 private:
  std::array<Float, Profile::kShape.size()> shape_;
};

/// `q` is the square of the distance over that of the radius.
template <class Profile>
WEFT_INLINE Float weight_at(Float q) {
  return ScaledProfile<Profile>(splat(1)).at(splat(1) - q, splat(0));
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
