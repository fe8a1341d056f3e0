#include "pipeline/tile/visibility.h"

#include <algorithm>

namespace weft::detail {

void Visibility::draw(const PassContext& pass, int tile, OpaqueLayer& layer) {
  const ScanKernels& scan = scan_kernels(pass.isa);
  const auto draw_triangles = pass.kind == Pass::depth ? scan.draw_depth : scan.draw_opaque;
  const std::span<const Bins> bins = pass.geometry.bins();
  scan.start_layer(bins, tile, layer);
  // These are mostly larger than the clusters' triangles, and so hide more.
  draw_triangles(triangles_.nearest_first(bins, tile, AlphaMode::opaque), pass.grid, tile, layer);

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
    draw_triangles(triangles_.in_any_order({&own_bins_, 1}, 0, AlphaMode::opaque), own_grid, 0,
                   layer);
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
