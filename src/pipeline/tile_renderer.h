#pragma once

#include <vector>

#include "pipeline/canvas.h"
#include "pipeline/frame_context.h"
#include "pipeline/patches.h"
#include "pipeline/span_layout.h"
#include "pipeline/visibility.h"
#include "raster/scan.h"

namespace weft::detail {

/// The second half of a frame, for one thread: a tile's bins in, its pixels out.
class TileRenderer {
 public:
  void start_frame(const FrameContext& frame);
  void draw(int tile);

 private:
  void draw_color();
  bool find_wanted_blocks();
  void draw_surfaces();
  void draw_cutouts();
  void test_alpha(std::span<Candidate> candidates);
  int stack_blended();
  /// Calls work(patches, shader) with each shader's part of a layer.
  template <class Work>
  void for_each_shader(const Layer& layer, const int* heights, int level, const Work& work);
  /// Calls work(batch) with `spans_` laid out for each batch of them.
  template <class Work>
  void for_each_batch(std::span<const Patch> patches, const Shader& shader, const Work& work);
  void shade_layer(const Layer& layer, const int* heights, int level);
  void shade(const Shader& shader, ShaderOutput output);
  [[nodiscard]] const Shader& shader_of(PrimitiveId id) const;

  const FrameContext* frame_ = nullptr;
  const ScanKernels* scan_ = nullptr;
  int tile_ = 0;

  bool masked_ = false;
  /// Above 0 for the blocks that the mask asks for.
  std::array<int, kTileBlocks> wanted_{};
  OpaqueLayer opaque_;
  LayerStack blended_;
  Visibility visibility_;
  TileTriangles triangles_;
  PatchQueues queues_;
  PrimitiveRecords records_;
  PatchRecords patch_records_;
  Canvas canvas_;
  Spans spans_{};
  Colors colors_{};
};

}  // namespace weft::detail
