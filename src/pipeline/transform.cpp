#include "pipeline/transform.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/transform.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

WEFT_INLINE Int flag_if(Mask condition, Outcode flag) {
  return hn::IfThenElseZero(hn::RebindMask(kI32, condition), splat_int(flag));
}

void transform(const ClusteredMesh& mesh, const Cluster& cluster, const glm::mat4& to_clip,
               const Projection& projection, ClusterVertices& vertices) {
  const std::array from{mesh.coordinates(cluster, 0), mesh.coordinates(cluster, 1),
                        mesh.coordinates(cluster, 2)};
  for (int i = 0; i < cluster.vertices; i += kLanes) {
    std::array<Float, 3> clip;
    for (int row = 0; row < 3; ++row) {
      clip[row] = splat(to_clip[3][row]);
      for (int axis = 0; axis < 3; ++axis) {
        clip[row] = hn::MulAdd(load(from[axis] + i), splat(to_clip[axis][row]), clip[row]);
      }
    }
    const auto [x, y, z] = clip;
    store(x, &vertices.x[i]);
    store(y, &vertices.y[i]);
    store(z, &vertices.z[i]);

    const Float w = projection.orthographic ? splat(1) : z;
    const Float right = w * splat(projection.half_size.x);
    const Float bottom = w * splat(projection.half_size.y);
    const Int outcode =
        flag_if(x < hn::Neg(right), kLeft) | flag_if(x > right, kRight) |
        flag_if(y < hn::Neg(bottom), kAbove) | flag_if(y > bottom, kBelow) |
        flag_if(z < splat(projection.near_plane), kTooNear) |
        flag_if(z > splat(projection.far_plane), kTooFar) |
        // A pixel inside the clipper's own planes, so that the two never disagree by rounding.
        flag_if(hn::Max(hn::Abs(x), hn::Abs(y)) > w * splat(kGuardBand - 1), kBeyondGuardBand) |
        flag_if(hn::Not(hn::IsFinite(x + y + z)), kNotFinite);

    // 1 / w is linear on the screen, and as a float has the same relative precision at any
    // distance.
    const Float inverse_w = splat(1) / w;
    const Float scale = inverse_w * splat(kSubpixels);
    hn::StoreInterleaved4(to_int(x * scale) + splat_int(projection.center.x),
                          to_int(y * scale) + splat_int(projection.center.y),
                          as_int(projection.orthographic ? hn::Neg(z) : inverse_w), outcode, kI32,
                          reinterpret_cast<std::int32_t*>(&vertices.screen[i]));
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<TransformKernel> transform_cluster = WEFT_PER_ISA(transform);
}  // namespace weft::detail
#endif
