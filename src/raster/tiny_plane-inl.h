// Depth over tiny triangles, with one in each lane. Set-up draws most tiny triangles itself and
// leaves the rest to scan conversion. Both use this code, so that copies of a triangle tie exactly
// either way.

#if defined(WEFT_RASTER_TINY_PLANE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_RASTER_TINY_PLANE_INL_H
#undef WEFT_RASTER_TINY_PLANE_INL_H
#else
#define WEFT_RASTER_TINY_PLANE_INL_H
#endif

#include "raster/grid.h"
#include "simd/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// In subpixels. Below this extent, the products of a triangle's coordinates are exact as floats.
inline constexpr int kTinyExtent = 4 * kSubpixels;

/// A sample's depth, from that of the same sample in the first pixel of the triangle's first block.
/// Rounding never reverses an order, so a block's best corner gives a true bound on its samples.
WEFT_INLINE Float depth_at(Float x, Float y, Float per_x, Float per_y, Float first, Float nearest) {
  return hn::Min(dot(x, per_x, y, per_y) + first, nearest);
}

class TinyPlane {
 public:
  /// The corners run clockwise, in subpixels from the centre of the first pixel of the triangle's
  /// first block.
  WEFT_INLINE TinyPlane(const std::array<Int, 3>& x, const std::array<Int, 3>& y,
                        const std::array<Float, 3>& depth)
      : x_(x[0]), y_(y[0]), depth_(depth[0]) {
    const Float x1 = to_float(x[1] - x[0]);
    const Float y1 = to_float(y[1] - y[0]);
    const Float x2 = to_float(x[2] - x[0]);
    const Float y2 = to_float(y[2] - y[0]);
    const Float scale = splat(kSubpixels) / hn::MulSub(x1, y2, y1 * x2);
    const Float toward1 = (depth[1] - depth[0]) * scale;
    const Float toward2 = (depth[2] - depth[0]) * scale;
    per_x = hn::MulSub(y2, toward1, y1 * toward2);
    per_y = hn::MulSub(x1, toward2, x2 * toward1);
  }

  [[nodiscard]] WEFT_INLINE Float first(SampleOffset sample) const {
    return hn::MulAdd(
        dot(to_float(splat_int(sample.x) - x_), per_x, to_float(splat_int(sample.y) - y_), per_y),
        splat(1.0F / kSubpixels), depth_);
  }

  Float per_x, per_y;

 private:
  Int x_, y_;
  Float depth_;
};

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
