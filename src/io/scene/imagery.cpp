#include "io/scene/imagery.h"

#include <algorithm>
#include <cmath>

#include "core/limits.h"
#include "io/survey/photo_files.h"
#include "io/text.h"
#include "io/words.h"

namespace weft::detail {
namespace {

constexpr std::int64_t kMostPixelsReadAtOnce = std::int64_t{1} << 22;
constexpr TextureOptions kSlideWrapping{Wrap::clamp, Wrap::clamp};

/// A photograph may have been scaled since it was calibrated, but not cut or turned.
void check_shape(const std::filesystem::path& path, Size size, const Camera& camera,
                 const std::string& advice) {
  if (!camera.calibration) return;
  const glm::dvec2 scale = extent(size) / extent(camera.calibration->size);
  if (std::abs(scale.x / scale.y - 1) <= 0.02) return;
  throw Error(ErrorKind::invalid_data,
              about(path, "is " + to_string(size) + ", but its camera is for " +
                              to_string(camera.calibration->size) + advice));
}

/// A texture is opaque wherever its image has no alpha.
void warn_of_holes(const std::filesystem::path& path, const ImageSource& image,
                   const LoadOptions& options) {
  const std::optional<double> no_data = image.metadata.no_data;
  if (no_data && image.format.type != ComponentType::f32)
    warn(options, path,
         "marks " + format_real(*no_data) + " as no data, which a texture shows as a value");
}

Texture texture_on_demand(const std::filesystem::path& path, ImageSource opened,
                          const TextureOptions& wrapping, const LoadOptions& options) {
  return naming_file(path, [&] {
    return Texture::on_demand(with_profile(std::move(opened), {}),
                              options.cache.value_or(TileCache()), wrapping, options.execution);
  });
}

/// One map each, and smaller ones as there are more, so that they come to about 128 MB at most.
ShadowMaps maps_for_photos(std::size_t count) {
  constexpr double kTexels = 1 << 25;
  constexpr int kStep = 128;
  const int side = static_cast<int>(std::sqrt(kTexels / static_cast<double>(count)));
  return {.size = std::clamp(side / kStep * kStep, 256, 1024), .count = 1};
}

}  // namespace

Texture texture_of_file(const std::filesystem::path& path, ImageSource opened,
                        const TextureOptions& wrapping, const LoadOptions& options) {
  warn_of_holes(path, opened, options);
  const Size size = opened.size;
  if (std::int64_t{size.width} * size.height > kMostPixelsReadAtOnce || !is_on_disk(path, options))
    return texture_on_demand(path, std::move(opened), wrapping, options);
  const Image image = to_srgb(read_image(opened, {}, options.execution));
  return naming_file(path, [&] { return Texture(image, wrapping, options.execution); });
}

Texture open_slide(const std::filesystem::path& path, const Camera& camera,
                   const LoadOptions& options) {
  ImageSource opened = open_image(path, options);
  check_shape(path, opened.size, camera, "; if it is a turned photograph, try --ignore-exif");
  return texture_of_file(path, std::move(opened), kSlideWrapping, options);
}

std::vector<Projector> photo_projectors(const std::filesystem::path& poses,
                                        const std::filesystem::path& folder,
                                        const LoadOptions& options) {
  LoadOptions stored = as_stored(options);
  if (!stored.cache) stored.cache.emplace();
  const std::vector<PosedPhoto> photos = load_poses(poses, options);
  const std::vector files = find_photos(photos, poses, folder, options);
  std::vector<Projector> projectors;
  std::string missing;
  for (std::size_t i = 0; i < photos.size(); ++i) {
    const std::optional<std::filesystem::path>& file = files[i];
    if (!file) {
      if (missing.empty()) missing = in_quotes(photos[i].name);
      continue;
    }
    ImageSource opened = open_image(*file, stored);
    check_shape(*file, opened.size, photos[i].camera, "");
    warn_of_holes(*file, opened, options);
    projectors.push_back(
        {.image = texture_on_demand(*file, std::move(opened), kSlideWrapping, stored),
         .camera = photos[i].camera,
         .best_only = true});
  }
  if (projectors.empty()) {
    throw Error(ErrorKind::not_found,
                about(poses, "none of its photographs, such as " + missing + ", is found " +
                                 (folder.empty() ? "near it; name their folder with --images, or a "
                                                   "scene file's 'images'"
                                                 : "in " + folder.string())));
  }
  if (projectors.size() < photos.size()) {
    warn(options, poses,
         "leaving out " + std::to_string(photos.size() - projectors.size()) + " of its " +
             std::to_string(photos.size()) + " photographs, as no file is found; the first is " +
             missing);
  }
  for (Projector& projector : projectors) projector.maps = maps_for_photos(projectors.size());
  return projectors;
}

}  // namespace weft::detail
