#include "io/survey/photo_files.h"

#include <algorithm>

#include "io/survey/formats.h"

namespace weft::detail {
namespace fs = std::filesystem;
namespace {

/// The nearest first. COLMAP's model is two folders down from its images, in sparse/0.
std::vector<fs::path> usual_photo_folders(const fs::path& poses) {
  std::error_code ignored;
  fs::path at = fs::is_directory(poses, ignored) ? poses : poses.parent_path();
  std::vector<fs::path> folders;
  for (int up = 0; up <= 2; ++up) {
    folders.insert(folders.end(), {at / "images", at, at / "photos"});
    at = (at / "..").lexically_normal();
  }
  return folders;
}

}  // namespace

const PhotoFinder::Listing& PhotoFinder::listing(const fs::path& folder) {
  const auto [entry, is_new] = listings_.try_emplace(folder);
  if (!is_new) return entry->second;
  for (const fs::path& file : files_in(folder, options_)) {
    if (!has_image_extension(file)) continue;
    entry->second.files.push_back(file);
    entry->second.index.add(file.filename().string());
  }
  return entry->second;
}

std::optional<fs::path> PhotoFinder::find(const fs::path& folder, std::string name) {
  std::replace(name.begin(), name.end(), '\\', '/');
  for (std::size_t start = 0;; ++start) {
    const fs::path path = folder / name.substr(start);
    if (can_read(path, options_)) return path;
    const Listing& near = listing(path.parent_path());
    const std::vector<std::size_t> best = near.index.best_matches(path.filename().string());
    if (!best.empty()) return near.files[best.front()];
    start = name.find('/', start);
    if (start == std::string::npos) return {};
  }
}

std::vector<std::optional<fs::path>> find_photos(std::span<const PosedPhoto> photos,
                                                 const fs::path& poses, const fs::path& folder,
                                                 const LoadOptions& options) {
  PhotoFinder finder(options);
  std::vector<std::optional<fs::path>> best(photos.size());
  const auto missing = [](const std::vector<std::optional<fs::path>>& files) {
    return std::count(files.begin(), files.end(), std::nullopt);
  };
  for (const fs::path& place : folder.empty() ? usual_photo_folders(poses) : std::vector{folder}) {
    std::vector<std::optional<fs::path>> files;
    for (const PosedPhoto& photo : photos) files.push_back(finder.find(place, photo.name));
    if (missing(files) < missing(best)) best = std::move(files);
    if (missing(best) == 0) break;
  }
  return best;
}

}  // namespace weft::detail
