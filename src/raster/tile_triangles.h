#pragma once

#include <span>
#include <vector>

#include "raster/bins.h"

namespace weft::detail {

using Triangles = std::span<const ScreenTriangle* const>;

/// Collects one tile's triangles from all the threads' bins. Each list lasts until the next call.
class TileTriangles {
 public:
  Triangles in_any_order(TileBins all_bins, int tile, RenderQueue queue);
  /// Roughly from front to back, so that scan conversion can skip most of what is hidden.
  Triangles nearest_first(TileBins all_bins, int tile, RenderQueue queue);
  /// In the order of the scene, whichever threads binned the triangles.
  Triangles in_submission_order(TileBins all_bins, int tile, RenderQueue queue);

 private:
  std::vector<const ScreenTriangle*> triangles_, sorted_;
  /// Whole numbers that grow with the distance.
  std::vector<std::uint32_t> keys_;
};

}  // namespace weft::detail
