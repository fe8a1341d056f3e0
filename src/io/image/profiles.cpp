#include "io/image/profiles.h"

#include <algorithm>
#include <limits>

#include "texture/paging/tiled_image.h"

namespace weft::detail {
namespace {

template <class T>
void complement_inks(const Image& inks, Image& colors) {
  constexpr std::uint32_t kFull = std::numeric_limits<T>::max();
  const int channels = inks.format().channels;
  for (int y = 0; y < inks.height(); ++y) {
    const T* ink = inks.row<T>(y);
    T* rgb = colors.row<T>(y);
    for (int x = 0; x < inks.width(); ++x, ink += channels) {
      for (int k = 0; k < 3; ++k)
        *rgb++ = static_cast<T>(((kFull - ink[k]) * (kFull - ink[3]) + kFull / 2) / kFull);
      if (channels > 4) *rgb++ = ink[4];
    }
  }
}

}  // namespace

void attach_profile(ByteSpan profile, Decoded& decoded) {
  const PixelFormat format = decoded.image.format();
  if (profile.empty() || format.encoding == Encoding::data) return;
  if (const std::string fault = fault_of_profile(profile, format); fault.empty()) {
    decoded.image.set_profile(profile);
  } else {
    decoded.warnings.push_back(fault + "; taking it as sRGB");
  }
}

Image with_profile(Image image, ByteSpan profile) {
  if (image.format().encoding == Encoding::data || std::ranges::equal(image.profile(), profile))
    return image;
  convert_profile(image, profile);
  image.set_profile(profile);
  return image;
}

ImageSource with_profile(ImageSource source, ByteSpan profile) {
  if (std::ranges::equal(source.profile, profile)) return source;
  const Bytes wanted(profile.begin(), profile.end());
  const auto change = [own = source.profile, wanted](Image tile) {
    tile.set_profile(own);
    return with_profile(std::move(tile), wanted);
  };
  const PixelFormat format = change(blank_image({1, 1}, source.format)).format();
  source = changed_source(std::move(source), format, change);
  source.profile = wanted;
  return source;
}

Image inks_to_srgb(const Image& inks, ByteSpan profile) {
  const int extra = inks.format().channels - 4;
  Image colors(inks.size(), {3 + extra, inks.format().type});
  const bool deep = inks.format().type == ComponentType::u16;
  deep ? complement_inks<std::uint16_t>(inks, colors) : complement_inks<std::uint8_t>(inks, colors);
  if (!profile.empty()) convert_inks(inks, profile, colors);
  return colors;
}

}  // namespace weft::detail

weft::Image weft::to_srgb(Image image) {
  return detail::with_profile(std::move(image), {});
}
