#pragma once

#include <memory>

#include "pipeline/geometry/draw_list.h"
#include "pipeline/geometry/transform.h"
#include "raster/setup.h"

namespace weft::detail {

/// In pixels.
struct PrimitiveWidths {
  float line = 1;
  float point = 1;
};

/// Takes clusters (meshlets) from their meshes to one thread's bins.
class alignas(64) ClusterBinner {
 public:
  void start(const Projection& projection, PrimitiveWidths widths, Isa isa);

  /// Bins a cluster whole if that is cheaper, and otherwise bins each of its primitives. `number`
  /// is its index among the frame's clusters.
  void add(const Draw& draw, std::uint32_t number, Bins& bins);

  /// Bins the triangles of a cluster, except those that are tiny or need clipping. The result holds
  /// those.
  const SetUpResults& add_triangles(const Draw& draw, const Cluster& cluster, Bins& bins);

 private:
  bool add_whole(const Draw& draw, const Cluster& cluster, std::uint32_t number, Bins& bins);
  void bin_set_up_results(const Draw& draw, const Cluster& cluster, Bins& bins);
  void add_lines(const Draw& draw, const Cluster& cluster, Bins& bins);
  void add_points(const Draw& draw, const Cluster& cluster, Bins& bins);
  void transform(const Draw& draw, const Cluster& cluster);

  ClusterVertices vertices_{};
  std::unique_ptr<SetUpResults> results_ = std::make_unique_for_overwrite<SetUpResults>();
  Projection projection_{};
  PrimitiveWidths widths_;
  Isa isa_ = Isa::portable;
};

}  // namespace weft::detail
