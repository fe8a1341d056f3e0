#include "core/channels.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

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
  constexpr std::array kByType{copy_channels_as<std::uint8_t>, copy_channels_as<std::uint16_t>,
                               copy_channels_as<float>};
  kByType[static_cast<int>(from.format.type)](
      from, first_from, to, first_to,
      std::min({3, from.format.channels - first_from, to.format.channels - first_to}));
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

void draw_by_groups(PixelFormat format, const glm::vec4& background, const ImageSpan& target,
                    const DrawGroup& draw) {
  if (target.format.channels != format.channels) {
    throw Error("the source is data of " + std::to_string(format.channels) +
                " channels, but the output has " + std::to_string(target.format.channels));
  }
  const float white = std::array{255.0F, 65535.0F, 1.0F}[static_cast<int>(format.type)];
  const auto background_from = [&](int first) {
    const auto at = [&](int k) { return background[std::min(first + k, 3)] / white; };
    return glm::vec4(at(0), at(1), at(2), 1);
  };
  if (fits_colors(format)) {
    ImageSpan colors = target;
    colors.format.encoding = Encoding::linear;
    return draw(0, background_from(0), colors);
  }
  Image drawn(target.size, {3, target.format.type, Encoding::linear});
  for (int first = 0; first < format.channels; first += 3) {
    draw(first / 3, background_from(first), drawn.span());
    copy_channels(drawn, 0, target, first);
  }
}

void as_pictures(std::span<const ImageView> sources, const glm::vec4& background,
                 const ImageSpan& target, const DrawPicture& draw) {
  std::vector<ImageView> views(sources.begin(), sources.end());
  std::vector<Image> parts(sources.size());
  const PixelFormat format = sources.front().format;
  draw_by_groups(format, background, target,
                 [&](int group, const glm::vec4& behind, const ImageSpan& to) {
                   for (std::size_t i = 0; i < sources.size(); ++i) {
                     if (!fits_colors(format))
                       views[i] = parts[i] = three_channels(sources[i], 3 * group);
                     views[i].format.encoding = Encoding::linear;
                   }
                   draw(views, behind, to);
                 });
}

}  // namespace weft::detail
