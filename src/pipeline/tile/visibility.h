#pragma once

#include <vector>

#include "pipeline/tile/pass_context.h"
#include "raster/scan.h"

namespace weft::detail {

/// Fills a tile's visibility buffer with the nearest opaque primitive at each sample, for one
/// thread. Clusters are drawn from front to back, and occlusion culling skips those that are
/// hidden.
class Visibility {
 public:
  /// Starts a layer with no primitives, at the pass's old depth if it has one.
  static void start(const PassContext& pass, int tile, VisibilityBuffer& layer);
  void draw(const PassContext& pass, int tile, VisibilityBuffer& layer);

 private:
  void sort_clusters(TileBins all_bins, int tile);

  TileTriangles triangles_;
  std::vector<BinnedCluster> clusters_;
  ClusterBinner binner_;
  /// One cluster's triangles at a time, in a frame that is just the tile.
  Bins own_bins_;
};

}  // namespace weft::detail
