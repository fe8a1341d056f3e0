#include "io/image/opened.h"

#include <utility>

#include "core/access.h"
#include "core/regions.h"
#include "io/image/codecs.h"
#include "io/metadata/side_files.h"
#include "stream/tile_store.h"

namespace weft {
namespace detail {
namespace {

/// The pixels that had to be decoded to learn what a file is. They wait in the cache, if it has
/// room, for the first read.
class FirstDecoding {
 public:
  FirstDecoding(Image image, const TileCache& cache)
      : store_(Access::store(cache)), key_{store_->new_owner(), 0, 0, 0} {
    const std::size_t bytes = ImageView(image).row_bytes() * image.height();
    store_->get(key_, {bytes, 0, [&] { return std::make_shared<Image>(std::move(image)); }});
  }
  FirstDecoding(const FirstDecoding&) = delete;
  FirstDecoding& operator=(const FirstDecoding&) = delete;
  ~FirstDecoding() { store_->forget(key_.owner); }

  /// Empty if they have gone.
  Image take() {
    const TileStore::Held held = taken_.exchange(true) ? nullptr : store_->find(key_);
    if (!held) return {};
    store_->forget(key_.owner);
    return std::move(*std::const_pointer_cast<Image>(std::static_pointer_cast<const Image>(held)));
  }

 private:
  std::shared_ptr<TileStore> store_;
  TileKey key_;
  std::atomic<bool> taken_ = false;
};

/// A file that can only be decoded whole, with as little decoding now as tells what it is.
ImageSource open_whole(const std::filesystem::path& path, const LoadOptions& options) {
  const Bytes bytes = read_file(path, options);
  Size size;
  const bool jpeg = as_text(bytes).starts_with("\xFF\xD8\xFF");
  Decoded decoded = jpeg ? as_asked(decode_jpeg_corner(bytes, options, size), options)
                         : decode_bytes(bytes, options);
  if (jpeg && options.exif_orientation && decoded.orientation > 4)
    std::swap(size.width, size.height);
  for (const std::string& warning : decoded.warnings) warn(options, path, warning);
  Image& image = decoded.image;
  if (!jpeg) size = image.size();
  ImageSource source{.size = size,
                     .format = image.format(),
                     .tile = size,
                     .profile = {image.profile().begin(), image.profile().end()},
                     .metadata = std::move(decoded.metadata)};
  std::shared_ptr<FirstDecoding> first;
  if (!jpeg && options.cache)
    first = std::make_shared<FirstDecoding>(std::move(image), *options.cache);
  source.read = [path, place = absolute(path), later = for_later(options), first](
                    int /*level*/, const Region& part) {
    return naming_file(path, [&] {
      Image whole = first ? first->take() : Image();
      if (whole.empty()) whole = decode_bytes(read_file(place, later), later).image;
      if (whole.size() == part.size) return whole;
      if (intersection(part, {.size = whole.size()}).size != part.size)
        throw Error("has changed since it was opened");
      return Image(part_of(ImageView(whole), part));
    });
  };
  take_side_files(path, options, decoded.orientation, source);
  return source;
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

}  // namespace detail

ImageSource open_image(const std::filesystem::path& path, const LoadOptions& options) {
  using namespace detail;
  if (!is_on_disk(path, options)) return ImageSource::holding(load_image(path, options));
  return loading(path, options, [&] {
    std::optional<ImageSource> source;
    if (looks_like_tiff(read_head(path, options))) source = open_tiff(path, options);
    if (!source) return open_whole(path, options);
    take_side_files(path, options, 1, *source);
    return std::move(*source);
  });
}

}  // namespace weft
