#pragma once

#include <filesystem>

#include "warp/streamed.h"

namespace weft::detail {

struct TiledTiffOptions {
  bool compressed = true;
  /// As in for_each_block().
  int strip = 4096;
  Execution execution{};
  ProgressFunction progress{};
};

/// Draws and writes it a tile at a time. On any error, an existing file stays as it was.
void save_tiled_tiff(const std::filesystem::path& path, const StreamedPicture& picture,
                     const TiledTiffOptions& options);

}  // namespace weft::detail
