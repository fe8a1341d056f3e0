// What the decoders share in filling an image.

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "core/limits.h"
#include "io/image/codecs.h"

namespace weft::detail {
namespace {

/// Calls `visit` with each colour component and its pixel's alpha.
template <class T, class Visit>
void for_each_color(Image& image, const Visit& visit) {
  const int colors = image.format().channels - 1;
  for (int y = 0; y < image.height(); ++y) {
    T* pixel = image.row<T>(y);
    for (int x = 0; x < image.width(); ++x, pixel += colors + 1) {
      for (int k = 0; k < colors; ++k) visit(pixel[k], pixel[colors]);
    }
  }
}

template <class T>
void divide_by_alpha(Image& image) {
  constexpr std::uint32_t kWhite = std::numeric_limits<T>::max();
  for_each_color<T>(image, [](T& color, std::uint32_t alpha) {
    if (alpha > 0)
      color = static_cast<T>((std::min<std::uint32_t>(color, alpha) * kWhite + alpha / 2) / alpha);
  });
}

}  // namespace

Size checked_size(std::int64_t width, std::int64_t height, const Limits& limits,
                  std::int64_t channels) {
  const std::string claim = "is " + std::to_string(width) + "x" + std::to_string(height) +
                            " pixels" +
                            (channels > 4 ? " of " + std::to_string(channels) + " channels" : "");
  if (width < 1 || height < 1 || channels < 1) throw Error(claim + ", so it is not an image");
  if (width > kMaxImageSide || height > kMaxImageSide)
    throw Error(ErrorKind::over_limit,
                claim + ", over the limit of " + std::to_string(kMaxImageSide) + " a side");
  if (channels > kMaxDataChannels)
    throw Error(ErrorKind::over_limit,
                claim + ", over the limit of " + std::to_string(kMaxDataChannels) + " channels");
  if (width * height * ((channels + 3) / 4) > limits.pixels) {
    throw Error(ErrorKind::over_limit, claim + ", over the limit of " +
                                           std::to_string(limits.pixels) +
                                           " (--max-pixels, or Limits::pixels)");
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

Image blank_image(Size size, PixelFormat format) {
  Image image(size, format);
  std::memset(image.row(0), 0, ImageView(image).row_bytes() * size.height);
  return image;
}

void take_as_premultiplied(Image& image) {
  if (!image.format().has_alpha()) return;
  if (image.format().type == ComponentType::u8) return divide_by_alpha<std::uint8_t>(image);
  if (image.format().type == ComponentType::u16) return divide_by_alpha<std::uint16_t>(image);
  bool glows = false;
  for_each_color<float>(image,
                        [&](float color, float alpha) { glows |= !(alpha > 0) && color != 0; });
  if (glows) {
    ImageView view = image;
    view.format.premultiplied = true;
    image = Image(view);
  } else {
    for_each_color<float>(image,
                          [](float& color, float alpha) { color = alpha > 0 ? color / alpha : 0; });
  }
}

void fill_unused_alpha(Image& image) {
  if (!image.format().has_alpha()) return;
  const std::size_t step = image.format().channels;
  const std::span<std::uint8_t> values(image.row(0), step * image.width() * image.height());
  for (std::size_t i = step - 1; i < values.size(); i += step) {
    if (values[i] != values[step - 1]) return;
  }
  for (std::size_t i = step - 1; i < values.size(); i += step) values[i] = 255;
}

float half_to_float(std::uint16_t bits) {
  const int exponent = bits >> 10 & 31;
  const int fraction = bits & 1023;
  const float special = fraction == 0 ? HUGE_VALF : NAN;
  const float size = exponent == 31
                         ? special
                         : std::ldexp(static_cast<float>(fraction + (exponent > 0 ? 1024 : 0)),
                                      std::max(exponent, 1) - 25);
  return bits >> 15 != 0 ? -size : size;
}

}  // namespace weft::detail
