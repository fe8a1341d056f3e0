#include "weft/image.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "core/limits.h"
#include "core/memory.h"
#include "core/pixels.h"

namespace weft {

Image::Image(Size size, PixelFormat format) : size_(size), format_(format) {
  detail::check_image("the image", size, format);
  pixels_ = detail::allocate_pixels(format.pixel_bytes() * size.width * size.height);
}

Image::Image(const ImageView& source) : Image(source.size, source.format) {
  detail::check_image("the image", source);
  for (int y = 0; y < size_.height; ++y) {
    std::memcpy(row(y), source.row(y), format_.pixel_bytes() * size_.width);
  }
}

Image::Image(const Image& other) : Image(other.empty() ? Image() : Image(ImageView(other))) {}

Image::Image(Image&& other) noexcept
    : size_(std::exchange(other.size_, {})),
      format_(other.format_),
      pixels_(std::move(other.pixels_)) {}

Image& Image::operator=(Image other) noexcept {
  size_ = other.size_;
  format_ = other.format_;
  pixels_ = std::move(other.pixels_);
  return *this;
}

Image convert(const ImageView& image, PixelFormat format) {
  if (image.format == format) return Image(image);
  detail::check_image("the image", image);
  Image result(image.size, format);
  const Isa isa = detail::resolve(Isa::best);
  detail::Colors colors{};
  for (int y = 0; y < image.size.height; ++y) {
    for (int x = 0; x < image.size.width; x += detail::kBatch) {
      const int count = std::min(detail::kBatch, image.size.width - x);
      detail::decode_pixels[isa](image.row(y) + x * image.format.pixel_bytes(), image.format, false,
                                 count, colors, 0);
      detail::encode_pixels[isa](colors, count, format, result.row(y) + x * format.pixel_bytes());
    }
  }
  return result;
}

float srgb_to_linear(float encoded) {
  return static_cast<float>(encoded <= 0.04045F ? encoded / 12.92
                                                : std::pow((encoded + 0.055) / 1.055, 2.4));
}

float linear_to_srgb(float light) {
  return static_cast<float>(light <= 0.0031308F ? light * 12.92
                                                : 1.055 * std::pow(light, 1 / 2.4) - 0.055);
}

}  // namespace weft
