// A TIFF as an ImageSource.

#include <memory>
#include <mutex>

#include "core/regions.h"
#include "io/image/opened.h"
#include "io/tiff/decoder.h"
#include "os/fork.h"

namespace weft::detail {
namespace {

Image cropped(Image image, const Region& part) {
  return image.size() == part.size ? std::move(image) : Image(part_of(ImageView(image), part));
}

/// Reads for many threads at once, each through its own handle.
class TiffReader {
 public:
  TiffReader(const std::filesystem::path& path, const LoadOptions& options,
             std::optional<double> no_data)
      : path_(path),
        place_(std::filesystem::absolute(path)),
        options_(for_later(options)),
        no_data_(no_data) {}

  /// A descriptor is held only with a handle, and few of those are kept, since a survey may have
  /// more files than a process can have open.
  struct Handle {
    Handle(const std::filesystem::path& path, const LoadOptions& options)
        : file(open_file(path, options)), tiff(file, "r") {}

    os::File file;
    TiffFile tiff;
  };

  [[nodiscard]] Decoded decode(const TiffFile& tiff, const Region& part) const {
    const Region units = round_out(part, tiff_unit(tiff), tiff_size(tiff));
    Decoded decoded = read_tiff_part(tiff, units, no_data_, options_);
    Image& image = decoded.image;
    image = cropped(std::move(image), relative_to(units, part));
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

  [[nodiscard]] Image decode_mask(const TiffFile& tiff, const Region& part) const {
    const Region units = round_out(part, tiff_unit(tiff), tiff_size(tiff));
    return cropped(read_tiff_mask(tiff, units, no_data_, options_.limits),
                   relative_to(units, part));
  }

  /// `size` is what the directory's was when the file was opened.
  Image read(tdir_t directory, Size size, const Region& part, bool mask) {
    return naming_file(path_, [&] {
      std::unique_ptr<Handle> handle = take(directory);
      const TiffFile& tiff = handle->tiff;
      if (tiff_size(tiff) != size) throw Error("has changed since it was opened");
      Image image = mask ? decode_mask(tiff, part) : decode(tiff, part).image;
      // With few tiles, opening it again costs little.
      if ((TIFFIsTiled(tiff) != 0 ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff)) > 4096) {
        Idle& idle = *idle_;
        const std::lock_guard lock(idle.mutex);
        idle.handles.push_back(std::move(handle));
      }
      return image;
    });
  }

 private:
  struct Idle {
    std::mutex mutex;
    std::vector<std::unique_ptr<Handle>> handles;
  };

  std::unique_ptr<Handle> take(tdir_t directory) {
    {
      Idle& idle = *idle_;
      const std::lock_guard lock(idle.mutex);
      for (auto each = idle.handles.begin(); each != idle.handles.end(); ++each) {
        if (TIFFCurrentDirectory((*each)->tiff) != directory) continue;
        std::unique_ptr<Handle> handle = std::move(*each);
        idle.handles.erase(each);
        return handle;
      }
    }
    auto handle = std::make_unique<Handle>(place_, options_);
    handle->tiff.check(directory == 0 || TIFFSetDirectory(handle->tiff, directory) != 0);
    return handle;
  }

  std::filesystem::path path_, place_;
  LoadOptions options_;
  std::optional<double> no_data_;
  os::PerProcess<Idle> idle_;
};

/// Enough units to be worth a call.
Size tile_of(const TiffFile& tiff) {
  const Size unit = tiff_unit(tiff);
  const Size least = TIFFIsTiled(tiff) != 0 ? Size{256, 256} : Size{1024, 64};
  return round_out({.size = least}, unit, tiff_size(tiff)).size;
}

}  // namespace

std::optional<ImageSource> open_tiff(const std::filesystem::path& path,
                                     const LoadOptions& options) {
  const TiffReader::Handle handle(path, options);
  const TiffFile& tiff = handle.tiff;
  const int orientation = tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION);
  if (options.exif_orientation && orientation != ORIENTATION_TOPLEFT) return {};
  const TiffContents contents{TiffFile(handle.file, "r")};
  const auto reader = std::make_shared<TiffReader>(path, options, contents.no_data);
  Decoded corner = reader->decode(tiff, {.size = {1, 1}});
  contents.describe(corner);
  for (const std::string& warning : corner.warnings) warn(options, path, warning);
  if (options.use_overviews && contents.levels.size() == 1)
    warn(options, path, "has no overview of half its size; making the coarser levels anew");
  const auto reading = [&](const std::vector<tdir_t>& directories, bool mask) {
    return [reader, directories, mask, whole = tiff_size(tiff)](int level, const Region& part) {
      Size size = whole;
      for (int k = 0; k < level; ++k) size = halved(size);
      return reader->read(directories[level], size, part, mask);
    };
  };
  const ByteSpan profile = options.as_data ? ByteSpan() : corner.image.profile();
  if (!contents.masks.empty()) corner.metadata.mask = reading(contents.masks, true);
  return ImageSource{.size = tiff_size(tiff),
                     .format = corner.image.format(),
                     .read = reading(contents.levels, false),
                     .tile = tile_of(tiff),
                     .levels = options.use_overviews ? static_cast<int>(contents.levels.size()) : 1,
                     .profile = {profile.begin(), profile.end()},
                     .metadata = std::move(corner.metadata)};
}

}  // namespace weft::detail
