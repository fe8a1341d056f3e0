#pragma once

// A snapped triangle's exact edge functions, shared by binning and scan conversion.

#include <algorithm>
#include <cstdint>

#include "raster/bins.h"

namespace weft::detail {

/// a x + b y + c, in subpixels: at least zero on the inside.
struct Edge {
  /// The edge from corner k to the next.
  Edge(const ScreenTriangle& triangle, int k) {
    const int next = k == 2 ? 0 : k + 1;
    a = triangle.y[k] - triangle.y[next];
    b = triangle.x[next] - triangle.x[k];
    // The top-left rule: a sample exactly on an edge belongs only to a left edge or a level top
    // one.
    const bool owns_samples = a > 0 || (a == 0 && b > 0);
    c = -a * triangle.x[k] - b * triangle.y[k] - (owns_samples ? 0 : 1);
  }

  [[nodiscard]] std::int64_t at(std::int64_t x, std::int64_t y) const { return a * x + b * y + c; }

  std::int64_t a, b, c;
};

/// Pixels from `first` to `last`, inclusive.
struct PixelBox {
  glm::ivec2 first, last;

  [[nodiscard]] bool empty() const { return first.x > last.x || first.y > last.y; }
};

/// The frame's pixels that have a sample which may lie in a box given in subpixels.
inline PixelBox pixels_touching(glm::ivec2 low, glm::ivec2 high, const Grid& grid) {
  const int round_up = kSubpixels - 1 - grid.reach;
  return {{std::max((low.x + round_up) >> kSubpixelBits, 0),
           std::max((low.y + round_up) >> kSubpixelBits, 0)},
          {std::min((high.x + grid.reach) >> kSubpixelBits, grid.size.width - 1),
           std::min((high.y + grid.reach) >> kSubpixelBits, grid.size.height - 1)}};
}

inline PixelBox pixels_touching(const ScreenTriangle& t, const Grid& grid) {
  return pixels_touching(
      {std::min(std::min(t.x[0], t.x[1]), t.x[2]), std::min(std::min(t.y[0], t.y[1]), t.y[2])},
      {std::max(std::max(t.x[0], t.x[1]), t.x[2]), std::max(std::max(t.y[0], t.y[1]), t.y[2])},
      grid);
}

}  // namespace weft::detail
