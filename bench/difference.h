#pragma once

#include "weft/image.h"

namespace weft::bench {

/// Of the colour channels of two 8-bit images of one size.
struct Difference {
  Difference(const ImageView& a, const ImageView& b);

  /// The percentage of pixels with no channel more than 4 levels off.
  double within_4_levels = 0;
  double psnr = 0;
};

}  // namespace weft::bench
