#include "io/model/derived_maps.h"

#include <algorithm>
#include <array>

namespace weft::detail {
namespace {

using Texel = std::array<std::uint8_t, 4>;

/// An image's stored values as RGBA bytes, stretched to any size by taking the nearest.
class Texels {
 public:
  explicit Texels(const Image& image) : image_(image) {
    if (image.empty()) return;
    if (image.format().type != ComponentType::u8) {
      image_ = convert(image, {image.format().channels, ComponentType::u8, Encoding::srgb});
    }
  }

  [[nodiscard]] Texel at(int x, int y, Size size) const {
    if (image_.empty()) return {255, 255, 255, 255};
    const int channels = image_.format().channels;
    const std::uint8_t* p =
        image_.row(static_cast<int>(std::int64_t{y} * image_.height() / size.height)) +
        std::int64_t{x} * image_.width() / size.width * channels;
    const std::uint8_t alpha = image_.format().has_alpha() ? p[channels - 1] : 255;
    return channels > 2 ? Texel{p[0], p[1], p[2], alpha} : Texel{p[0], p[0], p[0], alpha};
  }

 private:
  Image image_;
};

/// Makes an RGBA image as large as the larger of two, from the texels of both.
template <class Combine>
Image combine(const Image& first, const Image& second, const Combine& combined) {
  const Size size{std::max(first.width(), second.width()),
                  std::max(first.height(), second.height())};
  const Texels a(first);
  const Texels b(second);
  Image result(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x)
      result.row<Texel>(y)[x] = combined(a.at(x, y, size), b.at(x, y, size));
  }
  return result;
}

bool uses_alpha(const Image& image) {
  if (!image.format().has_alpha()) return false;
  const Texels texels(image);
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      if (texels.at(x, y, image.size())[3] != 255) return true;
    }
  }
  return false;
}

}  // namespace

Image with_opacity(const Image& color, const Image& mask) {
  const int channel = uses_alpha(mask) ? 3 : 0;
  return combine(color, mask, [&](Texel rgb, Texel opacity) {
    return Texel{rgb[0], rgb[1], rgb[2], opacity[channel]};
  });
}

}  // namespace weft::detail
