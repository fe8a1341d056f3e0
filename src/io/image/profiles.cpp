#include "io/image/profiles.h"

#include <algorithm>
#include <limits>

#include "core/channels.h"
#include "stream/pictures.h"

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

Image inks_to_srgb(const Image& inks, ByteSpan profile) {
  const int extra = inks.format().channels - 4;
  Image colors(inks.size(), {3 + extra, inks.format().type});
  const bool deep = inks.format().type == ComponentType::u16;
  deep ? complement_inks<std::uint16_t>(inks, colors) : complement_inks<std::uint8_t>(inks, colors);
  if (!profile.empty()) convert_inks(inks, profile, colors);
  return colors;
}

}  // namespace weft::detail

namespace weft {

Image to_srgb(Image image) {
  if (image.format().encoding == Encoding::data || image.profile().empty()) return image;
  Metadata metadata = image.metadata();
  if (metadata.no_data) return read_image(with_profile(ImageSource::holding(std::move(image)), {}));
  detail::convert_profile(image, {});
  image.set_profile({});
  image.set_metadata(std::move(metadata));
  return image;
}

ImageSource with_profile(ImageSource source, std::span<const std::uint8_t> profile) {
  using namespace detail;
  if (source.format.encoding == Encoding::data || std::ranges::equal(source.profile, profile))
    return source;
  if (source.metadata.no_data && !source.metadata.mask) {
    // The value is about to change, so a mask says where it was.
    const ImageSource known = pictures_of(source, Holes::by_pixel, TileCache(0)).front();
    source.metadata.mask = [known](int level, const Region& part) {
      const Image alpha =
          convert(known.read(level, part), {2, ComponentType::u8, Encoding::linear});
      Image mask(part.size, {1});
      copy_channels(alpha, 1, mask.span(), 0);
      return mask;
    };
  }
  source.metadata.no_data.reset();
  const Bytes wanted(profile.begin(), profile.end());
  const auto change = [own = source.profile, wanted](Image tile) {
    tile.set_profile(own);
    convert_profile(tile, wanted);
    return tile;
  };
  const PixelFormat format = change(blank_image({1, 1}, source.format)).format();
  source = changed_source(std::move(source), format, change);
  source.profile = wanted;
  return source;
}

}  // namespace weft
