#pragma once

// Photographs' cameras, as other tools write them.

#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <vector>

#include "weft/io.h"

namespace weft::detail {

struct Survey {
  std::vector<PosedPhoto> photos{};
  /// OpenSfM's origin, as latitude, longitude and altitude. Other formats have none.
  std::optional<glm::dvec3> reference_lla{};
  /// For each photo, where OpenSfM says that its receiver was, in the poses' own coordinates.
  std::vector<std::optional<glm::dvec3>> gps_positions{};
};

/// Reads whatever load_poses() does. There is at least one photo, and errors name the file.
Survey read_survey(const std::filesystem::path& path, const LoadOptions& options);

}  // namespace weft::detail
