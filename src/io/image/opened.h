#pragma once

// Image files whose pixels are read when they are needed.

#include <optional>

#include "io/files.h"

namespace weft::detail {

/// Nothing if it must be turned upright, and so be read whole.
std::optional<ImageSource> open_tiff(const std::filesystem::path& path, const LoadOptions& options);

/// For a source to keep: with none of the caller's functions but `read_file`, no cache, and nothing
/// that hangs on the working folder.
LoadOptions for_later(LoadOptions options);

/// By its content. A pipe is not looked into, and does not count.
bool is_tiff_file(const std::filesystem::path& path, const LoadOptions& options);

}  // namespace weft::detail
