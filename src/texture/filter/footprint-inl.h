// The geometry of footprints.

#if defined(WEFT_TEXTURE_FILTER_FOOTPRINT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_FILTER_FOOTPRINT_INL_H
#undef WEFT_TEXTURE_FILTER_FOOTPRINT_INL_H
#else
#define WEFT_TEXTURE_FILTER_FOOTPRINT_INL_H
#endif

#include "simd/simd-inl.h"
#include "texture/filter/sampler.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

WEFT_INLINE Float longer_side_squared(const Footprints& at, int i) {
  const Float du_dx = load(&at.du_dx[i]);
  const Float dv_dx = load(&at.dv_dx[i]);
  const Float du_dy = load(&at.du_dy[i]);
  const Float dv_dy = load(&at.dv_dy[i]);
  return hn::Max(dot(du_dx, du_dx, dv_dx, dv_dx), dot(du_dy, du_dy, dv_dy, dv_dy));
}

/// A thinner ellipse is fattened, which blurs rather than aliases. They are for EWA, and for aniso,
/// whose probes are then as many as there may be.
inline constexpr float kMaxEccentricity = 16;
inline constexpr float kMaxStretch = 12;

/// How much of a sharp kernel's result is interpolated rather than averaged, given the square of
/// the ellipse's longer axis.
WEFT_INLINE Float interpolated_share(Float major2) {
  // In octaves above a texel. The first leaves room for rounding in a mapping that keeps sizes.
  constexpr float kAveragedFrom = 0.001F;
  constexpr float kAveragedAt = 0.45F;
  return clamp(hn::NegMulAdd(rough_log2(major2), splat(0.5F), splat(kAveragedAt)) *
                   splat(1 / (kAveragedAt - kAveragedFrom)),
               0, 1);
}

/// The level that EWA reads, given the octave of the ellipse's minor axis. A fraction blends two.
WEFT_INLINE Float ewa_level(Float octave, Kernel kernel) {
  // The share of an octave over which one level gives way to the next.
  constexpr float kChangeover = 0.125F;
  // Taking over later costs more, but leaves less of the pyramid's own aliasing in the pass band.
  octave -= splat(kernel == Kernel::lanczos ? 0.5F : 0.0F);
  const Float level = hn::Floor(octave);
  return level +
         hn::Max(hn::MulAdd(octave - level, splat(1 / kChangeover), splat(1 - 1 / kChangeover)),
                 splat(0));
}

/// How much of a box of this width, centred on `position`, lies between 0 and `size`.
WEFT_INLINE Float overlap(Float position, int size, Float width) {
  const Float scale = splat(1) / width;
  const Float half = splat(0.5F);
  return clamp(hn::MulAdd(position, scale, half), 0, 1) -
         clamp(hn::MulAdd(position - splat(static_cast<float>(size)), scale, half), 0, 1);
}

/// The symmetric matrix V of the ellipse p' V^-1 p = 1 (Heckbert's variance matrix).
struct Variance {
  Float uu, uv, vv;
};

/// What a Jacobian makes of the unit circle.
struct Ellipse {
  /// The squares of the semi-axes.
  Float major2, minor2;
  /// Of twice the major axis's angle.
  Float cos2, sin2;

  static WEFT_INLINE Ellipse of(Float du_dx, Float dv_dx, Float du_dy, Float dv_dy) {
    // Larger than any image, and its fourth power is still a float.
    const auto bounded = [](Float value) HWY_ATTR { return clamp(value, -1e8F, 1e8F); };
    const Float a = bounded(du_dx);
    const Float b = bounded(du_dy);
    const Float c = bounded(dv_dx);
    const Float d = bounded(dv_dy);
    const Float uu = dot(a, a, b, b);
    const Float vv = dot(c, c, d, d);
    // The small term gives a circle some direction.
    const Float half_difference = hn::MulAdd(uu - vv, splat(0.5F), splat(1e-15F));
    const Float uv = dot(a, c, b, d);
    const Float spread =
        hn::Max(hn::Sqrt(dot(half_difference, half_difference, uv, uv)), splat(1e-15F));
    const Float major2 = hn::MulAdd(uu + vv, splat(0.5F), spread);
    const Float determinant = hn::MulSub(a, d, b * c);
    const Float inverse = splat(1) / (spread * major2);
    return {major2, hn::Min(determinant * determinant * (inverse * spread), major2),
            half_difference * (inverse * major2), uv * (inverse * major2)};
  }

  static WEFT_INLINE Ellipse of(const Footprints& at, int i) {
    return of(load(&at.du_dx[i]), load(&at.dv_dx[i]), load(&at.du_dy[i]), load(&at.dv_dy[i]));
  }

  /// Widens it to hold the filter that reconstructs between samples, which is a unit circle.
  /// Gaussians convolve, so their variances add (Heckbert, section 3.5.8); sharper kernels take the
  /// larger.
  template <class Profile>
  WEFT_INLINE void reconstruct() {
    major2 = Profile::kUnified ? major2 + splat(1) : hn::Max(major2, splat(1));
    minor2 = Profile::kUnified ? minor2 + splat(1) : hn::Max(minor2, splat(1));
  }

  [[nodiscard]] WEFT_INLINE Variance variance() const {
    const Float mean = (major2 + minor2) * splat(0.5F);
    const Float spread = major2 - mean;
    return {hn::MulAdd(spread, cos2, mean), spread * sin2, hn::NegMulAdd(spread, cos2, mean)};
  }
};

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
