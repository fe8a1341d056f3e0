#pragma once

// Span interpolators: how attributes vary over the visible part of a primitive.
//
// An interpolator gives each pixel two barycentric weights, s and t, and their derivatives. Every
// attribute is then a0 + s (a1 - a0) + t (a2 - a0), so the interpolator need know nothing of which
// attributes there are. Both weights are measured from the anchor, a pixel where the primitive is
// seen: floats are then precise near the pixels that use them, however large the primitive or close
// the horizon.

#include <array>
#include <cmath>
#include <cstdint>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec2.hpp>
#include <glm/vec4.hpp>

#include "raster/grid.h"
#include "raster/records.h"
#include "simd/batch.h"
#include "simd/dispatch.h"
#include "weft/renderer.h"

namespace weft::detail {

/// A primitive's plane before clipping: corner + s edge1 + t edge2. Each is homogeneous: x / w and
/// y / w are pixel coordinates, and z is the distance along the camera's axis.
struct ClipPlane {
  glm::dvec4 corner, edge1, edge2;
  double near_plane;
};

struct Anchor {
  glm::dvec2 tile_origin;
  /// Within the tile.
  glm::dvec2 pixel;
};

/// A batch of visible pixels, in blocks of kBlockPixels.
struct Spans {
  /// Within the tile.
  Floats x, y;
  /// Each block has a count of its distinct records, and a list of them. The list is valid only if
  /// there are at most kRecordsPerBlock.
  static constexpr int kRecordsPerBlock = 4;
  struct BlockRecords {
    std::array<std::int32_t, kRecordsPerBlock> records;
    int count;
  };
  std::array<BlockRecords, kBatch / kBlockPixels> blocks;
  /// Where each pixel's primitive has its record.
  PerPixel<std::int32_t> record;
  /// kGroupFloats times that record's index in its BlockRecords.
  PerPixel<std::int32_t> choice;
  /// An interpolator may write to its own floats of a record as it goes.
  float* records;
  int count;
};

struct Weights {
  Floats s, t;
  Floats ds_dx, dt_dx, ds_dy, dt_dy;
};

/// Leaves the derivatives alone unless asked for them. Returns how many divisions it made.
using InterpolateKernel = int(const Spans& spans, bool derivatives, Weights& weights);

struct Anchored {
  /// The anchor's own s and t.
  glm::dvec2 weights;
  /// The weights change so fast that, half a pixel outside the primitive, they are far from any
  /// that it has inside.
  bool thin;
  /// How many divisions set-up made, beyond those of RationalLinear.
  int divisions = 0;

  /// `change` bounds how much s, t and the denominator change from one pixel to the next.
  static Anchored with_change(glm::dvec2 weights, glm::dvec2 change) {
    return {weights, change.x + change.y > 0.5};
  }
};

struct SpanInterpolator {
  /// How many floats at the start of a record are the interpolator's.
  int record_floats;
  /// Fills those floats, and may add more to the end of `records`.
  Anchored (*set_up)(const ClipPlane& plane, Anchor anchor, Records& records, std::int32_t record);
  PerIsa<InterpolateKernel> interpolate;
};

extern const SpanInterpolator affine_interpolator;
extern const SpanInterpolator perspective_interpolator;
extern const SpanInterpolator pp_interpolator;
extern const SpanInterpolator pp_corrected_interpolator;

const SpanInterpolator& span_interpolator(Interpolator interpolator);

/// Snapping can cover a pixel that the true primitive misses. On a sliver, its weights may then be
/// anything, and are not to be trusted.
inline bool plausible(glm::dvec2 weights) {
  constexpr double kLimit = 1024;
  return std::abs(weights.x) < kLimit && std::abs(weights.y) < kLimit;
}

/// The projective mapping from the screen to a plane's weights (Heckbert, section 2.3.5). At a step
/// d from the anchor the weights have changed by (dot(ds, d), dot(dt, d)) / (1 + dot(dq, d)).
struct RationalLinear {
  /// A primitive seen edge-on gets the constant mapping to its centre. The anchor is moved if it is
  /// too close to the horizon.
  static RationalLinear of(const ClipPlane& plane, Anchor anchor) {
    const RationalLinear map = solve(plane, anchor);
    // Past this, depth changes severalfold across a tile.
    constexpr double kSteep = 4.0 / kTileSide;
    if (map.usable() && std::abs(map.dq.x) + std::abs(map.dq.y) < kSteep) return map;
    return near_horizon(plane, anchor);
  }

  static constexpr int kGroups = 2;
  /// Fills kGroups groups: the anchor and dq, then ds and dt.
  void write(Records& records, std::int32_t record) const {
    records.set(record, anchor.x, anchor.y, dq.x, dq.y);
    records.set(group_at(record, 1), ds.x, ds.y, dt.x, dt.y);
  }

  [[nodiscard]] Anchored anchored() const {
    return Anchored::with_change(at_anchor, glm::abs(ds) + glm::abs(dt) + 4.0 * glm::abs(dq));
  }

  glm::dvec2 anchor{0.0};
  glm::dvec2 at_anchor{1.0 / 3};
  glm::dvec2 ds{0.0}, dt{0.0}, dq{0.0};
  /// The homogeneous w at the anchor. Elsewhere it is this over the denominator.
  double w = 1;

 private:
  static RationalLinear solve(const ClipPlane& plane, Anchor anchor);
  static RationalLinear near_horizon(const ClipPlane& plane, Anchor anchor);
  [[nodiscard]] bool usable() const { return plausible(at_anchor) && w > 0; }
};

[[gnu::always_inline]] inline RationalLinear RationalLinear::solve(const ClipPlane& plane,
                                                                   Anchor anchor) {
  // With the anchor as the screen's origin, the point seen there has x = y = 0.
  const glm::dvec2 pixel = anchor.tile_origin + anchor.pixel;
  const glm::dvec2 corner = glm::dvec2(plane.corner) - pixel * plane.corner.w;
  const glm::dvec2 edge1 = glm::dvec2(plane.edge1) - pixel * plane.edge1.w;
  const glm::dvec2 edge2 = glm::dvec2(plane.edge2) - pixel * plane.edge2.w;
  // The rows of the inverse of (edge1, edge2).
  const double inverse_det = 1 / (edge1.x * edge2.y - edge1.y * edge2.x);
  const glm::dvec2 row_s = glm::dvec2(edge2.y, -edge2.x) * inverse_det;
  const glm::dvec2 row_t = glm::dvec2(-edge1.y, edge1.x) * inverse_det;

  const glm::dvec2 weights(-glm::dot(row_s, corner), -glm::dot(row_t, corner));
  const double w = plane.corner.w + weights.x * plane.edge1.w + weights.y * plane.edge2.w;
  return {.anchor = anchor.pixel,
          .at_anchor = weights,
          .ds = row_s * w,
          .dt = row_t * w,
          .dq = -(row_s * plane.edge1.w + row_t * plane.edge2.w),
          .w = w};
}

}  // namespace weft::detail
