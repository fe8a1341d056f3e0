#pragma once

#include <ogr_spatialref.h>

#include "weft/io.h"
#include "weft/mapping.h"

namespace weft::cli {

/// As detail::Heights takes them.
struct HeightFile {
  ImageSource cells{};
  Affine to_world{};
  /// Empty if the file names none.
  OGRSpatialReference system{};
};

/// Opens a GeoTIFF of any type, whose no-data, mask, scale and offset are then applied as it is
/// read. Errors name the file.
HeightFile open_heights(const std::filesystem::path& path, const LoadOptions& options);

}  // namespace weft::cli
