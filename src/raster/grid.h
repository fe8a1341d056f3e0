#pragma once

// How the screen is divided: into tiles, 4 x 4 blocks, pixels and samples.

#include <algorithm>
#include <array>
#include <cstdint>
#include <glm/vec2.hpp>
#include <span>

#include "core/limits.h"
#include "weft/image.h"

namespace weft::detail {

/// Vertices snap to 1/256 pixel. Pixel centres are at whole multiples of kSubpixels.
inline constexpr int kSubpixelBits = 8;
inline constexpr int kSubpixels = 1 << kSubpixelBits;

inline constexpr int kMaxFrameSide = 16384;

/// Geometry is clipped only where it strays this many pixels from the frame's centre. Differences
/// of coordinates then stay below 2^23 subpixels, and edge functions across a tile below 2^30.
inline constexpr int kGuardBand = 16000;
/// The widest line or point that still fits between the guard band and that limit.
inline constexpr int kMaxPrimitiveWidth = 512;

inline constexpr int kTileBits = 6;
inline constexpr int kTileSide = 1 << kTileBits;
inline constexpr int kTilePixels = kTileSide * kTileSide;

/// A tile is stored block by block. A block is four spans of four pixels, and fills the widest
/// vector; its square shape suits small triangles and the texture cache better than a row does.
inline constexpr int kBlockSide = 4;
inline constexpr int kBlockPixels = kBlockSide * kBlockSide;
inline constexpr int kBlocksAcross = kTileSide / kBlockSide;
inline constexpr int kTileBlocks = kBlocksAcross * kBlocksAcross;
static_assert(kTileBlocks <= 256, "a block is numbered in one byte");
inline constexpr unsigned kWholeBlock = (1U << kBlockPixels) - 1;

/// Where each pixel of a block lies in the block. Without the attribute, GCC would export these
/// variable templates whatever its flags.
template <class T>
[[gnu::visibility("hidden")]] alignas(64) inline constexpr std::array<T, kBlockPixels> kBlockX{
    0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3};
template <class T>
[[gnu::visibility("hidden")]] alignas(64) inline constexpr std::array<T, kBlockPixels> kBlockY{
    0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};

inline glm::ivec2 block_origin(int block) {
  return {block % kBlocksAcross * kBlockSide, block / kBlocksAcross * kBlockSide};
}

inline constexpr int kMaxSamples = 8;

/// A sample's offset from its pixel's centre, in subpixels.
struct SampleOffset {
  int x, y;
};

/// The frame, as scan conversion sees it.
struct Grid {
  Grid() = default;
  /// Throws Error for a size or sample count that cannot be drawn.
  Grid(Size frame_size, int sample_count);

  [[nodiscard]] int samples() const { return static_cast<int>(offsets.size()); }
  [[nodiscard]] int tile_count() const { return tiles.width * tiles.height; }
  [[nodiscard]] glm::ivec2 tile_origin(int tile) const {
    return {tile % tiles.width * kTileSide, tile / tiles.width * kTileSide};
  }
  /// Less than a whole tile at the frame's edges.
  [[nodiscard]] Size tile_size(int tile) const {
    const glm::ivec2 origin = tile_origin(tile);
    return {std::min(kTileSide, size.width - origin.x),
            std::min(kTileSide, size.height - origin.y)};
  }
  /// In pixels.
  [[nodiscard]] glm::dvec2 center() const { return center_of(size); }

  Size size;
  Size tiles;
  std::span<const SampleOffset> offsets;
  /// No sample's offset is larger than this on either axis.
  int sample_radius = 0;
};

}  // namespace weft::detail
