#pragma once

#include <vector>

#include "core/geo_keys.h"
#include "weft/io.h"

namespace weft::detail {

/// Reads a file of poses, and brings them into the heights' coordinate system. Errors name the
/// file.
std::vector<PosedPhoto> read_placed_poses(const std::filesystem::path& path, const GeoKeys& system,
                                          const LoadOptions& options);

}  // namespace weft::detail
