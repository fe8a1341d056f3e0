#pragma once

#include "weft/image.h"

namespace weft::compare {

/// Of two images' stored red, green and blue, over black, with white as 255.
struct Difference {
  /// Throws Error if their sizes differ.
  Difference(const ImageView& a, const ImageView& b);

  /// In dB; infinite for equal images.
  double psnr = 0;
  double largest = 0;
  /// The percentage of pixels with no channel more than 4 levels off.
  double within_4_levels = 0;
};

/// Structural similarity (Wang, Bovik, Sheikh and Simoncelli, 2004), with their 11 x 11 Gaussian
/// window wherever it fits, averaged over red, green and blue. NaN if it fits nowhere.
double ssim(const ImageView& a, const ImageView& b);

/// The numbers that the metrics compare, as three floats a pixel. Floats are encoded as sRGB first.
Image levels_of(const ImageView& image);

}  // namespace weft::compare
