#pragma once

#include "pipeline/tile/compositor.h"
#include "pipeline/tile/layer_shading.h"
#include "raster/blend_queue.h"

namespace weft::detail {

/// Shades a tile's surfaces in the order in which they come, but as late as it can. Those that
/// replace what is there wait in the layer, where later ones may hide them. Those that blend wait
/// in a queue until they fill batches. Only one of the two holds anything at a time.
class Painter {
 public:
  /// All must outlive the pass.
  void start_pass(const PassContext& pass, const ColorTarget& target, LayerShading& shading,
                  VisibilityBuffer& layer);
  /// `wanted` is null, or above 0 for the blocks of the layer that must be painted.
  void start_tile(int tile, bool blending, const int* wanted);

  /// Before surfaces are drawn in the layer.
  void open_layer();
  /// Blends candidates that have passed their depth test.
  void paint_ordered(std::span<const Candidate> candidates);
  /// Blends the triangles from far to near, where they are in front of the layer.
  void paint_sorted(Triangles triangles);
  /// Paints what still waits, and stores the tile. The layer keeps its ids.
  void finish();

 private:
  enum class Pending { nothing, layer, queue };

  void flush();
  /// Paints what waits, and starts an empty queue.
  void open_queue();
  /// As much of the queue as is behind the bound.
  void paint_queue(DepthBound bound);
  void paint(const Layer& layer, BlockSelection blocks);

  const PassContext* pass_ = nullptr;
  LayerShading* shading_ = nullptr;
  VisibilityBuffer* layer_ = nullptr;
  int tile_ = 0;
  const int* wanted_ = nullptr;
  Pending pending_ = Pending::nothing;
  /// The layer holds ids that have been painted.
  bool layer_painted_ = false;
  FarthestFirst sorted_;
  BlendQueue queue_;
  /// One layer of the queue, while it is painted.
  Layer queued_;
  Compositor compositor_;
  Colors colors_{};
};

}  // namespace weft::detail
