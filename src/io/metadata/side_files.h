#pragma once

#include "io/files.h"

namespace weft::detail {

/// Adds what the files beside an image say of it. As in GDAL, a world file such as a .tfw places an
/// image that does not place itself, an .aux.xml overrides both, and a .msk masks an image that has
/// no mask of its own. One that cannot be read is named in a warning. A .msk is read lazily.
/// `orientation` is its EXIF's, by which it has been turned if the options say so.
void take_side_files(const std::filesystem::path& path, const LoadOptions& options, int orientation,
                     ImageSource& image);
/// Names those that lie beside a file that has just been written.
void warn_of_side_files(const std::filesystem::path& path, const Execution& execution);

/// Drops a georeference that names a system, but places nothing in it.
void drop_if_unplaced(Metadata& metadata);

}  // namespace weft::detail
