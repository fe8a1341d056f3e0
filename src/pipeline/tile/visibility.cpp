#include "pipeline/tile/visibility.h"

#include <algorithm>
#include <cmath>

namespace weft::detail {

void Visibility::start(const PassContext& pass, int tile, OpaqueLayer& layer) {
  scan_kernels(pass.isa).clear(pass.grid.samples(), layer);
  if (pass.old_depth.pixels == nullptr) return;
  const glm::ivec2 origin = pass.grid.tile_origin(tile);
  const Size size = pass.grid.tile_size(tile);
  const bool orthographic = pass.camera.orthographic;
  std::array<float, kTileSide> depths{};
  for (int y = 0; y < size.height; ++y) {
    const float* row = pass.old_depth.row<float>(origin.y + y) + origin.x;
    for (int x = 0; x < size.width; ++x) {
      const float depth = orthographic ? -row[x] : 1 / row[x];
      // A surface drawn again must not win by rounding.
      const float nearer = depth + std::abs(depth) * (kDepthSlack / 2);
      depths[x] = row[x] != 0 && std::abs(nearer) < HUGE_VALF ? nearer : kNoDepth;
    }
    for (SamplePlane& plane : layer.planes) {
      for (int x = 0; x < kTileSide; x += kBlockSide)
        std::copy_n(&depths[x], kBlockSide, &plane.depth[Layer::place(x, y, 0)]);
    }
  }
  layer.stale = kTileBlocks;
}

void Visibility::draw(const PassContext& pass, int tile, OpaqueLayer& layer) {
  const ScanKernels& scan = scan_kernels(pass.isa);
  const auto draw_triangles = pass.kind == Pass::depth ? scan.draw_depth : scan.draw_opaque;
  const std::span<const Bins> bins = pass.geometry.bins();
  scan.draw_binned_fragments(bins, tile, layer);
  // These are mostly larger than the clusters' triangles, and so hide more.
  draw_triangles(triangles_.nearest_first(bins, tile, Drawn::opaque), pass.grid, tile, layer);

  sort_clusters(bins, tile);
  if (clusters_.empty()) return;
  const glm::ivec2 origin = pass.grid.tile_origin(tile);
  const Grid own_grid(pass.grid.tile_size(tile), pass.grid.samples());
  Projection projection = pass.geometry.projection();
  projection.center -= origin * kSubpixels;
  binner_.start(projection, {}, pass.isa);
  const DrawList& draw_list = pass.geometry.draw_list();
  for (const BinnedCluster& cluster : clusters_) {
    if (scan.hides(layer, cluster)) continue;
    const Draw& draw = draw_list.draws()[draw_list.owners()[cluster.number]];
    own_bins_.reset(own_grid);
    scan.draw_fragments(binner_.add_triangles(draw, draw.cluster(cluster.number), own_bins_),
                        layer);
    draw_triangles(triangles_.in_any_order({&own_bins_, 1}, 0, Drawn::opaque), own_grid, 0, layer);
  }
}

/// From front to back, in an order that owes nothing to the threads.
void Visibility::sort_clusters(std::span<const Bins> all_bins, int tile) {
  clusters_.clear();
  for (const Bins& bins : all_bins) {
    for (auto run = bins.clusters().first(tile); run; run = run.next())
      clusters_.insert(clusters_.end(), run.begin(), run.end());
  }
  std::sort(clusters_.begin(), clusters_.end(), [](const BinnedCluster& a, const BinnedCluster& b) {
    return a.nearest != b.nearest ? a.nearest > b.nearest : a.number < b.number;
  });
}

}  // namespace weft::detail
