// A surface must not shadow itself, nor its shadow come loose. Each texel is compared with the
// depth that the point's own plane has there, so slope needs no bias. What is left, for curvature
// and rounding, is measured in texels, and so suits any scale.

#include "texture/depth_map.h"

#include <glm/geometric.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/depth_map.cpp"
#include <hwy/foreach_target.h>

#include "core/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// In texels: how far a point is lifted off its plane, and moved toward the light.
constexpr float kLift = 0.5F;
constexpr float kAdvance = 1.5F;
/// Planes closer to edge-on than this cosine are taken to have its slope.
constexpr float kGrazing = 0.002F;

/// Sets `visible` in the lanes of `open` that the map holds, and returns those lanes.
WEFT_INLINE Mask look_up(const DepthMap& map, const Vec3& position, const Vec3& face, Mask open,
                         Float& visible) {
  const Vec3 ray = position - splat(map.origin);
  const Float distance = dot(ray, splat(map.forward));
  const float texel = std::max(glm::length(map.per_column), glm::length(map.per_row));
  // The second term is the rounding of positions.
  const Float size = map.orthographic ? hn::MulAdd(hn::Abs(distance), splat(1e-6F), splat(texel))
                                      : distance * splat(texel);
  const Vec3 lifted = add_scaled(face, size * splat(kLift), position);
  const Float z = row_times(map.to_map, 2, lifted, 1);
  const Float inverse_w = map.orthographic ? splat(1) : splat(1) / z;
  const Float x = row_times(map.to_map, 0, lifted, 1) * inverse_w;
  const Float y = row_times(map.to_map, 1, lifted, 1) * inverse_w;
  const auto within = [](Float at, int side) HWY_ATTR {
    return hn::And(at >= splat(1), at < splat(static_cast<float>(side - 2)));
  };
  const Mask inside =
      hn::And(hn::And(open, inverse_w > splat(0)),
              hn::And(within(x, map.texels.width()), within(y, map.texels.height())));
  if (!any(inside)) return inside;

  const Float advance = size * splat(kAdvance);
  const Float own =
      map.orthographic ? advance - z : hn::MulAdd(advance * inverse_w, inverse_w, inverse_w);
  const Float toward = map.orthographic ? hn::Min(dot(face, splat(map.forward)), splat(-kGrazing))
                                        : hn::Min(dot(face, ray), distance * splat(-kGrazing));
  const Float inverse_toward = splat(1) / toward;
  const Float per_column = dot(face, splat(map.per_column)) * inverse_toward;
  const Float per_row = dot(face, splat(map.per_row)) * inverse_toward;

  const Float left = hn::Floor(select(inside, x, splat(1)));
  const Float top = hn::Floor(select(inside, y, splat(1)));
  const Float across = x - left;
  const Float down = y - top;
  Spilled offsets;
  spill((to_int(top) - splat_int(1)) * splat_int(map.texels.width()) + to_int(left) - splat_int(1),
        offsets);
  Float row_start = own - dot(per_column, across + splat(1), per_row, down + splat(1));
  Float sum = splat(0);
  const std::array<Words, 4> rows =
      gather_several<4>(map.texels.row<float>(0), map.texels.width(), offsets.data());
  for (int row = 0; row < 4; ++row, row_start += per_row) {
    const Words& stored = rows[row];
    // The plane is only ever allowed to excuse a texel, or a hollow would shade its own rim.
    const auto passes = [&](int k, Float weight) HWY_ATTR {
      const Float limit =
          hn::Max(hn::MulAdd(per_column, splat(static_cast<float>(k)), row_start), own);
      return hn::IfThenElseZero(as_float(stored[k]) <= limit, weight);
    };
    const Float lit = (passes(0, splat(1) - across) + passes(1, splat(1))) +
                      (passes(2, splat(1)) + passes(3, across));
    sum = hn::MulAdd(lit, row == 0 ? splat(1) - down : row == 3 ? down : splat(1), sum);
  }
  visible = select(inside, sum * splat(1.0F / 9), visible);
  return inside;
}

void compare(std::span<const DepthMap> maps, const Vectors& positions, const Vectors& faces,
             int count, Floats& visibility) {
  for (int i = 0; i < count; i += kLanes) {
    Float visible = splat(1);
    Mask open = hn::FirstN(kF32, count - i);
    for (const DepthMap& map : maps) {
      open = hn::AndNot(look_up(map, load(positions, i), load(faces, i), open, visible), open);
      if (!any(open)) break;
    }
    store(visible, &visibility[i]);
  }
}

void average(std::span<const DepthMap> maps, const Vectors& positions, const Vectors& faces,
             int count, Floats& visibility) {
  const Float share = splat(1 / static_cast<float>(maps.size()));
  visibility.fill(0);
  Floats one;
  for (std::size_t k = 0; k < maps.size(); ++k) {
    compare(maps.subspan(k, 1), positions, faces, count, one);
    for (int i = 0; i < count; i += kLanes)
      store(hn::MulAdd(load(&one[i]), share, load(&visibility[i])), &visibility[i]);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<DepthCompareKernel> compare_depths = WEFT_PER_ISA(compare);
const PerIsa<DepthCompareKernel> average_depth_tests = WEFT_PER_ISA(average);
}  // namespace weft::detail
#endif
