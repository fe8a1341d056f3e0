#include "pipeline/geometry/geometry.h"

#include <algorithm>
#include <string>

#include "weft/error.h"

namespace weft::detail {
namespace {

constexpr std::size_t kClustersPerTask = 16;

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
  projection_ = {.orthographic = camera.orthographic,
                 .near_plane = static_cast<float>(camera.near_plane),
                 .far_plane = static_cast<float>(camera.far_plane),
                 .half_size = grid.center() + margin,
                 .center = grid.center() * double{kSubpixels}};
  draw_list_.prepare(scene, camera, frustum, pass, overrides, workers);
  bins_.resize(workers.count());
  binners_.resize(workers.count());
  for (Bins& bins : bins_) bins.reset(grid);
  for (ClusterBinner& binner : binners_) binner.start(projection_, widths, workers.isa());

  const std::vector<std::uint32_t>& owners = draw_list_.owners();
  workers.run(ceil_div(owners.size(), kClustersPerTask), [&](std::size_t task, int worker) {
    const std::size_t end = std::min(owners.size(), (task + 1) * kClustersPerTask);
    for (std::size_t i = task * kClustersPerTask; i < end; ++i) {
      const Draw& draw = draw_list_.draws()[owners[i]];
      const auto number = static_cast<std::uint32_t>(i);
      if (draw.overlap == Frustum::Overlap::all ||
          frustum.overlap(draw.cluster(number).box, draw.to_clip) != Frustum::Overlap::none)
        binners_[worker].add(draw, number, bins_[worker]);
    }
  });
}

bool Geometry::empty(int tile) const {
  return std::all_of(bins_.begin(), bins_.end(),
                     [&](const Bins& bins) { return bins.empty(tile); });
}

}  // namespace weft::detail
