#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/batch.h"
#include "pipeline/frame_context.h"
#include "pipeline/patches.h"
#include "pipeline/tile_pixels.h"

namespace weft::detail {

/// Puts a tile's patches together. A block that one patch settles is encoded at once; the others
/// wait in linear light.
class Canvas {
 public:
  void start_frame(const FrameContext& frame);

  /// Starts with the background. Blending needs a colour for each sample; without it, a pixel's
  /// samples are summed as they come.
  void start_tile(bool blending);

  /// Lays a shader's patches over what is there. Those of opaque surfaces come first, and do not
  /// overlap. If it is constant, there may be any number, and all take the first's colours.
  void paint(std::span<const Patch> patches, const Shader& shader, const Colors& colors);

  /// Averages the samples, encodes them, and writes the tile to the frame's target.
  void store(int tile);

  /// The blocks that wait, in the order in which they were first painted.
  struct Waiting {
    static constexpr std::size_t kBatches = kTileBlocks / kPatchesPerBatch;

    const FrameContext* frame = nullptr;
    int samples = 1;
    /// For each sample, kBatches of them.
    std::vector<Colors> batches;
    std::array<std::uint8_t, kTileBlocks> blocks{};
    /// Where each block is in that list, or -1.
    std::array<std::int16_t, kTileBlocks> places{};
    int count = 0;
  };

 private:
  Waiting waiting_;
  bool blending_ = false;
  TilePixels pixels_;
};

}  // namespace weft::detail
