#include "pipeline/geometry/transform.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/geometry/transform.cpp"
#include <hwy/foreach_target.h>

#include "simd/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

WEFT_INLINE Int flag_if(Mask condition, Outcode flag) {
  return hn::IfThenElseZero(hn::RebindMask(kI32, condition), splat_int(flag));
}

WEFT_INLINE Float on_plane(const glm::vec4& plane, Float x, Float y, Float z) {
  return hn::MulAdd(z, splat(plane.z),
                    hn::MulAdd(y, splat(plane.y), hn::MulAdd(x, splat(plane.x), splat(plane.w))));
}

/// A vector of a cluster's vertices.
struct Projected {
  WEFT_INLINE Projected(const ClusteredMesh& mesh, const Cluster& cluster, int i,
                        const glm::mat4& to_clip, const Projection& projection) {
    const bool in_clip_space = mesh.in_clip_space();
    const Float own_w = in_clip_space ? load(mesh.coordinates(cluster, 3) + i) : splat(1);
    std::array<Float, 3> clip;
    for (int row = 0; row < 3; ++row) {
      clip[row] = own_w * splat(to_clip[3][row]);
      for (int axis = 0; axis < 3; ++axis) {
        clip[row] = hn::MulAdd(load(mesh.coordinates(cluster, axis) + i), splat(to_clip[axis][row]),
                               clip[row]);
      }
    }
    x = clip[0];
    y = clip[1];
    z = clip[2];
    w = projection.orthographic || in_clip_space ? own_w : z;
    // The guard band is a pixel inside the clipper's own planes, so that the two never disagree by
    // rounding.
    unusable =
        flag_if(z < (in_clip_space ? hn::Neg(w) : splat(projection.near_plane)), kTooNear) |
        flag_if(z > (in_clip_space ? w : splat(projection.far_plane)), kTooFar) |
        flag_if(hn::Max(hn::Abs(x), hn::Abs(y)) >= w * splat(kGuardBand - 1), kBeyondGuardBand) |
        flag_if(hn::Not(hn::IsFinite(x + y + z)), kNotFinite);
    if (projection.slanted && !in_clip_space) {
      for (const glm::vec4& plane : projection.planes)
        unusable |= flag_if(on_plane(plane, x, y, z) < splat(0), kBeyondSlantedPlane);
    }

    // 1 / w is linear on the screen, and as a float has the same relative precision at any
    // distance.
    const Float inverse_w = splat(1) / w;
    const Float scale = inverse_w * splat(kSubpixels);
    screen_x = to_int(x * scale) + splat_int(projection.center.x);
    screen_y = to_int(y * scale) + splat_int(projection.center.y);
    depth = projection.orthographic ? hn::Neg(z) : inverse_w;
    // Dividing keeps a sky, whose z is w, exactly on the far plane.
    if (in_clip_space) depth = on_plane(projection.to_depth, x * inverse_w, y * inverse_w, z / w);
  }

  Float x, y, z, w;
  /// If any of these outcodes is set, the members below mean nothing.
  Int unusable;
  Int screen_x, screen_y;
  Float depth;
};

ScreenBounds bound(const ClusteredMesh& mesh, const Cluster& cluster, const glm::mat4& to_clip,
                   const Projection& projection) {
  Int unusable = splat_int(0);
  Float nearest = splat(-HUGE_VALF);
  std::array<Int, 2> low{splat_int(INT32_MAX), splat_int(INT32_MAX)};
  std::array<Int, 2> high{splat_int(INT32_MIN), splat_int(INT32_MIN)};
  for (int i = 0; i < cluster.vertices; i += kLanes) {
    const Projected p(mesh, cluster, i, to_clip, projection);
    unusable |= p.unusable;
    nearest = hn::Max(nearest, p.depth);
    low = {hn::Min(low[0], p.screen_x), hn::Min(low[1], p.screen_y)};
    high = {hn::Max(high[0], p.screen_x), hn::Max(high[1], p.screen_y)};
  }
  return {{lowest(low[0]), lowest(low[1])},
          {highest(high[0]), highest(high[1])},
          highest(nearest),
          all(unusable == splat_int(0))};
}

void transform(const ClusteredMesh& mesh, const Cluster& cluster, const glm::mat4& to_clip,
               const Projection& projection, ClusterVertices& HWY_RESTRICT vertices) {
  for (int i = 0; i < cluster.vertices; i += kLanes) {
    const Projected p(mesh, cluster, i, to_clip, projection);
    const Float right = p.w * splat(projection.half_size.x);
    const Float bottom = p.w * splat(projection.half_size.y);
    const Int outcode = p.unusable | flag_if(p.x < hn::Neg(right), kLeft) |
                        flag_if(p.x > right, kRight) | flag_if(p.y < hn::Neg(bottom), kAbove) |
                        flag_if(p.y > bottom, kBelow);
    static_assert(sizeof(ScreenVertex) == 4 * sizeof(std::int32_t));
    hn::StoreInterleaved4(p.screen_x, p.screen_y, as_int(p.depth), outcode, kI32,
                          reinterpret_cast<std::int32_t*>(&vertices.screen[i]));
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<BoundKernel> bound_cluster = WEFT_PER_ISA(bound);
const PerIsa<TransformKernel> transform_cluster = WEFT_PER_ISA(transform);
}  // namespace weft::detail
#endif
