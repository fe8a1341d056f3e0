#pragma once

#include <ogr_spatialref.h>

#include <optional>
#include <vector>

#include "weft/io.h"

namespace weft::cli {

/// Which way an OpenSfM reconstruction's x and y run.
enum class SurveyAxes {
  /// As those of its UTM zone. OpenDroneMap leaves them so.
  grid,
  /// East and north at its origin.
  enu,
};

/// Reads a file of poses, and brings them into the heights' coordinate system. Without `axes`, it
/// takes those that agree best with the GPS positions. Errors name the file.
std::vector<PosedPhoto> read_placed_poses(const std::filesystem::path& path,
                                          const OGRSpatialReference& system,
                                          std::optional<SurveyAxes> axes,
                                          const LoadOptions& options);

}  // namespace weft::cli
