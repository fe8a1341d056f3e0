#include "io/tiff/writer.h"

#include <cmath>
#include <mutex>

#include "core/channels.h"
#include "io/metadata/exif.h"
#include "io/metadata/geotiff.h"
#include "io/tiff/file.h"
#include "io/tiff/overviews.h"
#include "io/tiff/packing.h"
#include "stream/sink.h"

namespace weft::detail {
namespace {

/// libtiff writes one image after another, so the tiles of the mask and the overviews wait here
/// until the first image is done. It is in memory, or else in a scratch file.
class TileSpool {
 public:
  /// Level, whether it is the mask's, and the tile's number.
  using Key = std::tuple<int, bool, std::uint32_t>;

  explicit TileSpool(std::optional<std::filesystem::path> folder) : folder_(std::move(folder)) {}

  void add(const Key& key, Bytes bytes) {
    const std::lock_guard lock(mutex_);
    Tile& tile = tiles_[key] = {end_, bytes.size(), {}};
    constexpr std::uint64_t kMostInMemory = 1 << 25;
    if (folder_ && end_ > kMostInMemory) {
      if (!file_) file_ = os::File::scratch(*folder_);
      file_->write_at(end_, bytes);
    } else {
      tile.bytes = std::move(bytes);
    }
    end_ += tile.size;
  }

  Bytes take(const Key& key) {
    Tile& tile = tiles_.at(key);
    if (tile.bytes.size() == tile.size) return std::move(tile.bytes);
    Bytes bytes(tile.size);
    if (file_->read_at(tile.offset, bytes) < bytes.size())
      throw Error(ErrorKind::io, "cannot be written: its scratch file is cut short");
    return bytes;
  }

 private:
  struct Tile {
    std::uint64_t offset;
    std::size_t size;
    Bytes bytes;
  };

  std::optional<std::filesystem::path> folder_;
  std::mutex mutex_;
  std::optional<os::File> file_;
  std::map<Key, Tile> tiles_;
  std::uint64_t end_ = 0;
};

TiffPacking packing_for(const ImageSource& source, const SaveOptions& options) {
  const bool tiled = options.overviews || !pixels_in_memory(source);
  const std::size_t rows = (1 << 18) / (source.size.width * source.format.pixel_bytes());
  const Size strip{source.size.width,
                   static_cast<int>(std::clamp<std::size_t>(rows, 1, source.size.height))};
  const bool floats = source.format.type == ComponentType::f32;
  // Many readers lack the predictor for floats, but none of the mapping tools that want overviews.
  const int predictor = !options.compress || (floats && !options.overviews) ? PREDICTOR_NONE
                        : floats ? PREDICTOR_FLOATINGPOINT
                                 : PREDICTOR_HORIZONTAL;
  return {tiled ? Size{kOutputBlock, kOutputBlock} : strip, tiled, options.compress, predictor};
}

/// Pixels without a mask are missing by their alpha, or if all their channels are no-data.
Image mask_from_values(const Image& pixels, std::optional<double> no_data) {
  Image mask(pixels.size(), {1});
  const int channels = pixels.format().channels;
  with_component(pixels.format().type, [&]<class T>(T) {
    const T* pixel = pixels.row<T>(0);
    const auto missing = [&](double value) { return std::isnan(value) || value == no_data; };
    for (std::uint8_t& known : std::span(mask.row(0), pixels.width() * pixels.height())) {
      const bool clear = pixels.format().has_alpha() && pixel[channels - 1] == 0;
      known = clear || std::all_of(pixel, pixel + channels, missing) ? 0 : 255;
      pixel += channels;
    }
  });
  return mask;
}

class TiffWriter {
 public:
  TiffWriter(const ImageSource& source, const SaveOptions& options, std::filesystem::path name)
      : source_(source),
        options_(options),
        name_(std::move(name)),
        packing_(packing_for(source, options)),
        levels_(options.overviews ? Overviews::sizes_for(source.size) : std::vector{source.size}) {}

  [[nodiscard]] bool needs_bigtiff() const {
    // As if nothing could be compressed, with room for tags and for what deflate makes larger.
    double most = 0;
    for (const Size size : levels_) {
      most += (static_cast<double>(source_.format.pixel_bytes()) + 0.125) *
              (size.width + kOutputBlock) * (size.height + kOutputBlock);
    }
    return most > 4e9;
  }

  void write(TiffFile& tiff, TileSpool& spool) const {
    naming_output(name_, [&] {
      describe(tiff, 0, false);
      add_metadata(tiff);
    });
    write_first_image(tiff, spool);
    naming_output(name_, [&] {
      tiff.check(TIFFWriteDirectory(tiff) != 0);
      for (int level = 0; level < std::ssize(levels_); ++level) {
        if (level > 0) write_spooled(tiff, spool, level, false);
        if (source_.metadata.mask) write_spooled(tiff, spool, level, true);
      }
    });
  }

 private:
  void describe(const TiffFile& tiff, int level, bool mask) const {
    const PixelFormat format = mask ? PixelFormat{1} : source_.format;
    const bool rgb = (format.channels == 3 || (format.channels == 4 && format.has_alpha())) &&
                     // Mapping tools would show any three bands that are called so as a picture.
                     !(format.encoding == Encoding::data && options_.overviews);
    if (level > 0 || mask)
      TIFFSetField(tiff, TIFFTAG_SUBFILETYPE,
                   (level > 0 ? FILETYPE_REDUCEDIMAGE : 0) | (mask ? FILETYPE_MASK : 0));
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, levels_[level].width);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, levels_[level].height);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, format.channels);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE,
                 mask ? 1 : 8 * static_cast<int>(format.component_bytes()));
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT,
                 format.type == ComponentType::f32 ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC,
                 mask  ? PHOTOMETRIC_MASK
                 : rgb ? PHOTOMETRIC_RGB
                       : PHOTOMETRIC_MINISBLACK);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION,
                 packing_.compressed ? COMPRESSION_ADOBE_DEFLATE : COMPRESSION_NONE);
    if (!mask && packing_.predictor != PREDICTOR_NONE)
      TIFFSetField(tiff, TIFFTAG_PREDICTOR, packing_.predictor);
    if (packing_.tiled) {
      TIFFSetField(tiff, TIFFTAG_TILEWIDTH, packing_.chunk.width);
      TIFFSetField(tiff, TIFFTAG_TILELENGTH, packing_.chunk.height);
    } else {
      TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, packing_.chunk.height);
    }
    const std::vector<std::uint16_t> extras(format.channels - (rgb ? 3 : 1),
                                            !format.has_alpha()    ? EXTRASAMPLE_UNSPECIFIED
                                            : format.premultiplied ? EXTRASAMPLE_ASSOCALPHA
                                                                   : EXTRASAMPLE_UNASSALPHA);
    if (!extras.empty())
      TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, static_cast<int>(extras.size()), extras.data());
  }

  void add_metadata(TiffFile& tiff) const {
    const Metadata& metadata = source_.metadata;
    if (!source_.profile.empty() && source_.format.encoding != Encoding::data)
      TIFFSetField(tiff, TIFFTAG_ICCPROFILE, static_cast<std::uint32_t>(source_.profile.size()),
                   source_.profile.data());
    if (metadata.resolution) {
      TIFFSetField(tiff, TIFFTAG_XRESOLUTION, metadata.resolution->x);
      TIFFSetField(tiff, TIFFTAG_YRESOLUTION, metadata.resolution->y);
      TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
    }
    if (!metadata.xmp.empty())
      TIFFSetField(tiff, TIFFTAG_XMLPACKET, static_cast<std::uint32_t>(metadata.xmp.size()),
                   metadata.xmp.data());
    const Ifd exif = exif_for(metadata, source_.size);
    for (const std::uint16_t tag : kDescriptiveTags) {
      if (const std::string text = exif.text(tag); !text.empty())
        TIFFSetField(tiff, tag, text.c_str());
    }
    for (const Ifd& child : exif.children)
      TIFFSetField(tiff, child.pointer_tag, tiff.append(child));
    tiff.set_unknown_tags(geotiff_tags(metadata));
  }

  [[nodiscard]] std::uint32_t index_of(int level, glm::ivec2 place) const {
    return place.y * ceil_div(levels_[level].width, packing_.chunk.width) + place.x;
  }

  void put(const TiffFile& tiff, std::uint32_t index, Bytes bytes) const {
    tiff.check((packing_.tiled ? TIFFWriteRawTile : TIFFWriteRawStrip)(
                   tiff, index, bytes.data(), static_cast<tmsize_t>(bytes.size())) >= 0);
  }

  /// With the values that the file is to hold.
  [[nodiscard]] MaskedTile stored_tile(Size size, const FillBlock& fill) const {
    const Metadata& metadata = source_.metadata;
    MaskedTile tile{Image(size, source_.format), metadata.mask ? Image(size, {1}) : Image()};
    fill({tile.pixels.span(), tile.mask.span()});
    PixelFormat format = source_.format;
    if (std::exchange(format.bgr, false) && fits_colors(format))
      tile.pixels = convert(tile.pixels, format);
    if (tile.mask.empty() && levels_.size() > 1)
      tile.mask = mask_from_values(tile.pixels, metadata.no_data);
    if (format.type == ComponentType::f32 && metadata.no_data && !std::isnan(*metadata.no_data)) {
      std::ranges::replace_if(
          std::span(tile.pixels.row<float>(0),
                    std::size_t{1} * format.channels * size.width * size.height),
          [](float value) { return std::isnan(value); }, static_cast<float>(*metadata.no_data));
    }
    return tile;
  }

  void write_first_image(const TiffFile& tiff, TileSpool& spool) const {
    const auto keep = [&](int level, glm::ivec2 place, const MaskedTile& tile) {
      naming_output(name_, [&] {
        if (level > 0)
          spool.add({level, false, index_of(level, place)}, packing_.pack(tile.pixels));
        if (source_.metadata.mask)
          spool.add({level, true, index_of(level, place)}, packing_.pack_mask(tile.mask));
      });
    };
    const bool by_channel = source_.format.encoding == Encoding::data && !source_.metadata.mask;
    Overviews overviews(levels_, by_channel ? source_.metadata.no_data : std::nullopt, keep);
    const auto take = [&](const Region& block, const FillBlock& fill) -> Delivery {
      const MaskedTile tile = stored_tile(block.size, fill);
      const glm::ivec2 place(block.x / packing_.chunk.width, block.y / packing_.chunk.height);
      keep(0, place, tile);
      overviews.add(place, tile);
      return [&, index = index_of(0, place), bytes = packing_.pack(tile.pixels)]() mutable {
        naming_output(name_, [&] { put(tiff, index, std::move(bytes)); });
      };
    };
    for_each_block(source_, packing_.chunk, Workers(options_.execution), take);
  }

  void write_spooled(const TiffFile& tiff, TileSpool& spool, int level, bool mask) const {
    describe(tiff, level, mask);
    const std::uint32_t count =
        index_of(level, {0, ceil_div(levels_[level].height, packing_.chunk.height)});
    for (std::uint32_t index = 0; index < count; ++index) {
      check_cancelled();
      put(tiff, index, spool.take({level, mask, index}));
    }
    tiff.check(TIFFWriteDirectory(tiff) != 0);
  }

  const ImageSource& source_;
  const SaveOptions& options_;
  /// Empty for memory.
  std::filesystem::path name_;
  TiffPacking packing_;
  std::vector<Size> levels_;
};

}  // namespace

Bytes encode_tiff(const ImageSource& source, const SaveOptions& options) {
  const TiffWriter writer(source, options, {});
  Bytes bytes;
  {
    TiffFile tiff(bytes, writer.needs_bigtiff());
    TileSpool spool({});
    writer.write(tiff, spool);
  }
  return bytes;
}

void save_tiff(const std::filesystem::path& path, const ImageSource& source,
               const SaveOptions& options) {
  std::optional<os::ReplacingFile> file;
  naming_output(path, [&] { file.emplace(path); });
  if (file->size()) {
    const TiffWriter writer(source, options, path);
    std::optional<TiffFile> tiff;
    naming_output(path, [&] { tiff.emplace(*file, writer.needs_bigtiff() ? "w8" : "w"); });
    TileSpool spool(path.parent_path());
    writer.write(*tiff, spool);
  } else {
    // A pipe cannot be gone back over.
    const Bytes bytes = encode_tiff(source, options);
    naming_output(path, [&] { file->write(bytes); });
  }
  naming_output(path, [&] { file->commit(); });
}

}  // namespace weft::detail
