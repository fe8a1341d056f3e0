#include "texture/lookup/projective.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/lookup/projective.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>

#include "simd/vector-inl.h"
#include "texture/filter/footprint-inl.h"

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

/// As LensModel::project(), short of the focal lengths and the centre. It clears the lanes of
/// `seen` that the model does not reach.
WEFT_INLINE Point bent(const LensModel& model, const Vec3& ray, Mask& seen) {
  const Lens& lens = model.lens();
  Float to_plane = splat(1) / ray.z;
  if (lens.fisheye) {
    const Float aside = hn::Sqrt(hn::Max(dot(ray.x, ray.x, ray.y, ray.y), splat(1e-20F)));
    to_plane = splat(2) * hn::Atan(kF32, aside / (hn::Sqrt(dot(ray, ray)) + ray.z)) / aside;
  }
  const Point p{ray.x * to_plane, ray.y * to_plane};
  const Float r2 = dot(p.x, p.x, p.y, p.y);
  seen = hn::And(seen, r2 < splat_double(model.reach() * model.reach()));
  const glm::vec4 above(model.numerator());
  const glm::vec3 below(model.denominator());
  const Float scale =
      hn::MulAdd(dot(splat_double(lens.p2), p.x, splat_double(lens.p1), p.y), splat(2),
                 polynomial(r2, 1.0F, above.x, above.y, above.z, above.w) /
                     polynomial(r2, 1.0F, below.x, below.y, below.z));
  const auto shifted = [&](Float along, double first, double second) WEFT_LAMBDA {
    return dot(along, scale, r2, hn::MulAdd(r2, splat_double(second), splat_double(first)));
  };
  const Vec3 flat{shifted(p.x, lens.p2 + lens.s1, lens.s2),
                  shifted(p.y, lens.p1 + lens.s3, lens.s4), splat(1)};
  const glm::mat4 tilt(model.tilt());
  const Float inverse_w = splat(1) / row_times(tilt, 2, flat, 0);
  return {row_times(tilt, 0, flat, 0) * inverse_w, row_times(tilt, 1, flat, 0) * inverse_w};
}

/// Where a point lands, and how that moves from one pixel of the screen to the next.
struct Landed {
  Point point;
  std::array<Point, 2> changes;
  Mask seen;
};

WEFT_INLINE Landed through_pinhole(const TextureProjection& projection, const MovingPoints& points,
                                   int i) {
  const glm::mat4& m = projection.to_camera;
  const Vec3 position = load(points.position, i);
  const Float z = row_times(m, 2, position, 1);
  const Float inverse_w = splat(1) / row_times(m, 3, position, 1);
  const Point p{row_times(m, 0, position, 1) * inverse_w, row_times(m, 1, position, 1) * inverse_w};
  const auto change = [&](const Vec3& step) WEFT_LAMBDA {
    const Float dw = row_times(m, 3, step, 0);
    return Point{hn::NegMulAdd(p.x, dw, row_times(m, 0, step, 0)) * inverse_w,
                 hn::NegMulAdd(p.y, dw, row_times(m, 1, step, 0)) * inverse_w};
  };
  return {p,
          {change(load(points.per_x, i)), change(load(points.per_y, i))},
          hn::And(z > splat(projection.near_plane), z < splat(projection.far_plane))};
}

HWY_NOINLINE Landed through_lens(const TextureProjection& projection, const LensModel& model,
                                 const MovingPoints& points, int i) {
  const auto in_camera = [&](const Vec3& v, float w) WEFT_LAMBDA {
    const glm::mat4& m = projection.to_camera;
    return Vec3{row_times(m, 0, v, w), row_times(m, 1, v, w), row_times(m, 2, v, w)};
  };
  const Vec3 offset = in_camera(load(points.position, i), 1);
  const Float distance = hn::Sqrt(dot(offset, offset));
  const Vec3 ray = offset * (splat(1) / distance);
  const Float z = model.lens().fisheye ? distance : offset.z;
  Landed landed{{}, {}, hn::And(z > splat(projection.near_plane), z < splat(projection.far_plane))};
  landed.point = bent(model, ray, landed.seen);
  for (int axis = 0; axis < 2; ++axis) {
    // By differences, over an angle at which rounding and curvature both cost about a thousandth.
    constexpr float kAngle = 5e-4F;
    const Vec3 step = in_camera(load(axis == 0 ? points.per_x : points.per_y, i), 0);
    const Float length = hn::Sqrt(hn::Max(dot(step, step), splat(1e-30F)));
    Mask unused = landed.seen;
    const Point next = bent(model, add_scaled(step, splat(kAngle) / length, ray), unused);
    const Float steps = length / (distance * splat(kAngle));
    landed.changes[axis] = {(next.x - landed.point.x) * steps, (next.y - landed.point.y) * steps};
  }
  return landed;
}

void project(const TextureProjection& projection, const MovingPoints& points, int count,
             Footprints& at, Floats& coverage) {
  const Lens& lens = projection.lens;
  const auto in_pixels = [&](const Point& p) HWY_ATTR {
    return Point{dot(p.x, splat_double(lens.focal.x), p.y, splat_double(lens.skew)),
                 p.y * splat_double(lens.focal.y)};
  };
  for (int i = 0; i < count; i += kLanes) {
    const auto [p, changes, ahead] = projection.model
                                         ? through_lens(projection, *projection.model, points, i)
                                         : through_pinhole(projection, points, i);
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
