#include "stream/pictures.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "core/channels.h"
#include "core/metadata.h"
#include "stream/tiled_image.h"

namespace weft::detail {
namespace {

template <class T>
constexpr T kOpaque = std::is_integral_v<T> ? std::numeric_limits<T>::max() : 1;

/// As a T would hold it, if one can.
template <class T>
std::optional<T> stored_as(std::optional<double> value) {
  if (!value) return {};
  if (std::is_integral_v<T> && *value != std::clamp<double>(std::floor(*value), 0, kOpaque<T>))
    return {};
  return static_cast<T>(*value);
}

}  // namespace

Holes holes_of(const ImageSource& source) {
  if (!has_holes(source.metadata)) return Holes::none;
  return source.metadata.no_data && source.format.encoding == Encoding::data ? Holes::by_channel
                                                                             : Holes::by_pixel;
}

PictureSplit::PictureSplit(PixelFormat format, Holes holes, std::optional<double> no_data)
    : holes_(holes),
      no_data_(no_data),
      fits_(fits_colors(format)),
      channels_(format.channels - (format.has_alpha() ? 1 : 0)),
      step_(channels_ == 1 || holes == Holes::by_channel ? 1 : 3),
      picture_(format) {
  picture_.channels = step_ + (format.has_alpha() || holes != Holes::none ? 1 : 0);
  if (format.encoding != Encoding::data) return;
  picture_.encoding = Encoding::linear;
  picture_.bgr &= is_whole();
}

template <class T>
void PictureSplit::extract_with_holes(int picture, const ImageView& image, const ImageView& mask,
                                      const ImageSpan& to) const {
  const int first = first_channel(picture);
  const int count = std::min(step_, channels_ - first);
  const bool own_alpha = image.format.has_alpha();
  const std::optional<T> marker = stored_as<T>(no_data_);
  const int first_marked = holes_ == Holes::by_channel ? first : 0;
  const int end_marked = holes_ == Holes::by_channel ? first + 1 : channels_;
  for (int y = 0; y < image.size.height; ++y) {
    const T* from = image.row<T>(y);
    const std::uint8_t* known = mask.pixels != nullptr ? mask.row(y) : nullptr;
    T* pixel = to.row<T>(y);
    for (int x = 0; x < image.size.width; ++x, from += image.format.channels, pixel += step_ + 1) {
      bool marked = marker.has_value();
      for (int c = first_marked; marked && c < end_marked; ++c) marked = from[c] == *marker;
      bool missing = marked || (known != nullptr && known[x] == 0);
      if constexpr (!std::is_integral_v<T>) {
        for (int c = 0; c < count; ++c) missing |= !std::isfinite(from[first + c]);
      }
      for (int c = 0; c < step_; ++c) pixel[c] = missing || c >= count ? 0 : from[first + c];
      pixel[step_] = missing ? 0 : own_alpha ? from[channels_] : kOpaque<T>;
    }
  }
}

template <class T>
void PictureSplit::insert_with_holes(int picture, const ImageView& drawn,
                                     const MaskedSpan& to) const {
  const int first = first_channel(picture);
  const int count = std::min(step_, channels_ - first);
  const std::optional<T> marker = stored_as<T>(no_data_);
  const T absent = marker.value_or(0);
  for (int y = 0; y < drawn.size.height; ++y) {
    const T* from = drawn.row<T>(y);
    std::uint8_t* known = to.mask.pixels != nullptr ? to.mask.row(y) : nullptr;
    T* pixel = to.pixels.row<T>(y) + first;
    for (int x = 0; x < drawn.size.width; ++x, from += step_ + 1, pixel += channels_) {
      const bool missing = from[step_] == 0;
      if (known != nullptr) known[x] = missing ? 0 : 255;
      bool mistaken = marker && !missing;
      for (int c = 0; c < count; ++c) {
        pixel[c] = missing ? absent : from[c];
        mistaken &= from[c] == absent;
      }
      for (int c = 0; mistaken && c < count; ++c)
        pixel[c] = static_cast<T>(absent > 0 ? absent - 1 : absent + 1);
    }
  }
}

void PictureSplit::extract(int picture, const ImageView& image, const ImageView& mask,
                           const ImageSpan& to) const {
  if (holes_ != Holes::none) {
    return with_component(picture_.type,
                          [&]<class T>(T) { extract_with_holes<T>(picture, image, mask, to); });
  }
  for (int y = 0; first_channel(picture) + step_ > channels_ && y < to.size.height; ++y)
    std::memset(to.row(y), 0, to.size.width * to.format.pixel_bytes());
  copy_channels(image, first_channel(picture), to, 0);
}

void PictureSplit::insert(int picture, const ImageView& drawn, const MaskedSpan& to) const {
  if (holes_ == Holes::none) return copy_channels(drawn, 0, to.pixels, first_channel(picture));
  with_component(picture_.type, [&]<class T>(T) { insert_with_holes<T>(picture, drawn, to); });
}

std::vector<ImageSource> pictures_of(ImageSource source, Holes holes, const TileCache& cache) {
  const PictureSplit split(source.format, holes, source.metadata.no_data);
  if (split.is_whole()) {
    source.format = split.format();
    source.metadata = {};
    return {std::move(source)};
  }
  const auto all = std::make_shared<const TiledImage>(std::move(source), cache);
  const ImageSource& whole = all->source();
  std::vector<ImageSource> pictures;
  for (int picture = 0; picture < split.count(); ++picture) {
    const auto read = [all, split, picture, masked = holes != Holes::none && whole.metadata.mask](
                          int level, const Region& part) {
      Image tile(part.size, split.format());
      split.extract(picture, all->read(level, part),
                    masked ? read_mask(all->source(), level, part) : Image(), tile.span());
      return tile;
    };
    pictures.push_back(
        {.size = whole.size, .format = split.format(), .read = read, .levels = whole.levels});
  }
  return pictures;
}

}  // namespace weft::detail
