#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/batch.h"
#include "pipeline/tile/pass_context.h"

namespace weft::detail {

/// Where a colour pass goes.
struct ColorTarget {
  ImageSpan image;
  /// Premultiplied.
  glm::vec4 background;
  /// If it is not empty, only the pixels where its byte is not 0 are wanted.
  ImageView mask{};
};

/// A tile's finished pixels, in the target's format, until they are stored there.
class TilePixels {
 public:
  void start_pass(const PassContext& pass, const ColorTarget& target);
  void start_tile();

  /// Encodes a batch into these blocks, none of which may be set twice. With `alike`, there may be
  /// any number, and all take the first's colours.
  void set(std::span<const std::uint8_t> blocks, const Colors& colors, bool alike);

  /// Blocks that were not set get the background.
  void store(int tile);

 private:
  const PassContext* pass_ = nullptr;
  ImageSpan image_;
  std::vector<std::byte> rows_;
  /// One row of it, which also serves as a block.
  std::vector<std::byte> background_;
  /// For each block, 1 if it has not been set.
  std::array<std::uint8_t, kTileBlocks> unset_{};
  std::size_t set_count_ = 0;
};

}  // namespace weft::detail
