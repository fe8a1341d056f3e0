#pragma once

// Every TIFF that Weft writes. Pixels in memory go in strips, which all readers take, and any
// others in tiles. It is a BigTIFF if it could pass 4 GB.

#include "io/files.h"

namespace weft::detail {

Bytes encode_tiff(const ImageSource& source, const SaveOptions& options);
/// A block at a time. The file's errors name it, and the source's are left as they are.
void save_tiff(const std::filesystem::path& path, const ImageSource& source,
               const SaveOptions& options);

}  // namespace weft::detail
