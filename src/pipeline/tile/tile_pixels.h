#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "pipeline/tile/pass_context.h"
#include "pipeline/tile/targets.h"
#include "simd/batch.h"

namespace weft::detail {

/// A tile's finished pixels, in the target's format, until they are stored there.
class TilePixels {
 public:
  void start_pass(const PassContext& pass, const ColorTarget& target);
  void start_tile();

  /// Encodes a batch into these blocks, none of which may be set twice. With `constant`, there may
  /// be any number of blocks, and all take the first block's colours.
  void set(std::span<const std::uint8_t> blocks, const Colors& colors, bool constant);

  /// Lists the blocks that have not been set, and returns their number.
  std::size_t find_unset(std::array<std::uint8_t, kTileBlocks>& blocks) const;

  /// Blocks that were not set get the background.
  void store(int tile);
  /// Stores only the pixels that have their bit set, in their block's word.
  void store_masked(int tile, const std::array<std::uint16_t, kTileBlocks>& pixels) const;

 private:
  const PassContext* pass_ = nullptr;
  ImageSpan image_;
  Region scissor_;
  std::vector<std::byte> rows_;
  /// One tile row of the background colour, which also serves as a block.
  std::vector<std::byte> background_;
  /// For each block, 1 if it has not been set.
  std::array<std::uint8_t, kTileBlocks> unset_{};
  std::size_t set_count_ = 0;
};

}  // namespace weft::detail
