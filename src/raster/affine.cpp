// Interpolation that is linear on the screen: no division, and no foreshortening.
//
// A corner behind the eye has no position on the screen, so a triangle is first cut at the near
// plane. That can leave two triangles, whose affine maps agree along the crease between them. The
// record has the map on the anchor's side of the crease, and what the other side adds in proportion
// to the distance from the crease. Its three groups are the anchor with that addition, the map, and
// the crease.

#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

#include "raster/interpolator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/affine.cpp"
#include <hwy/foreach_target.h>

#include "raster/spans-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

int interpolate_affine(const Spans& spans, bool derivatives, Weights& weights) {
  for (int i = 0; i < spans.count; i += kLanes) {
    const auto groups = load_groups<3>(spans, i, 0);
    const auto& [anchor_x, anchor_y, bend_s, bend_t] = groups[0];
    const auto& [ds_dx, ds_dy, dt_dx, dt_dy] = groups[1];
    const Group& crease = groups[2];
    const Float x = load(&spans.x[i]) - anchor_x;
    const Float y = load(&spans.y[i]) - anchor_y;
    const Float beyond = hn::Max(dot(crease[0], x, crease[1], y) + crease[2], splat(0));
    store(hn::MulAdd(bend_s, beyond, dot(ds_dx, x, ds_dy, y)), &weights.s[i]);
    store(hn::MulAdd(bend_t, beyond, dot(dt_dx, x, dt_dy, y)), &weights.t[i]);
    if (!derivatives) continue;
    const Float beyond_dx = hn::IfThenElseZero(beyond > splat(0), crease[0]);
    const Float beyond_dy = hn::IfThenElseZero(beyond > splat(0), crease[1]);
    store(hn::MulAdd(bend_s, beyond_dx, ds_dx), &weights.ds_dx[i]);
    store(hn::MulAdd(bend_t, beyond_dx, dt_dx), &weights.dt_dx[i]);
    store(hn::MulAdd(bend_s, beyond_dy, ds_dy), &weights.ds_dy[i]);
    store(hn::MulAdd(bend_t, beyond_dy, dt_dy), &weights.dt_dy[i]);
  }
  return 0;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

struct Corner {
  glm::dvec2 screen;  ///< From the anchor.
  glm::dvec2 weights;
};

/// Returns how many corners are left.
int cut_at_near_plane(const ClipPlane& plane, glm::dvec2 anchor, std::array<Corner, 4>& corners) {
  constexpr std::array<glm::dvec2, 3> kTriangle{{{0, 0}, {1, 0}, {0, 1}}};
  const auto at = [&](glm::dvec2 weights) {
    return plane.corner + weights.x * plane.edge1 + weights.y * plane.edge2;
  };
  int count = 0;
  const auto add = [&](glm::dvec2 weights) {
    const glm::dvec4 point = at(weights);
    corners[count++] = {glm::dvec2(point) / point.w - anchor, weights};
  };
  for (int k = 0; k < 3; ++k) {
    const glm::dvec2 from = kTriangle[k];
    const glm::dvec2 to = kTriangle[(k + 1) % 3];
    const double from_ahead = at(from).z - plane.near_plane;
    const double to_ahead = at(to).z - plane.near_plane;
    if (from_ahead >= 0) add(from);
    if ((from_ahead >= 0) != (to_ahead >= 0)) {
      add(from + (to - from) * (from_ahead / (from_ahead - to_ahead)));
    }
  }
  return count;
}

Anchored set_up_affine(const ClipPlane& plane, Anchor anchor, Records& records,
                       std::int32_t record) {
  std::array<Corner, 4> c{};
  const int count = cut_at_near_plane(plane, anchor.tile_origin + anchor.pixel, c);

  // The crease joins corners 0 and 2. Corner 1 is made the one on the side of the anchor.
  const glm::dvec2 normal(c[2].screen.y - c[0].screen.y, c[0].screen.x - c[2].screen.x);
  const auto side = [&](glm::dvec2 point) { return glm::dot(normal, point - c[0].screen); };
  if (count == 4 && side({0, 0}) * side(c[3].screen) > 0) std::swap(c[1], c[3]);

  const glm::dmat2 gradient =
      glm::dmat2(c[1].weights - c[0].weights, c[2].weights - c[0].weights) *
      glm::inverse(glm::dmat2(c[1].screen - c[0].screen, c[2].screen - c[0].screen));
  const glm::dvec2 at_anchor = c[0].weights - gradient * c[0].screen;
  for (int group = 0; group < 3; ++group) records.set(group_at(record, group), 0, 0, 0, 0);
  if (count < 3 || !plausible(at_anchor)) return {glm::dvec2(1.0 / 3), true};

  glm::dvec2 bend(0);
  if (const double far_side = side(c[3].screen); count == 4 && far_side != 0) {
    bend = c[3].weights - (at_anchor + gradient * c[3].screen);
    records.set(group_at(record, 2), normal.x / far_side, normal.y / far_side,
                side({0, 0}) / far_side);
  }
  records.set(record, anchor.pixel.x, anchor.pixel.y, bend.x, bend.y);
  records.set(group_at(record, 1), gradient[0].x, gradient[1].x, gradient[0].y, gradient[1].y);
  return Anchored::with_change(at_anchor, glm::abs(gradient[0]) + glm::abs(gradient[1]));
}

}  // namespace

const SpanInterpolator affine_interpolator{group_at(0, 3), set_up_affine,
                                           WEFT_PER_ISA(interpolate_affine)};

}  // namespace weft::detail
#endif
