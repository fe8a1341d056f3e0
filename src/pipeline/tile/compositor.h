#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "pipeline/tile/block_parts.h"
#include "pipeline/tile/pass_context.h"
#include "pipeline/tile/tile_pixels.h"
#include "simd/batch.h"

namespace weft::detail {

/// The output merger: blends a tile's shaded parts, and resolves MSAA. A block that one part covers
/// for good is encoded at once. The other blocks are accumulated in linear light.
class Compositor {
 public:
  void start_pass(const PassContext& pass, const ColorTarget& target);

  /// Starts the tile with the background. Blending or a backdrop needs a colour for each sample.
  /// Otherwise a pixel's samples are summed as they come.
  void start_tile(int tile, bool blending);

  /// Lays a plan's parts over what is there. Without blending, no two parts may overlap. If the
  /// plan is constant, there may be any number of parts, and all take the first part's colours.
  void paint(std::span<const BlockPart> parts, const ShadingPlan& plan, const Colors& colors);

  /// Averages the samples, encodes them, and writes the tile to the pass's target.
  void store();

  /// The blocks that are not yet encoded, in the order in which they were first painted.
  struct Accumulator {
    static constexpr std::size_t kBatches = kTileBlocks / kPartsPerBatch;

    const PassContext* pass = nullptr;
    glm::vec4 background{0.0F};
    /// Additive blending saturates at this value, as it does in a target that cannot hold more.
    float ceiling = HUGE_VALF;
    int samples = 1;
    /// kBatches batches of colours for each sample.
    std::vector<Colors> batches;
    std::array<std::uint8_t, kTileBlocks> blocks{};
    /// Each block's index in `blocks`, or -1.
    std::array<std::int16_t, kTileBlocks> slots{};
    int count = 0;
    /// For each block, a bit for each pixel that has been painted.
    std::array<std::uint16_t, kTileBlocks> painted{};
  };

 private:
  /// Takes up to a batch of blocks.
  void find_backdrop(std::span<const std::uint8_t> blocks, Colors& colors);
  /// Adds the parts' blocks to the accumulator, with the backdrop's colours, unless they are there
  /// already.
  void start_on_backdrop(std::span<const BlockPart> parts);

  const ColorTarget* target_ = nullptr;
  int tile_ = 0;
  Accumulator accumulator_;
  bool blending_ = false;
  TilePixels pixels_;
};

}  // namespace weft::detail
