#include "io/image/opened.h"

#include <cmath>
#include <utility>

#include "core/regions.h"
#include "io/image/codecs.h"
#include "texture/paging/tiled_image.h"

namespace weft {
namespace detail {
namespace {

/// With only as much decoding as it takes to know what it is.
OpenedImage outline_of(const std::filesystem::path& path, const LoadOptions& options) {
  const Bytes bytes = read_file(path, options);
  Size size;
  Decoded decoded;
  if (as_text(bytes).starts_with("\xFF\xD8\xFF")) {
    decoded = decode_jpeg_corner(bytes, options, size);
    if (options.exif_orientation && decoded.orientation > 4) std::swap(size.width, size.height);
    if (options.as_data) decoded.image.set_encoding(Encoding::data);
  } else {
    decoded = decode_image(bytes, options);
    size = decoded.image.size();
  }
  for (const std::string& warning : decoded.warnings) warn(options, path, warning);
  const ByteSpan profile = options.as_data ? ByteSpan() : decoded.image.profile();
  return {{.size = size,
           .format = decoded.image.format(),
           .tile = size,
           .profile = {profile.begin(), profile.end()}},
          decoded.no_data};
}

}  // namespace

LoadOptions for_later(LoadOptions options) {
  options.warn = {};
  options.execution.work = nullptr;
  options.execution.observer = nullptr;
  options.cache.reset();
  if (!options.confine_to.empty()) options.confine_to = absolute(options.confine_to);
  return options;
}

bool is_tiff_file(const std::filesystem::path& path, const LoadOptions& options) {
  return is_on_disk(path, options) &&
         naming_file(path, [&] { return looks_like_tiff(read_head(path, options)); });
}

OpenedImage open_image_file(const std::filesystem::path& path, const LoadOptions& options) {
  if (!is_on_disk(path, options)) {
    Decoded decoded = read_image_file(path, options);
    return {source_holding(std::move(decoded.image)), decoded.no_data};
  }
  if (is_tiff_file(path, options)) {
    if (auto opened = naming_file(path, [&] { return open_tiff(path, options); }))
      return std::move(*opened);
  }
  OpenedImage opened = naming_file(path, [&] { return outline_of(path, options); });
  opened.source.read = [path, place = absolute(path), later = for_later(options)](
                           int /*level*/, const Region& part) {
    return naming_file(path, [&] {
      Image image = decode_image(read_file(place, later), later).image;
      if (image.size() == part.size) return image;
      if (intersection(part, {.size = image.size()}).size != part.size)
        throw Error("has changed since it was opened");
      return Image(part_of(ImageView(image), part));
    });
  };
  return opened;
}

void warn_of_no_data(const std::filesystem::path& path, std::optional<double> no_data,
                     PixelFormat format, const LoadOptions& options) {
  if (!no_data || format.type == ComponentType::f32) return;
  warn(options, path,
       "marks " + std::to_string(std::llround(*no_data)) +
           " as no data, which integers cannot leave out; taking it as a value");
}

}  // namespace detail

ImageSource open_image(const std::filesystem::path& path, const LoadOptions& options) {
  detail::OpenedImage opened = detail::open_image_file(path, options);
  detail::warn_of_no_data(path, opened.no_data, opened.source.format, options);
  return std::move(opened.source);
}

}  // namespace weft
