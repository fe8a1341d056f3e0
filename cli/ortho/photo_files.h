#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "survey/aerial_photo.h"
#include "weft/io.h"

namespace weft::cli {

struct PhotoFile {
  std::string path;
  Camera camera;
};

/// Throws Error, naming a photo that has no pose in `poses_path`, or that shares one.
std::vector<PhotoFile> with_poses(std::span<const std::string> paths,
                                  std::span<const PosedPhoto> poses, const std::string& poses_path);

/// The photos that have some of the ground in their frames. There is at least one.
struct Photos {
  std::vector<detail::AerialPhoto> all{};
  /// Around that ground.
  Bounds bounds{};
  /// Of the first that has one.
  std::optional<double> no_data{};
  /// The medians of a pixel's side on the ground, and of a footprint's longer side.
  double pixel_size = 0, footprint_size = 0;
};

/// `no_data` replaces the files' own. The options must have a cache. Throws Error if the photos
/// disagree with their cameras or with each other, or all miss the heights.
Photos open_photos(std::span<const PhotoFile> files, const detail::Heights& heights,
                   std::optional<double> no_data, const LoadOptions& options,
                   const ProgressFunction& progress);

/// "x 0 to 10 and y 5 to 20"
std::string describe(const Bounds& bounds);

}  // namespace weft::cli
