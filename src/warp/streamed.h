#pragma once

// Warps and mosaics whose sources and results need not fit in memory.

#include <functional>
#include <span>
#include <vector>

#include "weft/warp.h"

namespace weft::detail {

/// A result, any part of which can be drawn, by many threads at once.
struct StreamedPicture {
  Size size;
  PixelFormat format;
  std::vector<std::uint8_t> profile;
  /// The part is one of those that for_each_block() gives.
  std::function<void(const Region& part, const ImageSpan& target)> draw;
};

/// As warp(), by the inverse method.
StreamedPicture streamed_warp(const ImageSource& source, const Mapping& mapping,
                              const WarpOptions& options, const TileCache& cache);

/// As mosaic(), with a source for each piece. Of the pieces' own images, only the sizes and formats
/// count.
StreamedPicture streamed_mosaic(std::span<const MosaicPiece> pieces,
                                std::span<const ImageSource> sources, const MosaicOptions& options,
                                const TileCache& cache);

}  // namespace weft::detail
