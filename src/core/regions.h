#pragma once

// Rectangles of images.

#include <algorithm>
#include <cstring>

#include "weft/image.h"
#include "weft/texture.h"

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

/// The size of the next level.
inline Size halved(Size size) {
  return {(size.width + 1) / 2, (size.height + 1) / 2};
}

/// Measured from the corner of another.
inline Region relative_to(const Region& origin, const Region& part) {
  return {part.x - origin.x, part.y - origin.y, part.size};
}

/// The whole cells of a grid that hold a part of an image, as far as the image goes.
inline Region round_out(const Region& part, Size cell, Size image) {
  const auto up = [](int length, int step) { return (length + step - 1) / step * step; };
  const int x = part.x - part.x % cell.width;
  const int y = part.y - part.y % cell.height;
  return intersection({x,
                       y,
                       {up(part.x + part.size.width - x, cell.width),
                        up(part.y + part.size.height - y, cell.height)}},
                      {.size = image});
}

/// The pixel that stands for `index`. A border is applied after filtering, and clamps here.
inline int wrap_index(int index, int size, Wrap wrap) {
  if (wrap == Wrap::repeat) return (index % size + size) % size;
  if (wrap == Wrap::mirror) {
    const int folded = wrap_index(index, 2 * size, Wrap::repeat);
    return std::min(folded, 2 * size - 1 - folded);
  }
  return std::clamp(index, 0, size - 1);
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
