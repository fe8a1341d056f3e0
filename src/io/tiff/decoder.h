#pragma once

// Parts of a TIFF's current image.

#include "io/image/codecs.h"
#include "io/tiff/samples.h"

namespace weft::detail {

/// The least that can be read alone.
Size tiff_unit(const TiffFile& tiff);
/// The part is made of whole units, but for the image's edges.
Decoded read_tiff_part(const TiffFile& tiff, const Region& part, const Limits& limits);
/// Its profile, its orientation, and what else the file holds. The file is left at another image.
void add_tiff_facts(const TiffFile& tiff, Decoded& decoded);

}  // namespace weft::detail
