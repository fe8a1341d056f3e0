#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/batch.h"
#include "pipeline/frame_context.h"
#include "pipeline/patches.h"

namespace weft::detail {

/// A tile's colours in linear light, until they are stored in the frame.
class Canvas {
 public:
  void start_frame(const FrameContext& frame);

  /// Starts with the background. Blending needs a colour for each sample; without it, a pixel's
  /// samples are summed as they come.
  void start_tile(bool blending);

  /// Lays shaded patches over what is there. Opaque ones come first, and do not overlap.
  void paint(std::span<const Patch> patches, const Colors& colors);

  /// Averages the samples, encodes them, and writes the tile to the frame's target.
  void store(int tile);

  /// What the kernels work on.
  struct State {
    const FrameContext* frame = nullptr;
    int samples = 1;
    /// For each sample, one batch for each row of blocks.
    std::vector<Colors> rows;
    /// A bit for each block of a row that has been painted. The rest hold stale data.
    std::array<unsigned, kBlocksAcross> painted{};
  };

 private:
  State state_;
  std::vector<std::byte> background_row_;
};

}  // namespace weft::detail
