#pragma once

#include "pipeline/tile/compositor.h"
#include "pipeline/tile/layer_shading.h"
#include "pipeline/tile/visibility.h"
#include "raster/scan.h"

namespace weft::detail {

/// The second half of a pass, for one thread: a tile's bins in, its pixels out.
class TileRenderer {
 public:
  /// Before a pass's first draw_color(). Both must outlive the pass.
  void start_color(const PassContext& pass, const ColorTarget& target);
  void draw_color(const PassContext& pass, int tile, const ColorTarget& target);
  /// Fills the images that are not empty.
  void draw_surfaces(const PassContext& pass, int tile, Frame& outputs);
  void draw_depth(const PassContext& pass, int tile, DepthTexels& texels);

 private:
  /// Leaves the nearest opaque or cut-out primitive at each sample of `opaque_`.
  void find_opaque(const PassContext& pass, int tile);
  /// Leaves the blended ones in front of those in `blended_`, and returns how many layers deep.
  int stack_blended(const PassContext& pass, int tile);
  void paint_layer(const Layer& layer, BlockChoice blocks);

  OpaqueLayer opaque_;
  LayerStack blended_;
  Visibility visibility_;
  TileTriangles triangles_;
  LayerShading shading_;
  Compositor compositor_;
  Colors colors_{};
};

}  // namespace weft::detail
