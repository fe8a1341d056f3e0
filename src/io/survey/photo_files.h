#pragma once

// Finding the photographs that a survey names.

#include <map>
#include <string>

#include "io/survey/survey.h"

namespace weft::detail {

/// Poses are for the pixels as they are stored, whatever EXIF says.
inline LoadOptions as_stored(LoadOptions options) {
  options.exif_orientation = false;
  return options;
}

/// Lists each folder once, however many photographs it is asked for.
class PhotoFinder {
 public:
  explicit PhotoFinder(const LoadOptions& options) : options_(options) {}

  /// The name may be in another case, lack its extension or have another, or be a path whose end
  /// alone is still right.
  std::optional<std::filesystem::path> find(const std::filesystem::path& folder, std::string name);

 private:
  /// The images, by their names in lower case, with and without extensions.
  using Listing = std::map<std::string, std::filesystem::path>;
  const Listing& listing(const std::filesystem::path& folder);

  const LoadOptions& options_;
  std::map<std::filesystem::path, Listing> listings_;
};

/// The file of each photograph that has one. They are in `folder` or, if that is empty, wherever
/// most of them are of the places that tools keep them, beside and above the file of `poses`.
std::vector<std::optional<std::filesystem::path>> find_photos(std::span<const PosedPhoto> photos,
                                                              const std::filesystem::path& poses,
                                                              const std::filesystem::path& folder,
                                                              const LoadOptions& options);

}  // namespace weft::detail
