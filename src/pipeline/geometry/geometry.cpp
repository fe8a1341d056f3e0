#include "pipeline/geometry/geometry.h"

#include <algorithm>
#include <atomic>
#include <glm/matrix.hpp>
#include <string>
#include <utility>

#include "weft/error.h"

namespace weft::detail {
namespace {

constexpr std::size_t kClustersPerTask = 16;

Projection projection_for(const ResolvedCamera& camera, double margin) {
  const glm::dvec2 center = center_of(camera.size);
  Projection projection{.orthographic = camera.orthographic,
                        .near_plane = static_cast<float>(camera.near_plane),
                        .far_plane = static_cast<float>(camera.far_plane),
                        .half_size = center + margin,
                        .center = center * double{kSubpixels},
                        .slanted = camera.slanted};
  const auto back_from_centered = [&](glm::dmat4 to_clip, bool affine) {
    for (int k = 0; k < 4; ++k) {
      to_clip[k] = centered(to_clip[k], center);
      if (affine) to_clip[k].w = k == 3 ? 1 : 0;
    }
    return glm::inverse(to_clip);
  };
  const glm::dmat4 from_gl = glm::inverse(camera.to_gl_clip);
  const glm::dvec4 depth =
      camera.orthographic ? glm::dvec4(-camera.axes.forward, 0) : glm::dvec4(0, 0, 0, 1);
  projection.to_depth = depth * from_gl * back_from_centered(from_gl_clip(camera), false);
  if (!camera.slanted) return projection;
  const glm::dmat4 to_gl = camera.to_gl_clip * back_from_centered(camera.to_clip(), true);
  projection.planes = {glm::dvec4(0, 0, 1, 1) * to_gl, glm::dvec4(0, 0, -1, 1) * to_gl};
  return projection;
}

}  // namespace

void Geometry::process(const Scene& scene, const ResolvedCamera& camera, const Grid& grid,
                       PrimitiveWidths widths, Pass pass, const Overrides& overrides,
                       const Workers& workers) {
  for (const float width : {widths.line, widths.point}) {
    if (width > 0 && width <= kMaxPrimitiveWidth) continue;
    throw Error("lines and points must be above 0 and at most " +
                std::to_string(kMaxPrimitiveWidth) + " pixels wide");
  }
  const double margin = 1 + std::max(widths.line, widths.point) / 2;
  const Frustum frustum(camera, margin);
  projection_ = projection_for(camera, margin);
  draw_list_.prepare(scene, camera, frustum, pass, overrides, workers);
  bins_.resize(workers.count());
  binners_.resize(workers.count());
  words_a_tile_ = ceil_div(workers.count(), 64);
  tile_bin_masks_.assign(grid.tile_count() * words_a_tile_, 0);
  std::vector<char> started(workers.count());

  const std::vector<std::uint32_t>& owners = draw_list_.owners();
  workers.run(ceil_div(owners.size(), kClustersPerTask), [&](std::size_t task, int worker) {
    if (std::exchange(started[worker], 1) == 0) {
      bins_[worker].reset(grid);
      binners_[worker].start(projection_, widths, workers.isa());
    }
    const std::size_t end = std::min(owners.size(), (task + 1) * kClustersPerTask);
    for (std::size_t i = task * kClustersPerTask; i < end; ++i) {
      const Draw& draw = draw_list_.draws()[owners[i]];
      const auto number = static_cast<std::uint32_t>(i);
      if (draw.overlap == Frustum::Overlap::all ||
          frustum.overlap(draw.cluster(number).box, draw.to_clip) != Frustum::Overlap::none)
        binners_[worker].add(draw, number, bins_[worker]);
    }
    bins_[worker].for_each_new_tile([&](int tile) {
      std::atomic_ref(tile_bin_masks_[tile * words_a_tile_ + worker / 64])
          .fetch_or(std::uint64_t{1} << worker % 64, std::memory_order_relaxed);
    });
  });
}

}  // namespace weft::detail
