// The boxes of triangles, with one in each lane.

#if defined(WEFT_RASTER_RANGE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_RASTER_RANGE_INL_H
#undef WEFT_RASTER_RANGE_INL_H
#else
#define WEFT_RASTER_RANGE_INL_H
#endif

#include "raster/grid.h"
#include "simd/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// A triangle's bounding box along one axis.
struct Range {
  Int first, last;  ///< Pixels.
  Int extent;       ///< Subpixels.
};

WEFT_INLINE Range range_of(Int a, Int b, Int c, int frame_side, int sample_radius) {
  const Int low = hn::Min(hn::Min(a, b), c);
  const Int high = hn::Max(hn::Max(a, b), c);
  return {hn::Max(hn::ShiftRight<kSubpixelBits>(low + splat_int(kSubpixels - 1 - sample_radius)),
                  splat_int(0)),
          hn::Min(hn::ShiftRight<kSubpixelBits>(high + splat_int(sample_radius)),
                  splat_int(frame_side - 1)),
          high - low};
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
