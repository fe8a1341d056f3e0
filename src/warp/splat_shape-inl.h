// The shape of a texel's splat in the output, found without dividing.
//
// Chen, Dachille and Kaufman shrink their images, and their splat is the kernel's own circle. Where
// the source is magnified, that would leave holes, so the circle grows to hold the texel's ellipse,
// as Ellipse::reconstruct() has it for the texture unit.

#if defined(WEFT_WARP_SPLAT_SHAPE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_WARP_SPLAT_SHAPE_INL_H
#undef WEFT_WARP_SPLAT_SHAPE_INL_H
#else
#define WEFT_WARP_SPLAT_SHAPE_INL_H
#endif

#include <glm/geometric.hpp>

#include "simd/simd-inl.h"
#include "warp/source_lines.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// The value at each lane's texel.
WEFT_INLINE Float ramp_at(const SourceLines::Ramp& ramp, int axis, Float texel) {
  return hn::MulAdd(texel, splat(ramp.step[axis]), splat(ramp.first[axis]));
}

/// Whether no texel of a run is magnified in any direction. The ends are the most sheared.
inline bool only_shrinks(const SourceLines::Projection& run, int count) {
  const glm::vec2 first = run.across.first;
  const glm::vec2 last = first + run.across.step * static_cast<float>(count - 1);
  // The squares of the semi-axes have this sum, and their product is that of the area.
  const float sum =
      glm::dot(run.along, run.along) + std::max(glm::dot(first, first), glm::dot(last, last));
  return run.area <= 1 && sum <= 1 + run.area * run.area;
}

/// For a kernel of radius 1.
struct SplatShape {
  /// Its outline is a dx^2 + b dx dy + c dy^2 = 1.
  Float a, b, c;
  /// Half its width and height.
  Float reach_x, reach_y;
  /// The texel's area in the output over its own, so that every texel counts for what it covers.
  Float weight;

  /// `unified` adds the circle's variance to the ellipse's, and otherwise each axis takes the
  /// larger.
  static WEFT_INLINE SplatShape of(const SourceLines::Projection& run, Float texel, bool unified) {
    const Float one = splat(1);
    const Float x1 = splat(run.along.x);
    const Float y1 = splat(run.along.y);
    const Float x2 = ramp_at(run.across, 0, texel);
    const Float y2 = ramp_at(run.across, 1, texel);

    // The semi-axes of the texel's ellipse, from their sum and difference. Their product is the
    // line's constant area, so each gives the other's inverse.
    const auto length = [](Float x, Float y) WEFT_LAMBDA { return hn::Sqrt(dot(x, x, y, y)); };
    const Float turned = length(x1 + y2, y1 - x2);
    const Float mirrored = length(x1 - y2, y1 + x2);
    const Float major = (turned + mirrored) * splat(0.5F);
    const Float minor = hn::Max(hn::Abs(turned - mirrored) * splat(0.5F), major * splat(1e-7F));
    const Axis longer = Axis::widened(major, minor * splat(run.inverse_area), unified);
    const Axis shorter = Axis::widened(minor, major * splat(run.inverse_area), unified);

    // The share of the difference between the axes' squares that widening leaves. With the circle
    // between them it is (1 - 1 / major^2) / (1 - r), where r = (minor / major)^2. Sixteen terms of
    // that geometric series are within 1.2% of the shorter axis, since the first factor vanishes
    // where they converge slowly.
    Float kept = one;
    if (!unified) {
      kept = one - longer.inverse2;
      Float power = hn::Min(minor * minor * longer.inverse2, one);
      for (int k = 0; k < 4; ++k, power *= power) kept = hn::MulAdd(kept, power, kept);
      kept = select(minor < one, kept, one);
    }

    // The variance matrix is shorter^2 I + [xx xy; xy yy].
    const Float spread = turned * mirrored * splat(0.5F);
    const Float half_difference = (dot(x1, x1, x2, x2) - dot(y1, y1, y2, y2)) * splat(0.5F);
    const Float xx = kept * hn::Max(spread + half_difference, splat(0));
    const Float yy = kept * hn::Max(spread - half_difference, splat(0));
    const Float xy = kept * dot(x1, y1, x2, y2);
    const Float inverse_determinant = longer.inverse2 * shorter.inverse2;
    return {hn::MulAdd(yy, inverse_determinant, longer.inverse2),
            xy * inverse_determinant * splat(-2),
            hn::MulAdd(xx, inverse_determinant, longer.inverse2),
            hn::Sqrt(shorter.length2 + xx),
            hn::Sqrt(shorter.length2 + yy),
            splat(run.area) * hn::Sqrt(inverse_determinant)};
  }

 private:
  /// The square of a semi-axis of the splat, and its inverse.
  struct Axis {
    Float length2, inverse2;

    static WEFT_INLINE Axis widened(Float length, Float inverse, bool unified) {
      const Float one = splat(1);
      const Mask magnified = length > one;
      const Float length2 = length * length;
      const Float inverse2 = select(magnified, hn::Min(inverse * inverse, one), one);
      if (!unified) return {hn::Max(length2, one), inverse2};
      // The smaller square's share of the larger, x, leaves 1 / (1 + x) of that inverse. The
      // polynomial is within 0.05% of it.
      const Float x = select(magnified, inverse2, length2);
      return {length2 + one,
              inverse2 * polynomial(x, 0.999652F, -0.983478F, 0.859707F, -0.523526F, 0.147768F)};
    }
  };
};

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
