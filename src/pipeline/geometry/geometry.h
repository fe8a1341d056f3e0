#pragma once

#include <vector>

#include "core/workers.h"
#include "pipeline/geometry/cluster_binner.h"
#include "pipeline/geometry/draw_list.h"
#include "raster/bins.h"

namespace weft::detail {

/// The geometry stage, which is the first half of a pass: a scene and a view in, binned primitives
/// out.
class Geometry {
 public:
  /// Culls, transforms, clips and bins, on every worker.
  void process(const Scene& scene, const ResolvedCamera& camera, const Grid& grid,
               PrimitiveWidths widths, Pass pass, const Overrides& overrides,
               const Workers& workers);

  [[nodiscard]] const DrawList& draw_list() const { return draw_list_; }
  [[nodiscard]] const Projection& projection() const { return projection_; }
  [[nodiscard]] TileBins bins(int tile) const {
    return {bins_.data(), std::span(tile_bin_masks_).subspan(tile * words_a_tile_, words_a_tile_)};
  }

 private:
  DrawList draw_list_;
  Projection projection_{};
  std::vector<ClusterBinner> binners_;
  /// One for each worker, which resets it when it takes its first task.
  std::vector<Bins> bins_;
  /// For each tile, a bit for each worker that has binned something there.
  std::vector<std::uint64_t> tile_bin_masks_;
  std::size_t words_a_tile_ = 0;
};

}  // namespace weft::detail
