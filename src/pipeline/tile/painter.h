#pragma once

#include "pipeline/tile/compositor.h"
#include "pipeline/tile/layer_shading.h"
#include "raster/blend_queue.h"

namespace weft::detail {

/// Shades a tile's surfaces in the order in which they come, but as late as possible. Opaque
/// surfaces wait in the visibility buffer, where later surfaces may hide them. Blended surfaces
/// wait in a queue until they fill batches. Only one of the two holds anything at a time.
class Painter {
 public:
  /// The arguments must outlive the pass.
  void start_pass(const PassContext& pass, const ColorTarget& target, LayerShading& shading,
                  VisibilityBuffer& layer);
  /// `wanted` is null, or above 0 for the blocks of the layer that must be painted.
  void start_tile(int tile, bool blending, const int* wanted);

  /// Call this before drawing surfaces into the visibility buffer.
  void open_layer();
  /// Blends candidates that have passed their depth test, in submission order.
  void paint_ordered(std::span<const Candidate> candidates);
  /// Blends the triangles from far to near, where they are in front of the layer.
  void paint_sorted(Triangles triangles);
  /// Paints the surfaces that are still pending, and stores the tile. The layer keeps its ids.
  void finish();

 private:
  enum class Pending { nothing, layer, queue };

  void flush();
  /// Paints the pending surfaces, and starts an empty queue.
  void open_queue();
  /// Paints as much of the queue as is behind the bound.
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
