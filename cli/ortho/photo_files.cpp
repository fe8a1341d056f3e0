#include "photo_files.h"

#include <fmt/format.h>

#include <cmath>
#include <glm/common.hpp>
#include <map>

#include "common/output.h"
#include "core/limits.h"
#include "core/progress.h"
#include "io/files.h"
#include "io/image/opened.h"
#include "io/survey/survey.h"
#include "simd/dispatch.h"

namespace weft::cli {
namespace {

Bounds joined(const Bounds& a, const Bounds& b) {
  return a.empty() ? b : Bounds{glm::min(a.min, b.min), glm::max(a.max, b.max)};
}

std::string describe(PixelFormat format) {
  constexpr std::array kTypes{"8 bits", "16 bits", "floats"};
  return fmt::format("{} band{} of {}", format.channels, format.channels == 1 ? "" : "s",
                     kTypes[static_cast<int>(format.type)]);
}

/// A scaled copy has its camera's shape, but for the rounding of its sides.
void check_shape(Size size, const Camera& camera) {
  if (!camera.calibration) return;
  const glm::dvec2 full = detail::extent(camera.calibration->size);
  if (std::abs(size.width * full.y - size.height * full.x) < full.x + full.y) return;
  throw Error(fmt::format("is {}, but its camera takes {}; it may be scaled, but not cut or turned",
                          detail::to_string(size), detail::to_string(camera.calibration->size)));
}

/// As a pixel of this type would hold it, if one can.
std::optional<double> as_stored(std::optional<double> value, ComponentType type) {
  if (!value) return {};
  if (type == ComponentType::f32) return static_cast<float>(*value);
  const double most = type == ComponentType::u8 ? 255 : 65535;
  return *value == std::clamp(std::floor(*value), 0.0, most) ? value : std::nullopt;
}

[[noreturn]] void refuse_missing_poses(std::span<const PhotoFile> files, const Bounds& ground) {
  Bounds eyes;
  for (const PhotoFile& file : files) eyes = joined(eyes, {file.camera.eye, file.camera.eye});
  throw Error(fmt::format(
      "the poses miss the heights: the cameras are at {}, with z {:.0f} to {:.0f}, and "
      "the heights cover {}, with z {:.0f} to {:.0f}; are they in one coordinate system?",
      cli::describe(eyes), eyes.min.z, eyes.max.z, cli::describe(ground), ground.min.z,
      ground.max.z));
}

}  // namespace

std::string describe(const Bounds& bounds) {
  return fmt::format("x {:.0f} to {:.0f} and y {:.0f} to {:.0f}", bounds.min.x, bounds.max.x,
                     bounds.min.y, bounds.max.y);
}

std::vector<PhotoFile> with_poses(std::span<const std::string> paths,
                                  std::span<const PosedPhoto> poses,
                                  const std::string& poses_path) {
  // In the poses' order, so that the order of the arguments cannot change the result.
  std::map<std::size_t, std::string> taken;
  for (const std::string& path : paths) {
    detail::naming_file(path, [&] {
      const std::optional<std::size_t> index = detail::find_pose(poses, path);
      if (!index) {
        throw Error(fmt::format("has no pose in {}, whose {} names are like '{}'", poses_path,
                                poses.size(), poses.front().name));
      }
      if (taken.emplace(*index, path).first->second != path)
        throw Error("has the same pose as " + taken[*index]);
    });
  }
  std::vector<PhotoFile> files;
  files.reserve(taken.size());
  for (const auto& [index, path] : taken) files.push_back({path, poses[index].camera});
  return files;
}

Photos open_photos(std::span<const PhotoFile> files, const detail::Heights& heights,
                   std::optional<double> no_data, const LoadOptions& options,
                   const ProgressFunction& progress) {
  Photos photos;
  std::vector<double> pixel_sizes;
  std::vector<double> footprint_sizes;
  std::vector<std::string> missing;
  std::string first;
  detail::ProgressMeter meter(progress);
  for (std::size_t i = 0; i < files.size(); ++i) {
    meter.report(static_cast<double>(i) / static_cast<double>(files.size()));
    const PhotoFile& file = files[i];
    detail::OpenedImage image = detail::open_image_file(file.path, options);
    PixelFormat& format = image.source.format;
    // Survey cameras' 16 bits measure light, whatever a viewer would make of them.
    if (format.type == ComponentType::u16 && format.encoding == Encoding::srgb)
      format.encoding = Encoding::linear;
    const std::optional absent = as_stored(no_data ? no_data : image.no_data, format.type);
    detail::naming_file(file.path, [&] {
      if (no_data && !absent)
        throw Error("has " + describe(format) + ", which cannot be --no-data");
      check_shape(image.source.size, file.camera);
      detail::AerialPhoto photo(image.source, file.camera, absent, heights,
                                options.cache.value_or(TileCache()),
                                detail::resolve(options.execution.isa));
      const Bounds seen = photo.footprint(heights);
      if (seen.empty()) return missing.push_back(file.path);
      if (photos.all.empty()) first = file.path;
      const std::string bands = describe(photo.format());
      if (!photos.all.empty() && bands != describe(photos.all.front().format())) {
        throw Error(fmt::format("has {}, but {} has {}", bands, first,
                                describe(photos.all.front().format())));
      }
      if (!photos.no_data) photos.no_data = absent;
      photos.bounds = joined(photos.bounds, seen);
      pixel_sizes.push_back(1 / photo.pixels_a_unit(seen.center()));
      footprint_sizes.push_back(std::max(seen.max.x - seen.min.x, seen.max.y - seen.min.y));
      photos.all.push_back(std::move(photo));
    });
  }
  if (photos.all.empty()) refuse_missing_poses(files, heights.bounds());
  for (const std::string& path : missing)
    detail::warn(options, path, "is left out, since its pose misses the heights");
  photos.pixel_size = median(pixel_sizes);
  photos.footprint_size = median(footprint_sizes);
  return photos;
}

}  // namespace weft::cli
