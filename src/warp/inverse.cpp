// Inverse mapping: for each output pixel, find its footprint in the source and filter that.

#include <cmath>
#include <glm/common.hpp>
#include <vector>

#include "core/limits.h"
#include "core/regions.h"
#include "warp/methods.h"
#include "warp/tile_places.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "warp/inverse.cpp"
#include <hwy/foreach_target.h>

#include "texture/filter/footprint-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

struct Change {
  Float u, v;
};

/// From the differences on either side of a pixel. Where they disagree, one spans a cut in the
/// mapping.
WEFT_INLINE Change derivative(const float* u, const float* v, std::ptrdiff_t step) {
  const Change before{load(u) - load(u - step), load(v) - load(v - step)};
  const Change after{load(u + step) - load(u), load(v + step) - load(v)};
  const Float a = dot(before.u, before.u, before.v, before.v);
  const Float b = dot(after.u, after.u, after.v, after.v);
  const Mask agree = hn::And(a <= splat(4) * b, b <= splat(4) * a);
  const Mask backward = hn::Or(a < b, hn::IsNaN(b));
  const auto chosen = [&](Float back, Float on) WEFT_LAMBDA {
    return select(agree, (back + on) * splat(0.5F),
                  select(backward, hn::IfThenZeroElse(hn::IsNaN(a), back), on));
  };
  return {chosen(before.u, after.u), chosen(before.v, after.v)};
}

void read_footprints(const TilePlaces& places, int y, bool derivatives, Footprints& at) {
  const int count = places.tile().width();
  const float* u = places.row(0, y);
  const float* v = places.row(1, y);
  const std::ptrdiff_t stride = places.row(0, y + 1) - u;
  for (int i = 0; i < count; i += kLanes) {
    // The filter's own reads keep the processor from seeing that these are in order.
    __builtin_prefetch(u + 3 * stride + i);
    __builtin_prefetch(v + 3 * stride + i);
    store(load(u + i), &at.u[i]);
    store(load(v + i), &at.v[i]);
    if (!derivatives) continue;
    // Lanes past the end must not cost the filter anything.
    const Mask real = hn::FirstN(kF32, count - i);
    const Change dx = derivative(u + i, v + i, 1);
    const Change dy = derivative(u + i, v + i, stride);
    store(hn::IfThenElseZero(real, dx.u), &at.du_dx[i]);
    store(hn::IfThenElseZero(real, dx.v), &at.dv_dx[i]);
    store(hn::IfThenElseZero(real, dy.u), &at.du_dy[i]);
    store(hn::IfThenElseZero(real, dy.v), &at.dv_dy[i]);
  }
}

/// How much of each pixel is inside the source. One that is not loses its footprint, and so its
/// cost. Returns whether all are wholly inside.
bool cover_footprints(const WarpJob& job, int count, Footprints& at, Floats& coverage) {
  const auto share = [&](const float* position, int size, const float* dx,
                         const float* dy) WEFT_LAMBDA {
    if (job.wrap != Wrap::border) return hn::IfThenElseZero(hn::IsFinite(load(position)), splat(1));
    if (job.sampling.filter == Filter::point)
      return overlap(hn::Floor(load(position)) + splat(0.5F), size, splat(1));
    const Float width2 = dot(load(dx), load(dx), load(dy), load(dy)) + splat(1e-12F);
    const Float inward = hn::Min(splat(static_cast<float>(size)) - load(position), load(position));
    if (all(inward * hn::Abs(inward) * splat(4) >= width2)) return splat(1);
    return overlap(load(position), size, hn::Sqrt(width2));
  };
  bool whole = true;
  for (int i = 0; i < count; i += kLanes) {
    const Float inside = share(&at.u[i], job.source.size.width, &at.du_dx[i], &at.du_dy[i]) *
                         share(&at.v[i], job.source.size.height, &at.dv_dx[i], &at.dv_dy[i]);
    store(inside, &coverage[i]);
    if (all(inside == splat(1))) continue;
    whole = false;
    for (Floats* derivative : {&at.du_dx, &at.dv_dx, &at.du_dy, &at.dv_dy}) {
      store(hn::IfThenElseZero(inside > splat(0), load(&(*derivative)[i])), &(*derivative)[i]);
    }
  }
  return whole;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

constexpr Size kTile = TilePlaces::kSize;
constexpr PerIsa<void(const TilePlaces&, int, bool, Footprints&)> kReadFootprints =
    WEFT_PER_ISA(read_footprints);

/// They are made in `made`, unless the map has kept them.
const TilePlaces& places_of(const PointMap& map, const Tile& tile, TilePlaces& made) {
  const TilePlaces* kept = map.kept(tile);
  return kept != nullptr ? *kept : made = TilePlaces(tile, map);
}

/// The sampler's texture starts at `origin` in the source.
void warp_from(glm::ivec2 origin, const WarpJob& job, const PointMap& map, const Sampler& sampler,
               const Tile& tile) {
  constexpr PerIsa<bool(const WarpJob&, int, Footprints&, Floats&)> kCoverSource =
      WEFT_PER_ISA(cover_footprints);
  const Isa isa = job.workers.isa();
  const int count = tile.width();
  TilePlaces made;
  const TilePlaces& places = places_of(map, tile, made);
  // A pixel whose neighbours are inside is wholly inside itself.
  const bool inside = places.within(job.source.size);
  Footprints footprints{};
  Floats coverage;
  Colors colors;
  for (int y = tile.first.y; y < tile.end.y; ++y) {
    kReadFootprints[isa](places, y, !inside || sampler.needs_derivatives(), footprints);
    const bool whole = inside || kCoverSource[isa](job, count, footprints, coverage);
    for (int i = 0; origin != glm::ivec2(0) && i < count; ++i) {
      footprints.u[i] -= static_cast<float>(origin.x);
      footprints.v[i] -= static_cast<float>(origin.y);
    }
    if (!whole) sampler.leave_out(coverage, count, footprints);
    sampler.sample(footprints, count, colors);
    if (!whole || !sampler.pyramid().opaque())
      job.output.composite(whole ? nullptr : &coverage, count, colors);
    job.output.write(colors, count, {tile.first.x, y});
  }
}

void warp_tile(const WarpJob& job, const Homography& homography, const Sampler& sampler,
               const Tile& tile) {
  Colors colors;
  for (int y = tile.first.y; y < tile.end.y; ++y) {
    const int x = tile.first.x;
    const Homography::Reach reach = LineSampler{homography, sampler, job}.sample(
        {{x, y}, {1, 0}, tile.width()}, Homography::Divisions::each_pixel, colors);
    job.output.fill(reach.first, {x, y});
    job.output.write(colors, reach.end - reach.first, {x + reach.first, y});
    job.output.fill(tile.width() - reach.end, {x + reach.end, y});
  }
}

}  // namespace

// Finding it takes a pass over the output, which pays only if that is much the smaller.
Tile part_read(const Resampling& job, const PointMap& map, const Workers& workers) {
  const glm::vec2 size = extent(job.source);
  const Tile whole{{0, 0}, size};
  const glm::dvec2 output = extent(job.output);
  if (!uses_pyramid(job.sampling.filter) || 16 * output.x * output.y > size.x * size.y)
    return whole;
  std::vector lows(workers.count(), glm::vec2(HUGE_VALF));
  std::vector highs(workers.count(), glm::vec2(-HUGE_VALF));
  const auto add = [&](const Footprints& at, int count, int worker) {
    for (int i = 0; i < count; ++i) {
      // The widest kernel, and then the filters that made the level which it reads.
      const float reach =
          8 * (1 + std::hypot(at.du_dx[i], at.dv_dx[i]) + std::hypot(at.du_dy[i], at.dv_dy[i]));
      const glm::vec2 place(at.u[i], at.v[i]);
      if (std::isnan(place.x + place.y + reach)) continue;
      lows[worker] = glm::min(lows[worker], place - reach);
      highs[worker] = glm::max(highs[worker], place + reach);
    }
  };
  for_each_tile(job.output, kTile, workers, [&](const Tile& tile, int worker) {
    TilePlaces made;
    const TilePlaces& places = places_of(map, tile, made);
    Footprints at;
    for (int y = tile.first.y; y < tile.end.y; ++y) {
      kReadFootprints[workers.isa()](places, y, true, at);
      add(at, tile.width(), worker);
    }
  });
  for (std::size_t k = 1; k < lows.size(); ++k) {
    lows[0] = glm::min(lows[0], lows[k]);
    highs[0] = glm::max(highs[0], highs[k]);
  }
  const bool inside = lows[0] == glm::max(lows[0], 0.0F) && highs[0] == glm::min(highs[0], size);
  if (!inside && (job.wrap == Wrap::repeat || job.wrap == Wrap::mirror)) return whole;
  const glm::ivec2 first = glm::clamp(lows[0], glm::vec2(0), size - 1.0F);
  return {first, glm::clamp(highs[0] + 1.0F, glm::vec2(first + 1), size)};
}

void warp_inverse(const WarpJob& job, const Homography& homography, const Sampler& sampler,
                  const Tile& part) {
  // An ellipse spans many rows of the source, which a narrower tile keeps in the first-level cache.
  const Size size = job.sampling.filter == Filter::ewa ? Size{128, 32} : kTile;
  for_each_tile(part, size, job.workers,
                [&](const Tile& tile, int) { warp_tile(job, homography, sampler, tile); });
}

void warp_inverse(const WarpJob& job, const PointMap& map, const Sampler& sampler,
                  glm::ivec2 origin, const Tile& part) {
  for_each_tile(part, kTile, job.workers,
                [&](const Tile& tile, int) { warp_from(origin, job, map, sampler, tile); });
}

}  // namespace weft::detail
#endif
