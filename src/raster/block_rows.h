#pragma once

#include <cstddef>
#include <cstring>

#include "raster/grid.h"

namespace weft::detail {

/// Copies a block's pixels into a tile that is stored row by row.
template <std::size_t PixelBytes>
void copy_block_to_rows(int block, const void* pixels, void* rows) {
  constexpr std::size_t kSpan = kBlockSide * PixelBytes;
  const glm::ivec2 origin = block_origin(block);
  for (int y = 0; y < kBlockSide; ++y) {
    std::memcpy(
        static_cast<std::byte*>(rows) + ((origin.y + y) * kTileSide + origin.x) * PixelBytes,
        static_cast<const std::byte*>(pixels) + y * kSpan, kSpan);
  }
}

}  // namespace weft::detail
