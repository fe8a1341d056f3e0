#pragma once

#include "pipeline/tile/compositor.h"
#include "pipeline/tile/layer_shading.h"
#include "pipeline/tile/visibility.h"
#include "raster/blend_queue.h"

namespace weft::detail {

/// The second half of a pass, for one thread: a tile's bins in, its pixels out.
class TileRenderer {
 public:
  /// Before a pass's first draw_color(). Both must outlive the pass.
  void start_color(const PassContext& pass, const ColorTarget& target);
  void draw_color(const PassContext& pass, int tile, const ColorTarget& target);
  /// Fills the images that are not empty, in which the tile starts at `at`.
  void draw_surfaces(const PassContext& pass, int tile, glm::ivec2 at, Frame& outputs);
  void draw_depth(const PassContext& pass, int tile, DepthTexels& texels);

 private:
  /// Leaves the nearest opaque or cut-out primitive at each sample of `opaque_`.
  void find_opaque(const PassContext& pass, int tile);
  /// Paints those of the blended triangles that are in front of that, from far to near.
  void paint_blended(const PassContext& pass, int tile, Triangles triangles);
  void paint_layer(const Layer& layer, BlockChoice blocks);

  OpaqueLayer opaque_;
  FarthestFirst blended_;
  BlendQueue queue_;
  /// One layer of the queue, while it is painted.
  Layer layer_;
  Visibility visibility_;
  TileTriangles triangles_;
  LayerShading shading_;
  Compositor compositor_;
  Colors colors_{};
};

}  // namespace weft::detail
