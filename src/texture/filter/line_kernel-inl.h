// What a Kernel is along one line, for the filters that work in two passes. It means what it does
// to EWA: where the line is shrunk it is the radial profile summed across the line, which answers a
// grating as EWA does, and as the shrinking ends it gives way to the same interpolation.

#if defined(WEFT_TEXTURE_FILTER_LINE_KERNEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_FILTER_LINE_KERNEL_INL_H
#undef WEFT_TEXTURE_FILTER_LINE_KERNEL_INL_H
#else
#define WEFT_TEXTURE_FILTER_LINE_KERNEL_INL_H
#endif

#include <numbers>

#include "texture/filter/footprint-inl.h"
#include "texture/filter/interpolation-inl.h"
#include "texture/filter/profile-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// Steps and distances are in texels.
class LineKernel {
 public:
  WEFT_INLINE explicit LineKernel(Kernel kernel) : kernel_(kernel) {
    with_profile(kernel, [&]<class Profile>(Profile) HWY_ATTR {
      // Across the unit circle, p^n sums to (1 - x^2)^(n + 1/2) times the product of 2 k / (2 k +
      // 1) up to n, and along the line that sums to pi / (2 n + 2).
      float product = 1;
      float area = 0;
      float twice_n = 0;
      for (const float coefficient : Profile::kShape) {
        twice_n += 2;
        product *= twice_n / (twice_n + 1);
        chord_[terms_++] = coefficient * product;
        area += coefficient * std::numbers::pi_v<float> / (twice_n + 2);
      }
      for (float& term : chord_) term /= area * Profile::kRadius;
    });
  }

  /// How many times its radius the average reaches, for pixels that are `step` apart.
  [[nodiscard]] WEFT_INLINE Float width(Float step) const {
    return kernel_ == Kernel::gaussian ? hn::Sqrt(hn::MulAdd(step, step, splat(1)))
                                       : hn::Max(step, splat(1));
  }
  /// How much of the result is interpolated rather than averaged.
  [[nodiscard]] WEFT_INLINE Float interpolated(Float step) const {
    return kernel_ == Kernel::gaussian ? splat(0) : interpolated_share(step * step);
  }
  [[nodiscard]] int interpolating_taps() const { return kernel_ == Kernel::lanczos ? 6 : 4; }

  /// At a distance in widths. Its integral is 1.
  [[nodiscard]] WEFT_INLINE Float averaging_weight(Float distance) const {
    const float radius = radius_of(kernel_);
    const Float p = hn::Max(
        hn::NegMulAdd(distance * distance, splat(1 / (radius * radius)), splat(1)), splat(0));
    Float sum = terms_ > 4 ? hn::MulAdd(splat(chord_[5]), p, splat(chord_[4])) : splat(0);
    for (int k = 3; k >= 0; --k) sum = hn::MulAdd(sum, p, splat(chord_[k]));
    return sum * p * hn::Sqrt(p);
  }

  [[nodiscard]] WEFT_INLINE Float interpolating_weight(Float distance) const {
    const Float far =
        hn::Min(hn::Abs(distance), splat(static_cast<float>(interpolating_taps()) / 2));
    const Float whole =
        hn::Min(hn::Floor(far), splat(static_cast<float>(interpolating_taps() - 2) / 2));
    if (interpolating_taps() == 4) {
      const std::array<Float, 4> taps = interpolating_weights<4>(far - whole);
      return select(whole == splat(0), taps[1], taps[0]);
    }
    const std::array<Float, 6> taps = interpolating_weights<6>(far - whole);
    return select(whole == splat(0), taps[2], select(whole == splat(1), taps[1], taps[0]));
  }

 private:
  Kernel kernel_;
  std::array<float, LanczosProfile::kShape.size()> chord_{};
  int terms_ = 0;
};

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
