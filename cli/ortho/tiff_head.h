#pragma once

#include <ogr_spatialref.h>

#include <optional>
#include <vector>

#include "io/files.h"
#include "survey/rectifier.h"

namespace weft::cli {

/// All that an orthophoto's file says, but for its pixels.
struct OrthoLayout {
  detail::OrthoGrid grid;
  PixelFormat format;
  OGRSpatialReference system;
  std::optional<double> no_data;
};

/// The start of a GeoTIFF, as GDAL writes it: the directories of the bands, the mask and their
/// overviews, with no tiles yet. Tiles are kOutputBlock square and deflated, those of the bands
/// after TIFF's predictor for their type, and those of the mask at a bit a pixel.
class TiffHead {
 public:
  explicit TiffHead(const OrthoLayout& layout);

  /// The first is the whole picture's, and each is half of the last, rounded up.
  [[nodiscard]] const std::vector<Size>& levels() const { return levels_; }
  [[nodiscard]] detail::ByteSpan bytes() const { return bytes_; }

  /// Notes where a tile is in the file.
  void place_tile(int level, bool mask, glm::ivec2 tile, std::uint64_t offset, std::uint64_t size);

 private:
  /// The values of one tag, by their place in the bytes.
  struct Numbers {
    std::uint64_t at = 0;
    std::size_t width = 0;
  };
  struct Directory {
    Numbers offsets, sizes;
  };

  [[nodiscard]] std::uint64_t number_at(Numbers numbers) const;
  void find_directories(std::size_t word);

  std::vector<Size> levels_;
  detail::Bytes bytes_;
  /// For each level, its bands' and then its mask's.
  std::vector<Directory> directories_;
};

}  // namespace weft::cli
