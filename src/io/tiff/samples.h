#pragma once

// TIFF's many layouts of samples.

#include "io/tiff/file.h"

namespace weft::detail {

/// These are all of the file's current image.
Size tiff_size(const TiffFile& tiff);
/// A tile, a strip, or a pixel if any can be read alone.
Size unit_of_samples(const TiffFile& tiff);
/// As data, whatever they mean. The part is made of whole units, but for the image's edges.
/// Tiles that the file leaves out have the value `absent`.
Image read_samples(const TiffFile& tiff, const Region& part, double absent);
/// What read_samples() makes of a stored value, if there can be such a one.
std::optional<double> sample_as_read(const TiffFile& tiff, double stored);

}  // namespace weft::detail
