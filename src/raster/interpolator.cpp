#include "raster/interpolator.h"

#include <glm/geometric.hpp>

#include "weft/error.h"

namespace weft::detail {

const SpanInterpolator& span_interpolator(Interpolator interpolator) {
  switch (interpolator) {
    case Interpolator::affine: return affine_interpolator;
    case Interpolator::perspective: return perspective_interpolator;
    case Interpolator::pp: return pp_interpolator;
    case Interpolator::pp_corrected: return pp_corrected_interpolator;
  }
  throw Error("the interpolator is not one of weft::Interpolator");
}

RationalLinear RationalLinear::near_horizon(const ClipPlane& plane, Anchor anchor) {
  // Near the horizon, the anchor's weights would dwarf those of the nearer pixels and round them
  // away. The tile's corner where the plane is nearest is better, if the primitive extends there.
  const auto xyw = [](const glm::dvec4& v) { return glm::dvec3(v.x, v.y, v.w); };
  const glm::dvec3 normal = glm::cross(xyw(plane.edge1), xyw(plane.edge2));
  const glm::dvec2 nearer = glm::dvec2(normal) * glm::dot(normal, xyw(plane.corner));
  const RationalLinear moved = solve(
      plane, {anchor.tile_origin, {nearer.x > 0 ? kTileSide : -1, nearer.y > 0 ? kTileSide : -1}});
  const bool close = std::abs(moved.at_anchor.x) < 2 && std::abs(moved.at_anchor.y) < 2;
  if (moved.usable() && close) return moved;
  const RationalLinear map = solve(plane, anchor);
  return map.usable() ? map : RationalLinear{};
}

}  // namespace weft::detail
