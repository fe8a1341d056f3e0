#pragma once

#include <array>
#include <limits>
#include <vector>

#include "raster/bins.h"

namespace weft::detail {

/// The depth of nothing: behind everything.
inline constexpr float kNoDepth = -std::numeric_limits<float>::infinity();

/// Depths that differ by less than this fraction count as equal where one surface is to be laid on
/// another. It is more than a round trip through the caller's depth buffer changes a depth.
inline constexpr float kDepthSlack = 0x1p-21F;

/// The depth and the primitive at one sample of each pixel of a tile, block by block.
struct alignas(64) SamplePlane {
  std::array<float, kTilePixels> depth;
  /// Keeps a block's depths and ids, and those of the next plane, in different cache sets.
  std::array<float, kBlockPixels> gap;
  std::array<PrimitiveId, kTilePixels> id;
};

/// One surface at every sample of a tile.
struct Layer {
  /// Numbers a sample of a pixel of the tile.
  static constexpr int sample_index(int x, int y, int sample) {
    const int block = y / kBlockSide * kBlocksAcross + x / kBlockSide;
    return sample * kTilePixels + block * kBlockPixels + y % kBlockSide * kBlockSide +
           x % kBlockSide;
  }

  std::vector<SamplePlane> planes;
};

/// A tile's visibility buffer: the depth and the id of the nearest opaque primitive at each sample.
/// Two levels of hierarchical Z (Hi-Z) tell what those primitives are sure to hide.
struct VisibilityBuffer : Layer {
  /// For each block, a depth that none of its samples is behind. Rows of padding let any block
  /// start a window.
  alignas(64) std::array<float, kTileBlocks + 4 * kBlocksAcross> hi_z;
  /// The same for the whole tile.
  float tile_hi_z;
  /// How many blocks have been drawn in since the Hi-Z was brought up to date.
  int stale;
};

}  // namespace weft::detail
