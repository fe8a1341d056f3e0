// A TIFF as an ImageSource.

#include <memory>
#include <mutex>

#include "core/regions.h"
#include "core/workers.h"
#include "io/image/opened.h"
#include "io/tiff/decoder.h"

namespace weft::detail {
namespace {

/// The whole units that hold a part.
Region units_around(const Region& part, Size unit, Size image) {
  const int x = part.x - part.x % unit.width;
  const int y = part.y - part.y % unit.height;
  return intersection({x,
                       y,
                       {ceil_div(part.x + part.size.width - x, unit.width) * unit.width,
                        ceil_div(part.y + part.size.height - y, unit.height) * unit.height}},
                      {.size = image});
}

/// Reads for many threads at once, each through its own handle.
class TiffReader {
 public:
  TiffReader(const std::filesystem::path& path, const LoadOptions& options)
      : path_(path), place_(std::filesystem::absolute(path)), options_(for_later(options)) {}

  /// The file's directories that hold its levels.
  std::vector<tdir_t> directories{0};

  /// A descriptor is held only with a handle, and few of those are kept, since a survey may have
  /// more files than a process can have open.
  struct Handle {
    Handle(const std::filesystem::path& path, const LoadOptions& options)
        : file(open_file(path, options)), tiff(file, "r") {}

    os::File file;
    TiffFile tiff;
  };

  [[nodiscard]] Decoded decode(const TiffFile& tiff, const Region& part) const {
    const Region units = units_around(part, tiff_unit(tiff), tiff_size(tiff));
    Decoded decoded = read_tiff_part(tiff, units, options_.limits);
    Image& image = decoded.image;
    if (units.size != part.size)
      image = Image(part_of(ImageView(image), {part.x - units.x, part.y - units.y, part.size}));
    if (options_.as_data) {
      image.set_encoding(Encoding::data);
    } else if (decoded.premultiplied && image.format().type == ComponentType::f32) {
      // Only the whole image could tell whether dividing by alpha loses anything.
      ImageView view = image;
      view.format.premultiplied = true;
      image = Image(view);
    } else if (decoded.premultiplied) {
      take_as_premultiplied(image);
    }
    return decoded;
  }

  Image read(int level, const Region& part) {
    return naming_file(path_, [&] {
      std::unique_ptr<Handle> handle = take(directories[level]);
      const TiffFile& tiff = handle->tiff;
      Image image = decode(tiff, part).image;
      // With few tiles, opening it again costs little.
      if ((TIFFIsTiled(tiff) != 0 ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff)) > 4096) {
        const std::lock_guard lock(mutex_);
        idle_.push_back(std::move(handle));
      }
      return image;
    });
  }

 private:
  std::unique_ptr<Handle> take(tdir_t directory) {
    {
      const std::lock_guard lock(mutex_);
      for (auto idle = idle_.begin(); idle != idle_.end(); ++idle) {
        if (TIFFCurrentDirectory((*idle)->tiff) != directory) continue;
        std::unique_ptr<Handle> handle = std::move(*idle);
        idle_.erase(idle);
        return handle;
      }
    }
    auto handle = std::make_unique<Handle>(place_, options_);
    handle->tiff.check(directory == 0 || TIFFSetDirectory(handle->tiff, directory) != 0);
    return handle;
  }

  std::filesystem::path path_, place_;
  LoadOptions options_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Handle>> idle_;
};

/// Enough units to be worth a call.
Size tile_of(const TiffFile& tiff) {
  const Size unit = tiff_unit(tiff);
  const Size least = TIFFIsTiled(tiff) != 0 ? Size{256, 256} : Size{1024, 64};
  return units_around({.size = least}, unit, tiff_size(tiff)).size;
}

/// Those that halve it again and again, as far as they go.
void find_overviews(const TiffFile& tiff, Size size, std::vector<tdir_t>& directories) {
  for (tdir_t directory = 1; directory < 64 && TIFFSetDirectory(tiff, directory) != 0;
       ++directory) {
    const Size half{ceil_div(size.width, 2), ceil_div(size.height, 2)};
    if (tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE) != FILETYPE_REDUCEDIMAGE ||
        tiff_size(tiff) != half)
      continue;
    directories.push_back(directory);
    size = half;
  }
}

}  // namespace

std::optional<OpenedImage> open_tiff(const std::filesystem::path& path,
                                     const LoadOptions& options) {
  const TiffReader::Handle handle(path, options);
  const TiffFile& tiff = handle.tiff;
  const int orientation = tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION);
  if (options.exif_orientation && orientation != ORIENTATION_TOPLEFT) return {};

  const auto reader = std::make_shared<TiffReader>(path, options);
  Decoded corner = reader->decode(tiff, {.size = {1, 1}});
  OpenedImage opened{
      .source = {.size = tiff_size(tiff), .format = corner.image.format(), .tile = tile_of(tiff)},
      .no_data = corner.no_data,
      .is_tiff = true,
      .compressed = tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_NONE,
      .to_world = tiff.to_world()};
  ImageSource& source = opened.source;
  add_tiff_facts(tiff, corner);
  for (const std::string& warning : corner.warnings) warn(options, path, warning);
  if (!options.as_data)
    source.profile.assign(corner.image.profile().begin(), corner.image.profile().end());
  if (options.use_overviews) find_overviews(tiff, source.size, reader->directories);
  if (options.use_overviews && reader->directories.size() == 1)
    warn(options, path, "has no overview of half its size; making the coarser levels anew");
  source.levels = static_cast<int>(reader->directories.size());
  source.read = [reader](int level, const Region& part) { return reader->read(level, part); };
  return opened;
}

}  // namespace weft::detail
