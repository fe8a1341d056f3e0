#pragma once

#include "pipeline/tile/painter.h"
#include "pipeline/tile/visibility.h"

namespace weft::detail {

/// The second half of a pass, for one thread: a tile's bins in, its pixels out.
class TileRenderer {
 public:
  /// Call this before a pass's first draw_color(). The arguments must outlive the pass.
  void start_color(const PassContext& pass, const ColorTarget& target);
  /// Returns whether the visibility buffer is left with the nearest opaque surfaces, for
  /// draw_aovs() to start from.
  bool draw_color(const PassContext& pass, int tile, const ColorTarget& target);
  void draw_aovs(const PassContext& pass, int tile, const AovTargets& targets, bool has_opaque);
  void draw_depth(const PassContext& pass, int tile, DepthTexels& texels);

 private:
  /// Draws all of a tile's render queues. If the pass makes colour they are painted, and otherwise
  /// `layer_` is left with the surface at each sample.
  void draw_lists(const PassContext& pass, int tile, Triangles ordered);
  void draw_opaque(const PassContext& pass, int tile);
  void draw_sorted(const PassContext& pass, int tile);
  void draw_ordered(const PassContext& pass, int tile, Triangles triangles);

  VisibilityBuffer layer_;
  Visibility visibility_;
  TileTriangles triangles_, ordered_;
  LayerShading shading_;
  Painter painter_;
};

}  // namespace weft::detail
