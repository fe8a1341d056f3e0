#pragma once

// Rectangles of images.

#include <algorithm>
#include <cstring>

#include "weft/image.h"

namespace weft::detail {

/// Its size is 0 or less along an axis where they do not meet.
inline Region intersection(const Region& a, const Region& b) {
  const int x = std::max(a.x, b.x);
  const int y = std::max(a.y, b.y);
  return {x,
          y,
          {std::min(a.x + a.size.width, b.x + b.size.width) - x,
           std::min(a.y + a.size.height, b.y + b.size.height) - y}};
}

/// Of an ImageView or an ImageSpan.
template <class View>
View part_of(View image, const Region& part) {
  const std::size_t stride = ImageView(image).row_bytes();
  image.pixels = image.row(part.y) + part.x * image.format.pixel_bytes();
  image.size = part.size;
  image.stride = stride;
  return image;
}

/// Between images of one size and format.
inline void copy_pixels(const ImageView& from, const ImageSpan& to) {
  for (int y = 0; y < from.size.height; ++y)
    std::memcpy(to.row(y), from.row(y), from.size.width * from.format.pixel_bytes());
}

}  // namespace weft::detail
