#pragma once

#include <vector>

#include "core/workers.h"
#include "pipeline/geometry/cluster_binner.h"
#include "pipeline/geometry/draw_list.h"
#include "raster/bins.h"

namespace weft::detail {

/// The first half of a frame: a scene and a view in, binned primitives out.
class Geometry {
 public:
  /// Culls, transforms, clips and bins, on every worker.
  void process(const Scene& scene, const ResolvedCamera& camera, const Grid& grid,
               PrimitiveWidths widths, Pass pass, const Overrides& overrides,
               const Workers& workers);

  [[nodiscard]] const DrawList& draw_list() const { return draw_list_; }
  [[nodiscard]] const Projection& projection() const { return projection_; }
  /// One for each worker.
  [[nodiscard]] const std::vector<Bins>& bins() const { return bins_; }
  [[nodiscard]] bool empty(int tile) const;

 private:
  DrawList draw_list_;
  Projection projection_{};
  std::vector<ClusterBinner> binners_;
  std::vector<Bins> bins_;
};

}  // namespace weft::detail
