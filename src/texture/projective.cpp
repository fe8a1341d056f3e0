#include "texture/projective.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/projective.cpp"
#include <hwy/foreach_target.h>

#include "core/vector-inl.h"
#include "texture/footprint-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// A point of the image plane, or a change in one.
struct Point {
  Float x, y;
};

WEFT_INLINE Float splat_double(double value) {
  return splat(static_cast<float>(value));
}

/// As Lens::distort(), carrying the derivatives along.
WEFT_INLINE void distort(const Lens& lens, Point& p, std::array<Point, 2>& changes) {
  const auto k = glm::vec3(lens.k1, lens.k2, lens.k3);
  const Float p1 = splat_double(lens.p1);
  const Float p2 = splat_double(lens.p2);
  const Float r2 = dot(p.x, p.x, p.y, p.y);
  const Float scale =
      hn::MulAdd(dot(p2, p.x, p1, p.y), splat(2), polynomial(r2, 1.0F, k.x, k.y, k.z));
  const Float slope = polynomial(r2, k.x, 2 * k.y, 3 * k.z);
  for (Point& d : changes) {
    const Float d_r2 = dot(p.x, d.x, p.y, d.y) * splat(2);
    const Float d_scale = hn::MulAdd(slope, d_r2, dot(p2, d.x, p1, d.y) * splat(2));
    d = {hn::MulAdd(p2, d_r2, dot(d.x, scale, p.x, d_scale)),
         hn::MulAdd(p1, d_r2, dot(d.y, scale, p.y, d_scale))};
  }
  p = {dot(p.x, scale, p2, r2), dot(p.y, scale, p1, r2)};
}

void project(const TextureProjection& projection, const MovingPoints& points, int count,
             Footprints& at, Floats& coverage) {
  const glm::mat4& m = projection.to_camera;
  const Lens& lens = projection.lens;
  const auto in_pixels = [&](const Point& p) HWY_ATTR {
    return Point{dot(p.x, splat_double(lens.focal.x), p.y, splat_double(lens.skew)),
                 p.y * splat_double(lens.focal.y)};
  };
  for (int i = 0; i < count; i += kLanes) {
    const Vec3 position = load(points.position, i);
    const Float z = row_times(m, 2, position, 1);
    const Float inverse_w = splat(1) / row_times(m, 3, position, 1);
    Point p{row_times(m, 0, position, 1) * inverse_w, row_times(m, 1, position, 1) * inverse_w};
    const auto change = [&](const Vec3& step) HWY_ATTR {
      const Float dw = row_times(m, 3, step, 0);
      return Point{hn::NegMulAdd(p.x, dw, row_times(m, 0, step, 0)) * inverse_w,
                   hn::NegMulAdd(p.y, dw, row_times(m, 1, step, 0)) * inverse_w};
    };
    std::array changes{change(load(points.per_x, i)), change(load(points.per_y, i))};
    Mask ahead = hn::And(z > splat(projection.near_plane), z < splat(projection.far_plane));
    if (lens.distorts()) {
      ahead = hn::And(ahead, dot(p.x, p.x, p.y, p.y) < splat(projection.radius2));
      distort(lens, p, changes);
    }

    const Float u = in_pixels(p).x + splat_double(lens.center.x + 0.5);
    const Float v = in_pixels(p).y + splat_double(lens.center.y + 0.5);
    const Point dx = in_pixels(changes[0]);
    const Point dy = in_pixels(changes[1]);
    const auto width = [](Float a, Float b)
                           HWY_ATTR { return hn::Sqrt(dot(a, a, b, b) + splat(1e-12F)); };
    const Float inside = overlap(u, projection.size.width, width(dx.x, dy.x)) *
                         overlap(v, projection.size.height, width(dx.y, dy.y));
    const Mask lands = hn::And(ahead, inside > splat(0));
    store(hn::IfThenElseZero(lands, inside), &coverage[i]);
    store(u, &at.u[i]);
    store(v, &at.v[i]);
    store(hn::IfThenElseZero(lands, dx.x), &at.du_dx[i]);
    store(hn::IfThenElseZero(lands, dx.y), &at.dv_dx[i]);
    store(hn::IfThenElseZero(lands, dy.x), &at.du_dy[i]);
    store(hn::IfThenElseZero(lands, dy.y), &at.dv_dy[i]);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<ProjectKernel> project_points = WEFT_PER_ISA(project);
}  // namespace weft::detail
#endif
