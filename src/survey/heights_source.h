#pragma once

#include <optional>

#include "weft/source.h"

namespace weft::detail {

/// The heights in an image's first channel, for terrain and orthophotos alike: one float a cell,
/// which is the stored value by the band's scale and offset. It is NaN where the image has no-data,
/// a mask of 0, the largest floats or `also_missing`, or is grey with an alpha of 0.
ImageSource heights_of(ImageSource image, const TileCache& cache,
                       std::optional<double> also_missing = {});

}  // namespace weft::detail
