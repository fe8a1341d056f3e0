// Inverse mapping: for each output pixel, find its footprint in the source and filter that.

#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <vector>

#include "core/limits.h"
#include "core/regions.h"
#include "warp/methods.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "warp/inverse.cpp"
#include <hwy/foreach_target.h>

#include "texture/footprint-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// How much of each pixel is inside the source. One that is not loses its footprint, and so its
/// cost.
void cover_footprints(const WarpJob& job, int count, Footprints& at, Floats& coverage) {
  const auto share = [&](const float* position, int size, const float* dx,
                         const float* dy) HWY_ATTR {
    if (job.wrap != Wrap::border) return hn::IfThenElseZero(hn::IsFinite(load(position)), splat(1));
    if (job.sampling.filter == Filter::point)
      return overlap(hn::Floor(load(position)) + splat(0.5F), size, splat(1));
    return overlap(load(position), size,
                   hn::Sqrt(dot(load(dx), load(dx), load(dy), load(dy)) + splat(1e-12F)));
  };
  for (int i = 0; i < count; i += kLanes) {
    const Float inside = share(&at.u[i], job.source.size.width, &at.du_dx[i], &at.du_dy[i]) *
                         share(&at.v[i], job.source.size.height, &at.dv_dx[i], &at.dv_dy[i]);
    store(inside, &coverage[i]);
    for (Floats* derivative : {&at.du_dx, &at.dv_dx, &at.du_dy, &at.dv_dy}) {
      store(hn::IfThenElseZero(inside > splat(0), load(&(*derivative)[i])), &(*derivative)[i]);
    }
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

/// Rows of a tile read the same source lines again and again, at whatever angle they cross them.
constexpr Size kTile{kBatch, 32};

/// From the differences on either side of a pixel. Where they disagree, one spans a cut in the
/// mapping.
glm::dvec2 derivative(glm::dvec2 before, glm::dvec2 after) {
  const double a = glm::dot(before, before);
  const double b = glm::dot(after, after);
  if (a <= 4 * b && b <= 4 * a) return (before + after) / 2.0;
  return a < b || std::isnan(b) ? (std::isnan(a) ? glm::dvec2(0) : before) : after;
}

/// `here` is the first of a row of source positions, in a grid that has one more on every side.
void difference_row(const glm::dvec2* here, int stride, int count, Footprints& at) {
  for (int i = 0; i < count; ++i, ++here) {
    const glm::dvec2 dx = derivative(*here - here[-1], here[1] - *here);
    const glm::dvec2 dy = derivative(*here - here[-stride], here[stride] - *here);
    at.u[i] = static_cast<float>(here->x + 0.5);
    at.v[i] = static_cast<float>(here->y + 0.5);
    at.du_dx[i] = static_cast<float>(dx.x);
    at.dv_dx[i] = static_cast<float>(dx.y);
    at.du_dy[i] = static_cast<float>(dy.x);
    at.dv_dy[i] = static_cast<float>(dy.y);
  }
}

/// Calls work(footprints, first pixel) for each row of a tile.
template <class Work>
void for_each_run(const PointMap& map, const Tile& tile, const Work& work) {
  const int stride = tile.width() + 2;
  std::vector<glm::dvec2> grid;
  grid.reserve(static_cast<std::size_t>(stride) * (tile.height() + 2));
  for (int y = tile.first.y - 1; y <= tile.end.y; ++y) {
    for (int x = tile.first.x - 1; x <= tile.end.x; ++x) grid.emplace_back(x, y);
  }
  map.to_source(grid);
  Footprints footprints{};
  for (int row = 0; row < tile.height(); ++row) {
    difference_row(&grid[(row + 1) * stride + 1], stride, tile.width(), footprints);
    work(footprints, tile.first + glm::ivec2(0, row));
  }
}

/// The sampler's texture starts at `origin` in the source.
void warp_from(glm::ivec2 origin, const WarpJob& job, const PointMap& map, const Sampler& sampler,
               const Tile& tile) {
  constexpr PerIsa<void(const WarpJob&, int, Footprints&, Floats&)> kCoverSource =
      WEFT_PER_ISA(cover_footprints);
  const int count = tile.width();
  for_each_run(map, tile, [&](Footprints& footprints, glm::ivec2 first) {
    Floats coverage;
    Colors colors;
    kCoverSource[job.workers.isa()](job, count, footprints, coverage);
    for (int i = 0; origin != glm::ivec2(0) && i < count; ++i) {
      footprints.u[i] -= static_cast<float>(origin.x);
      footprints.v[i] -= static_cast<float>(origin.y);
    }
    sampler.leave_out(coverage, count, footprints);
    sampler.sample(footprints, count, colors);
    job.output.composite(&coverage, count, colors);
    job.output.write(colors, count, first);
  });
}

/// The part of the source whose pyramid is needed. Finding that takes a pass over the output, which
/// pays only if that is much the smaller.
Tile part_read(const WarpJob& job, const PointMap& map) {
  const glm::vec2 size = extent(job.source.size);
  const Tile whole{{0, 0}, size};
  const glm::dvec2 output = extent(job.output.size());
  if (!uses_pyramid(job.sampling.filter) || 16 * output.x * output.y > size.x * size.y)
    return whole;
  std::vector lows(job.workers.count(), glm::vec2(HUGE_VALF));
  std::vector highs(job.workers.count(), glm::vec2(-HUGE_VALF));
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
  for_each_tile(job.output.size(), kTile, job.workers, [&](const Tile& tile, int worker) {
    for_each_run(map, tile,
                 [&](const Footprints& at, glm::ivec2) { add(at, tile.width(), worker); });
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

}  // namespace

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

void warp_tile(const WarpJob& job, const PointMap& map, const Sampler& sampler, const Tile& tile) {
  warp_from({0, 0}, job, map, sampler, tile);
}

void warp_inverse(const WarpJob& job, const Homography& homography) {
  const Pyramid pyramid = source_pyramid(job, &homography);
  const Sampler sampler(pyramid, job.sampling, job.workers.execution());
  // An ellipse spans many rows of the source, which a narrower tile keeps in the first-level cache.
  const Size size = job.sampling.filter == Filter::ewa ? Size{128, 32} : kTile;
  for_each_tile(job.output.size(), size, job.workers,
                [&](const Tile& tile, int) { warp_tile(job, homography, sampler, tile); });
}

void warp_inverse(const WarpJob& job, const PointMap& map) {
  const Tile part = part_read(job, map);
  WarpJob cropped = job;
  cropped.source = part_of(job.source, {part.first.x, part.first.y, {part.width(), part.height()}});
  const Pyramid pyramid = source_pyramid(cropped, nullptr);
  const Sampler sampler(pyramid, job.sampling, job.workers.execution());
  for_each_tile(job.output.size(), kTile, job.workers,
                [&](const Tile& tile, int) { warp_from(part.first, job, map, sampler, tile); });
}

}  // namespace weft::detail
#endif
