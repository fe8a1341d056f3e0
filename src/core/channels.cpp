#include "core/channels.h"

#include <algorithm>
#include <cstring>

#include "core/limits.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

template <class T>
void copy_channels_as(const ImageView& from, int first_from, const ImageSpan& to, int first_to,
                      int count) {
  for (int y = 0; y < from.size.height; ++y) {
    const T* source = from.row<T>(y);
    T* target = to.row<T>(y);
    for (int x = 0; x < from.size.width;
         ++x, source += from.format.channels, target += to.format.channels) {
      for (int k = 0; k < count; ++k) target[first_to + k] = source[first_from + k];
    }
  }
}

}  // namespace

void copy_channels(const ImageView& from, int first_from, const ImageSpan& to, int first_to) {
  const int count = std::min({3, from.format.channels - first_from, to.format.channels - first_to});
  with_component(from.format.type,
                 [&]<class T>(T) { copy_channels_as<T>(from, first_from, to, first_to, count); });
}

void check_picture(const std::string& what, const ImageView& image) {
  check_image(what, image);
  if (fits_colors(image.format)) return;
  throw Error(what + " is data of " + std::to_string(image.format.channels) +
              " channels, but this needs colours, or 1 or 3 channels");
}

double stored_value(const ImageView& image, int x, int y) {
  const std::size_t i = static_cast<std::size_t>(x) * image.format.channels;
  if (image.format.type == ComponentType::u8) return image.row(y)[i];
  return image.format.type == ComponentType::u16 ? image.row<std::uint16_t>(y)[i]
                                                 : double{image.row<float>(y)[i]};
}

Image three_channels(const ImageView& image, int first) {
  Image colors(image.size, {3, image.format.type, Encoding::linear});
  if (first + 3 > image.format.channels)
    std::memset(colors.row(0), 0, ImageView(colors).row_bytes() * colors.height());
  copy_channels(image, first, colors.span(), 0);
  return colors;
}

}  // namespace weft::detail
