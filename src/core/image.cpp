#include "weft/image.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "core/channels.h"
#include "core/limits.h"
#include "core/memory.h"
#include "core/metadata.h"
#include "core/pixels.h"
#include "weft/error.h"

namespace weft {

Image::Image(Size size, PixelFormat format) : size_(size), format_(format) {
  detail::check_image("the image", size, format);
  pixels_ = detail::allocate_pixels(format.pixel_bytes() * size.width * size.height);
}

Image::Image(const ImageView& source) : Image(source.size, source.format) {
  detail::check_image("the image", source);
  set_profile(source.profile);
  if (source.carried != nullptr && source.carried->size == size_)
    carried_ = source.carried->shared_from_this();
  for (int y = 0; y < size_.height; ++y) {
    std::memcpy(row(y), source.row(y), format_.pixel_bytes() * size_.width);
  }
}

Image::Image(const Image& other) : Image(other.empty() ? Image() : Image(ImageView(other))) {}

Image::Image(Image&& other) noexcept
    : size_(std::exchange(other.size_, {})),
      format_(other.format_),
      pixels_(std::move(other.pixels_)),
      profile_(std::move(other.profile_)),
      carried_(std::move(other.carried_)) {}

Image& Image::operator=(Image other) noexcept {
  size_ = other.size_;
  format_ = other.format_;
  pixels_ = std::move(other.pixels_);
  profile_ = std::move(other.profile_);
  carried_ = std::move(other.carried_);
  return *this;
}

const Metadata& Image::metadata() const {
  return detail::metadata_of(*this);
}

void Image::set_metadata(Metadata metadata) {
  carried_ = detail::is_empty(metadata)
                 ? nullptr
                 : std::make_shared<detail::CarriedMetadata>(size_, std::move(metadata));
}

Image convert(const ImageView& image, PixelFormat format) {
  if (image.format == format) return Image(image);
  detail::check_image("the image", image);
  PixelFormat from = image.format;
  PixelFormat to = format;
  std::int64_t width = image.size.width;
  if (!detail::fits_colors(to)) {
    if (from.channels != to.channels)
      throw Error("data of " + std::to_string(to.channels) +
                  " channels can be made only from as many");
    // Each number is then a pixel of its own.
    width *= std::exchange(from.channels, 1);
    to.channels = 1;
    from.encoding = Encoding::data;
  } else if (!detail::fits_colors(from)) {
    return convert(detail::three_channels(image, 0), format);
  }
  Image result(image.size, format);
  if ((from.channels > 2) == (to.channels > 2)) result.set_profile(image.profile);
  Metadata metadata = detail::metadata_of(image);
  if (format.channels != image.format.channels || format.type != image.format.type ||
      (format.encoding == Encoding::srgb) != (image.format.encoding == Encoding::srgb)) {
    metadata.no_data.reset();
    metadata.bands.clear();
  }
  result.set_metadata(std::move(metadata));
  const Isa isa = detail::resolve(Isa::best);
  detail::Colors colors{};
  for (int y = 0; y < image.size.height; ++y) {
    for (std::int64_t x = 0; x < width; x += detail::kBatch) {
      const int count = static_cast<int>(std::min<std::int64_t>(detail::kBatch, width - x));
      detail::decode_pixels[isa](image.row(y) + x * from.pixel_bytes(), from, false, count, colors,
                                 0);
      detail::encode_pixels[isa](colors, count, to, result.row(y) + x * to.pixel_bytes());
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
