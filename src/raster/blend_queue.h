#pragma once

// Order-independent transparency: true depth order for blended surfaces, in time and memory that
// grow only with their number.
//
// Triangles come from far to near, sorted by the farthest depth that each can have in the tile.
// Their samples wait in each block's queue until nothing that is still to come can be behind them.
// Surfaces that do not cross are then in order already, and the others are sorted.

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "raster/scan.h"

namespace weft::detail {

/// No surface still to come is further than this, or as far and earlier in the scene.
struct DepthBound {
  float depth;
  PrimitiveId id;
};

/// No surface is still to come.
inline constexpr DepthBound kNoBound{HUGE_VALF, INT32_MAX};

struct BlendQueue {
  /// A surface at one sample of each pixel of a block. Where there is none, it is infinitely near.
  struct alignas(64) Row {
    std::array<float, kBlockPixels> depth;
    std::array<PrimitiveId, kBlockPixels> id;
  };

  struct Block {
    /// From far to near, with a row for each sample.
    std::vector<Row> rows;
    bool sorted = true;
  };

  int samples = 1;
  std::array<Block, kTileBlocks> blocks;
  /// For each sample of each block, the nearest surface so far.
  std::vector<Row> nearest;
  /// How many layers of each block are ready to be painted.
  std::array<int, kTileBlocks> ready{};
  /// The number of layers in all the blocks together.
  std::size_t layers = 0;
};

struct BlendKernels {
  void (*start_tile)(int samples, BlendQueue& queue);
  void (*add)(std::span<const Candidate> candidates, BlendQueue& queue);
  /// Finds the layers that are behind the bound, and returns the most that any block has.
  int (*find_ready)(DepthBound bound, BlendQueue& queue);
  /// Copies the ids of ready layer number `level`, counting from the farthest, in the blocks that
  /// have that many.
  void (*copy_layer)(const BlendQueue& queue, int level, Layer& layer);
  void (*drop_ready)(BlendQueue& queue);
};

const BlendKernels& blend_kernels(Isa isa);

/// Collects a tile's blended triangles in the order that the queue needs.
class FarthestFirst {
 public:
  void sort(Triangles triangles, const Grid& grid, int tile);

  [[nodiscard]] Triangles triangles() const { return triangles_; }
  /// The bound on the triangles from number `first` on.
  [[nodiscard]] DepthBound bound_from(std::size_t first) const { return entries_[first].bound; }

 private:
  struct Entry {
    DepthBound bound;
    const ScreenTriangle* triangle;
  };

  std::vector<Entry> entries_;
  std::vector<const ScreenTriangle*> triangles_;
};

}  // namespace weft::detail
