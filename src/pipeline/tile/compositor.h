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

/// Puts a tile's parts together. A block that one part settles is encoded at once; the others
/// wait in linear light.
class Compositor {
 public:
  void start_pass(const PassContext& pass, const ColorTarget& target);

  /// Starts with the background. Blending or a backdrop needs a colour for each sample; without
  /// them, a pixel's samples are summed as they come.
  void start_tile(int tile, bool blending);

  /// Lays a plan's parts over what is there. Without blending, no two may
  /// overlap. If it is constant, there may be any number, and all take the first's colours.
  void paint(std::span<const BlockPart> parts, const ShadingPlan& plan, const Colors& colors);

  /// Averages the samples, encodes them, and writes the tile to the pass's target.
  void store();

  /// The blocks that wait, in the order in which they were first painted.
  struct Accumulator {
    static constexpr std::size_t kBatches = kTileBlocks / kPartsPerBatch;

    const PassContext* pass = nullptr;
    glm::vec4 background{0.0F};
    /// Added light stops here, as it does in a target that cannot hold more.
    float ceiling = HUGE_VALF;
    int samples = 1;
    /// For each sample, kBatches of them.
    std::vector<Colors> batches;
    std::array<std::uint8_t, kTileBlocks> blocks{};
    /// Where each block is in that list, or -1.
    std::array<std::int16_t, kTileBlocks> slots{};
    int count = 0;
    /// For each block, a bit for each pixel that has been painted.
    std::array<std::uint16_t, kTileBlocks> painted{};
  };

 private:
  /// Up to a batch of them.
  void find_backdrop(std::span<const std::uint8_t> blocks, Colors& colors);
  /// Makes the parts' blocks wait, with the backdrop's colours, if they do not yet.
  void start_on_backdrop(std::span<const BlockPart> parts);

  const ColorTarget* target_ = nullptr;
  int tile_ = 0;
  Accumulator accumulator_;
  bool blending_ = false;
  TilePixels pixels_;
};

}  // namespace weft::detail
