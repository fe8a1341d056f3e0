#include "core/limits.h"

#include "weft/error.h"

namespace weft::detail {

std::string to_string(Size size) {
  return std::to_string(size.width) + "x" + std::to_string(size.height);
}

void check_sides(const std::string& what, Size size, PixelFormat format) {
  if (size.width < 1 || size.height < 1) {
    throw Error(what + " is " + to_string(size) + ", but needs at least one pixel");
  }
  if (size.width > kMaxImageSide || size.height > kMaxImageSide) {
    throw Error(ErrorKind::over_limit, what + " is " + to_string(size) + ", over the limit of " +
                                           std::to_string(kMaxImageSide) + " pixels a side");
  }
  const int most = format.encoding == Encoding::data ? kMaxDataChannels : 4;
  if (format.channels < 1 || format.channels > most) {
    throw Error(what + " has " + std::to_string(format.channels) + " channels, but needs 1 to " +
                std::to_string(most));
  }
  if (format.premultiplied && format.type != ComponentType::f32)
    throw Error(what + " is premultiplied, which only floats may be");
}

void check_image(const std::string& what, Size size, PixelFormat format) {
  check_sides(what, size, format);
  if (std::int64_t{size.width} * size.height > kMaxImagePixels) {
    throw Error(ErrorKind::over_limit, what + " is " + to_string(size) + ", over the limit of " +
                                           std::to_string(kMaxImagePixels) +
                                           " pixels that can be held whole");
  }
}

void check_image(const std::string& what, const ImageView& image) {
  check_image(what, image.size, image.format);
  if (image.pixels == nullptr) throw Error(what + " has a null pointer for its pixels");
  const std::size_t component = image.format.component_bytes();
  if (image.row_bytes() < image.size.width * image.format.pixel_bytes()) {
    throw Error(what + " has a stride of " + std::to_string(image.stride) +
                " bytes, which is less than a row");
  }
  if (image.stride % component != 0 ||
      reinterpret_cast<std::uintptr_t>(image.pixels) % component != 0) {
    throw Error(what + " has a pointer or stride that is not aligned to its components");
  }
}

}  // namespace weft::detail
