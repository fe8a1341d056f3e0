#pragma once

// Scan conversion: which primitive is seen at each sample of a tile.

#include <array>
#include <span>

#include "core/dispatch.h"
#include "raster/bins.h"
#include "raster/layer.h"

namespace weft::detail {

/// The samples of one block at which a triangle is not hidden, before they are written anywhere.
struct alignas(64) Candidate {
  /// For each sample of each pixel; kNoDepth where the triangle is absent or hidden.
  std::array<std::array<float, kBlockPixels>, kMaxSamples> depth;
  int block;
  /// Bit i tells whether pixel i has any such sample.
  unsigned pixels;
  PrimitiveId id;
};

struct ScanKernels {
  /// Makes `layer` the nearest of the tile's opaque primitives.
  void (*draw_opaque)(std::span<const Bins> bins, int tile, Layer& layer);

  /// As draw_opaque() for one sample a pixel, but faster, and the ids that it leaves mean nothing.
  void (*draw_depth)(std::span<const Bins> bins, int tile, Layer& layer);

  /// Lists the blocks where a triangle is not behind `opaque`, and returns their number, which is
  /// at most kTileBlocks.
  int (*find_candidates)(const ScreenTriangle& triangle, const Grid& grid, int tile,
                         const Layer& opaque, Candidate* candidates);

  /// Writes a candidate's `pixels` where they are the nearest.
  void (*draw_candidate)(const Candidate& candidate, Layer& opaque);

  /// Sorts a candidate in among the blended surfaces. At equal depth the later one is in front.
  void (*stack_candidate)(const Candidate& candidate, int samples, LayerStack& stack);
};

const ScanKernels& scan_kernels(Isa isa);

}  // namespace weft::detail
