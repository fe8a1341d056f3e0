#include "raster/interpolator.h"

#include <glm/geometric.hpp>

#include "weft/error.h"

namespace weft::detail {
namespace {

[[gnu::always_inline]] inline RationalLinear solve(const ClipPlane& plane, Anchor anchor) {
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

bool usable(const RationalLinear& map) {
  return plausible(map.at_anchor) && map.w > 0;
}

}  // namespace

const SpanInterpolator& span_interpolator(Interpolator interpolator) {
  switch (interpolator) {
    case Interpolator::affine: return affine_interpolator;
    case Interpolator::perspective: return perspective_interpolator;
    case Interpolator::pp: return pp_interpolator;
    case Interpolator::pp_corrected: return pp_corrected_interpolator;
  }
  throw Error("the interpolator is not one of weft::Interpolator");
}

RationalLinear RationalLinear::of(const ClipPlane& plane, Anchor anchor) {
  const RationalLinear map = solve(plane, anchor);
  // Past this, depth changes severalfold across a tile.
  constexpr double kSteep = 4.0 / kTileSide;
  if (usable(map) && std::abs(map.dq.x) + std::abs(map.dq.y) < kSteep) return map;

  // Near the horizon, the anchor's weights would dwarf those of the nearer pixels and round them
  // away. The tile's corner where the plane is nearest is better, if the primitive extends there.
  const auto xyw = [](const glm::dvec4& v) { return glm::dvec3(v.x, v.y, v.w); };
  const glm::dvec3 normal = glm::cross(xyw(plane.edge1), xyw(plane.edge2));
  const glm::dvec2 nearer = glm::dvec2(normal) * glm::dot(normal, xyw(plane.corner));
  const RationalLinear moved = solve(
      plane, {anchor.tile_origin, {nearer.x > 0 ? kTileSide : -1, nearer.y > 0 ? kTileSide : -1}});
  const bool close = std::abs(moved.at_anchor.x) < 2 && std::abs(moved.at_anchor.y) < 2;
  if (usable(moved) && close) return moved;
  return usable(map) ? map : RationalLinear{};
}

}  // namespace weft::detail
