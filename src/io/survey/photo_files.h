#pragma once

// Finding the photographs that a survey names.

#include <map>
#include <string>

#include "io/survey/photo_index.h"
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
  /// A folder's images.
  struct Listing {
    std::vector<std::filesystem::path> files;
    PhotoIndex index;
  };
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
