#pragma once

// Image files whose pixels are read when they are needed.

#include <optional>

#include "io/files.h"
#include "weft/mapping.h"

namespace weft::detail {

struct OpenedImage {
  ImageSource source;
  /// The stored value that marks a missing one. In floats it is read as NaN.
  std::optional<double> no_data{};
  bool is_tiff = false;
  bool compressed = true;
  /// By GeoTIFF's tags, from a column and row, with centres at whole numbers.
  std::optional<Affine> to_world{};
};

/// As open_image(), with no word of no-data.
OpenedImage open_image_file(const std::filesystem::path& path, const LoadOptions& options);

/// Nothing if it must be turned upright, and so be read whole.
std::optional<OpenedImage> open_tiff(const std::filesystem::path& path, const LoadOptions& options);

/// For a source to keep: with no warnings, no cache, and nothing that hangs on the working folder.
LoadOptions for_later(LoadOptions options);

/// By its content. A pipe is not looked into, and does not count.
bool is_tiff_file(const std::filesystem::path& path, const LoadOptions& options);

/// For a caller that takes such values as they are.
void warn_of_no_data(const std::filesystem::path& path, std::optional<double> no_data,
                     PixelFormat format, const LoadOptions& options);

}  // namespace weft::detail
