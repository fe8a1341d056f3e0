#include <cstring>

#include "core/limits.h"
#include "core/metadata.h"
#include "io/image/codecs.h"

namespace weft::detail {

namespace {

/// One of the eight ways in which EXIF says that an image may be stored.
struct Orientation {
  explicit Orientation(int number)
      : transposed(number >= 5),
        from_right(number == 2 || number == 3 || number >= 7),
        from_bottom(number == 3 || number == 4 || number == 6 || number == 7) {}

  [[nodiscard]] Image upright(const Image& image) const {
    Image turned(transposed ? Size{image.height(), image.width()} : image.size(), image.format());
    turned.set_profile(image.profile());
    const std::size_t bytes = image.format().pixel_bytes();
    for (int y = 0; y < turned.height(); ++y) {
      if (!transposed && !from_right) {
        std::memcpy(turned.row(y), image.row(image.height() - 1 - y), bytes * image.width());
        continue;
      }
      for (int x = 0; x < turned.width(); ++x) {
        const int column = transposed ? y : x;
        const int row = transposed ? x : y;
        std::memcpy(turned.row(y) + x * bytes,
                    image.row(from_bottom ? image.height() - 1 - row : row) +
                        (from_right ? image.width() - 1 - column : column) * bytes,
                    bytes);
      }
    }
    return turned;
  }

  [[nodiscard]] Affine to_upright(Size stored) const {
    const Affine mirrored =
        Affine::scaling({from_right ? -1 : 1, from_bottom ? -1 : 1}, center_of(stored));
    return transposed ? mirrored.then({.linear = {0, 1, 1, 0}}) : mirrored;
  }

  bool transposed, from_right, from_bottom;
};

}  // namespace

Image upright(Image image, int orientation) {
  return orientation < 2 || orientation > 8 ? std::move(image)
                                            : Orientation(orientation).upright(image);
}

Affine to_upright(int orientation, Size upright_size) {
  if (orientation < 2 || orientation > 8) return {};
  const Orientation turn(orientation);
  return turn.to_upright(turn.transposed ? Size{upright_size.height, upright_size.width}
                                         : upright_size);
}

void turn_upright(Decoded& decoded) {
  if (decoded.orientation < 2 || decoded.orientation > 8) return;
  const Orientation orientation(decoded.orientation);
  const Size stored = decoded.image.size();
  decoded.image = orientation.upright(decoded.image);
  Metadata& metadata = decoded.metadata =
      moved(std::move(decoded.metadata), orientation.to_upright(stored));
  if (metadata.mask)
    metadata.mask = mask_holding(orientation.upright(metadata.mask(0, {.size = stored})));
}

}  // namespace weft::detail
