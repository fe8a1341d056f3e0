#include "pipeline/tile/visibility.h"

#include <algorithm>
#include <cmath>

namespace weft::detail {

namespace {

/// The old depth in a layer's form, which is linear across a plane. NaN where there is no surface.
float old_depth_at(const PassContext& pass, glm::ivec2 pixel) {
  const Size size = pass.grid.size;
  if (pixel.x < 0 || pixel.y < 0 || pixel.x >= size.width || pixel.y >= size.height) return NAN;
  const float distance = pass.old_depth.row<float>(pixel.y)[pixel.x];
  if (distance == 0) return NAN;
  return pass.camera.orthographic ? -distance : 1 / distance;
}

/// The smaller of the depth steps to the two neighbours, since the larger may be to another
/// surface.
float old_depth_slope(const PassContext& pass, glm::ivec2 pixel, glm::ivec2 axis, float here) {
  const float before = here - old_depth_at(pass, pixel - axis);
  const float after = old_depth_at(pass, pixel + axis) - here;
  const float slope = std::isnan(before) || std::abs(after) < std::abs(before) ? after : before;
  return std::isfinite(slope) ? slope : 0;
}

}  // namespace

void Visibility::start(const PassContext& pass, int tile, VisibilityBuffer& layer) {
  const int samples = pass.grid.samples();
  scan_kernels(pass.isa).clear(samples, layer);
  if (pass.old_depth.pixels == nullptr) return;
  const glm::ivec2 origin = pass.grid.tile_origin(tile);
  const Size size = pass.grid.tile_size(tile);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const glm::ivec2 pixel = origin + glm::ivec2(x, y);
      const float center = old_depth_at(pass, pixel);
      if (!std::isfinite(center)) continue;
      const glm::vec2 slope = samples == 1
                                  ? glm::vec2(0)
                                  : glm::vec2(old_depth_slope(pass, pixel, {1, 0}, center),
                                              old_depth_slope(pass, pixel, {0, 1}, center));
      const int index = Layer::sample_index(x - x % kBlockSide, y, 0) + x % kBlockSide;
      for (int s = 0; s < samples; ++s) {
        const auto [dx, dy] = pass.grid.offsets[s];
        const float depth =
            center +
            (slope.x * static_cast<float>(dx) + slope.y * static_cast<float>(dy)) / kSubpixels;
        // A surface drawn again must not win by rounding.
        layer.planes[s].depth[index] = depth + std::abs(depth) * (kDepthSlack / 2);
      }
    }
  }
  layer.stale = kTileBlocks;
}

void Visibility::draw(const PassContext& pass, int tile, VisibilityBuffer& layer) {
  const ScanKernels& scan = scan_kernels(pass.isa);
  const auto draw_triangles = pass.kind == Pass::depth ? scan.draw_depth : scan.draw_opaque;
  const TileBins bins = pass.geometry.bins(tile);
  scan.draw_binned_fragments(bins, tile, layer);
  // The triangles that were binned singly go first. They are mostly larger than the clusters'
  // triangles, and so hide more.
  draw_triangles(triangles_.nearest_first(bins, tile, RenderQueue::opaque), pass.grid, tile, layer);

  sort_clusters(bins, tile);
  if (clusters_.empty()) return;
  const glm::ivec2 origin = pass.grid.tile_origin(tile);
  const Grid own_grid(pass.grid.tile_size(tile), pass.grid.samples());
  Projection projection = pass.geometry.projection();
  projection.center -= origin * kSubpixels;
  binner_.start(projection, {}, pass.isa);
  const DrawList& draw_list = pass.geometry.draw_list();
  static constexpr std::array<std::uint64_t, 1> kJustOne{1};
  for (const BinnedCluster& cluster : clusters_) {
    if (scan.occludes(layer, cluster)) continue;
    const Draw& draw = draw_list.draws()[draw_list.owners()[cluster.number]];
    own_bins_.reset(own_grid);
    scan.draw_fragments(binner_.add_triangles(draw, draw.cluster(cluster.number), own_bins_),
                        layer);
    draw_triangles(triangles_.in_any_order({&own_bins_, kJustOne}, 0, RenderQueue::opaque),
                   own_grid, 0, layer);
  }
}

/// Sorts from front to back, in an order that does not depend on the threads.
void Visibility::sort_clusters(TileBins all_bins, int tile) {
  clusters_.clear();
  for (const Bins& bins : all_bins) {
    for (auto page = bins.clusters().first(tile); page; page = page.next())
      clusters_.insert(clusters_.end(), page.begin(), page.end());
  }
  std::sort(clusters_.begin(), clusters_.end(), [](const BinnedCluster& a, const BinnedCluster& b) {
    return a.nearest != b.nearest ? a.nearest > b.nearest : a.number < b.number;
  });
}

}  // namespace weft::detail
