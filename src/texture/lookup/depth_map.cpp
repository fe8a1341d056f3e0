// A surface must not shadow itself, nor its shadow come loose. Each texel is compared with the
// depth that the point's own plane has there, so slope needs no bias. What is left, for curvature
// and rounding, is measured in texels, and so suits any scale.

#include "texture/lookup/depth_map.h"

#include <glm/geometric.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/lookup/depth_map.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"
#include "simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// In texels: how far a point is lifted off its plane, and moved toward the light.
constexpr float kLift = 0.5F;
constexpr float kAdvance = 1.5F;
/// Planes closer to edge-on than this cosine are taken to have its slope.
constexpr float kGrazing = 0.002F;
/// Fetching ahead from a narrower map costs more than it saves.
constexpr int kWidestCached = 1024;

/// A vector of points that has been located in a map, but not yet compared with it.
struct Lookup {
  /// Of the first of each point's texels.
  Spilled offsets;
  Float across, down;
  /// The point's own depth, and its plane's change from texel to texel.
  Float own, per_column, per_row;
  /// How wide one is there.
  Float texel;
  Mask inside;
  int first;
};

/// Also starts to fetch the texels. Returns false if the map holds none of the `open` lanes.
WEFT_INLINE bool locate(const DepthMap& map, float texel, const Vec3& position, const Vec3& face,
                        Mask open, Lookup& lookup) {
  const Vec3 ray = position - splat(map.origin);
  const Float distance = dot(ray, splat(map.forward));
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
              hn::And(within(x, map.texels.size().width), within(y, map.texels.size().height)));
  lookup.inside = inside;
  if (!any(inside)) return false;

  lookup.texel = size;
  const Float advance = size * splat(kAdvance);
  lookup.own =
      map.orthographic ? advance - z : hn::MulAdd(advance * inverse_w, inverse_w, inverse_w);
  const Float toward = map.orthographic ? hn::Min(dot(face, splat(map.forward)), splat(-kGrazing))
                                        : hn::Min(dot(face, ray), distance * splat(-kGrazing));
  const Float inverse_toward = splat(1) / toward;
  lookup.per_column = dot(face, splat(map.per_column)) * inverse_toward;
  lookup.per_row = dot(face, splat(map.per_row)) * inverse_toward;

  const Float left = hn::Floor(select(inside, x, splat(1)));
  const Float top = hn::Floor(select(inside, y, splat(1)));
  lookup.across = x - left;
  lookup.down = y - top;
  spill((to_int(top) - splat_int(1)) * splat_int(map.texels.stride()) + to_int(left) - splat_int(1),
        lookup.offsets);
  const int stride = map.texels.stride();
  for (int lane = 0; lane < kLanes && stride > kWidestCached; lane += 4) {
    // The two ends of a span mostly share their lines, so each asks for half.
    for (const int end : {lane, lane + 3}) {
      const float* corner = map.texels.row(0) + lookup.offsets[end];
      for (int row = end % 2; row < 4; row += 2) __builtin_prefetch(corner + row * stride);
    }
  }
  return true;
}

WEFT_INLINE Float share_in_view(const DepthMap& map, const Lookup& lookup) {
  const Float across = lookup.across;
  const Float down = lookup.down;
  const Float own = lookup.own;
  const Float per_column = lookup.per_column;
  const Float per_row = lookup.per_row;
  Float row_start = own - dot(per_column, across + splat(1), per_row, down + splat(1));
  Float sum = splat(0);
  const std::array<Words, 4> rows =
      gather_several<4>(map.texels.row(0), map.texels.stride(), lookup.offsets.data());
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
  return sum * splat(1.0F / 9);
}

/// Stores share(map, lookup) from the first map that holds each point, or 1.
template <class Share>
WEFT_INLINE void look_up(std::span<const DepthMap> maps, const Vectors& positions,
                         const Vectors& faces, int count, Floats& visibility, const Share& share) {
  std::array<Mask, kBatch / kLanes> open;
  for (int i = 0; i < count; i += kLanes) {
    store(splat(1), &visibility[i]);
    open[i / kLanes] = hn::FirstN(kF32, count - i);
  }
  std::array<Lookup, kBatch / kLanes> lookups;
  for (const DepthMap& map : maps) {
    const float texel = std::max(glm::length(map.per_column), glm::length(map.per_row));
    std::size_t found = 0;
    for (int i = 0; i < count; i += kLanes) {
      Mask& lanes = open[i / kLanes];
      if (!any(lanes) ||
          !locate(map, texel, load(positions, i), load(faces, i), lanes, lookups[found]))
        continue;
      lanes = hn::AndNot(lookups[found].inside, lanes);
      lookups[found++].first = i;
    }
    for (const Lookup& lookup : std::span(lookups.data(), found)) {
      float* visible = &visibility[lookup.first];
      store(select(lookup.inside, share(map, lookup), load(visible)), visible);
    }
  }
}

void compare(std::span<const DepthMap> maps, const Vectors& positions, const Vectors& faces,
             int count, Floats& visibility) {
  look_up(maps, positions, faces, count, visibility,
          [](const DepthMap& map, const Lookup& lookup)
              WEFT_LAMBDA { return share_in_view(map, lookup); });
}

WEFT_INLINE Float share_in_plane(const DepthMap& map, const Lookup& lookup, Float tolerance) {
  tolerance = hn::MulAdd(lookup.texel, splat(4 * kAdvance), tolerance);
  const Float slack = map.orthographic ? tolerance : tolerance * lookup.own * lookup.own;
  const std::array<Words, 2> rows =
      gather_several<2>(map.texels.row(1), map.texels.stride(), lookup.offsets.data());
  const auto along = [&](const Words& stored, Float plane) WEFT_LAMBDA {
    const auto matches = [&](Int texel, Float depth) WEFT_LAMBDA {
      return hn::IfThenElseZero(hn::Abs(as_float(texel) - depth) <= slack, splat(1));
    };
    return lerp(matches(stored[1], plane), matches(stored[2], plane + lookup.per_column),
                lookup.across);
  };
  const Float first =
      lookup.own - dot(lookup.per_column, lookup.across, lookup.per_row, lookup.down);
  return lerp(along(rows[0], first), along(rows[1], first + lookup.per_row), lookup.down);
}

void match(std::span<const DepthMap> maps, const Vectors& positions, const Vectors& faces,
           const Floats& tolerances, int count, Floats& shares) {
  look_up(maps, positions, faces, count, shares,
          [&](const DepthMap& map, const Lookup& lookup)
              WEFT_LAMBDA { return share_in_plane(map, lookup, load(&tolerances[lookup.first])); });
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
const PerIsa<DepthMatchKernel> match_depths = WEFT_PER_ISA(match);
}  // namespace weft::detail
#endif
