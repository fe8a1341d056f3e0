#include "difference.h"

#include <algorithm>
#include <cmath>

namespace weft::bench {

Difference::Difference(const ImageView& a, const ImageView& b) {
  double squares = 0;
  for (int y = 0; y < a.size.height; ++y) {
    for (int x = 0; x < a.size.width; ++x) {
      int worst = 0;
      for (int c = 0; c < 3; ++c) {
        const int error = a.row(y)[x * a.format.channels + c] - b.row(y)[x * b.format.channels + c];
        worst = std::max(worst, std::abs(error));
        squares += error * error;
      }
      within_4_levels += worst <= 4 ? 1 : 0;
    }
  }
  const double pixels = static_cast<double>(a.size.width) * a.size.height;
  within_4_levels *= 100 / pixels;
  psnr = 10 * std::log10(255.0 * 255 * 3 * pixels / squares);
}

}  // namespace weft::bench
