#pragma once

// Scan conversion: which primitive is seen at each sample of a tile.

#include <array>
#include <functional>
#include <span>

#include "raster/bins.h"
#include "raster/layer.h"
#include "raster/setup.h"
#include "raster/tile_triangles.h"
#include "simd/dispatch.h"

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

/// Takes up to a batch's worth of candidates, and may draw them.
using CandidateSink = std::function<void(std::span<Candidate>)>;

/// The depth test and write masks of a surface that is drawn in submission order.
struct DepthRule {
  /// Whether the surface passes if it is nearer than the stored depth, equal to it, or farther.
  bool nearer, equal, farther;
  bool writes_depth, writes_id;
};

struct ScanKernels {
  void (*clear)(int samples, VisibilityBuffer& layer);
  void (*draw_binned_fragments)(TileBins bins, int tile, Layer& layer);

  /// Keeps the nearest primitive at each sample.
  void (*draw_opaque)(Triangles triangles, const Grid& grid, int tile, VisibilityBuffer& layer);
  /// The same for one sample a pixel, but faster, and the ids that it leaves mean nothing.
  void (*draw_depth)(Triangles triangles, const Grid& grid, int tile, VisibilityBuffer& layer);
  /// Depth-tests the fragments that set-up made, which must all be in the layer's tile.
  void (*draw_fragments)(const SetUpResults& results, Layer& layer);

  /// Occlusion culling: whether all of the cluster's blocks already show something nearer.
  bool (*occludes)(const Layer& layer, const BinnedCluster& cluster);

  /// Finds the blocks where the triangles are not behind `opaque`, or with `hidden_too` all the
  /// blocks that they cover. It keeps the triangles' order.
  void (*find_candidates)(Triangles triangles, const Grid& grid, int tile, VisibilityBuffer& opaque,
                          bool hidden_too, const CandidateSink& sink);

  /// Writes a candidate's `pixels` where they are the nearest.
  void (*draw_candidate)(const Candidate& candidate, Layer& opaque);
  /// Tests and writes candidates in submission order. Each is left with depth 0 where it passed.
  void (*draw_ordered)(std::span<Candidate> candidates, DepthRule rule, VisibilityBuffer& layer);
};

const ScanKernels& scan_kernels(Isa isa);

}  // namespace weft::detail
