#include "io/tiff/writer.h"
#include "io/deflate.h"

#include <memory>
#include <optional>

#include "core/regions.h"
#include "io/image/codecs.h"
#include "io/tiff/file.h"
#include "stream/blocks.h"

namespace weft::detail {
namespace {

/// Short of 4 GB, with room for tags and for data that deflate makes larger.
constexpr double kMostClassicBytes = 4e9;

void describe_image(const ImageView& image, bool compressed, const TiffFile& tiff) {
  const PixelFormat format = image.format;
  const bool floats = format.type == ComponentType::f32;
  const bool rgb = format.channels == 3 || (format.channels == 4 && format.has_alpha());
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, image.size.width);
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, image.size.height);
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, format.channels);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8 * static_cast<int>(format.component_bytes()));
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, floats ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, rgb ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  TIFFSetField(tiff, TIFFTAG_COMPRESSION,
               compressed ? COMPRESSION_ADOBE_DEFLATE : COMPRESSION_NONE);
  if (compressed) TIFFSetField(tiff, TIFFTAG_ZIPQUALITY, 1);
  // The predictor for floats is one that many readers lack.
  if (compressed && !floats) TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL);
  const std::vector<std::uint16_t> extras(format.channels - (rgb ? 3 : 1),
                                          !format.has_alpha()    ? EXTRASAMPLE_UNSPECIFIED
                                          : format.premultiplied ? EXTRASAMPLE_ASSOCALPHA
                                                                 : EXTRASAMPLE_UNASSALPHA);
  if (!extras.empty())
    TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, static_cast<int>(extras.size()), extras.data());
  if (!image.profile.empty())
    TIFFSetField(tiff, TIFFTAG_ICCPROFILE, static_cast<std::uint32_t>(image.profile.size()),
                 image.profile.data());
}

template <class T>
void subtract_left_neighbors(Image& tile) {
  const int step = tile.format().channels;
  for (int y = 0; y < tile.height(); ++y) {
    T* row = tile.row<T>(y);
    for (int i = step * tile.width() - 1; i >= step; --i) row[i] -= row[i - step];
  }
}

std::size_t bytes_in(const Image& tile) {
  return ImageView(tile).row_bytes() * tile.height();
}

/// As describe_image() says. libtiff would do it on one thread.
Bytes deflated_tile(Image tile) {
  if (tile.format().type == ComponentType::u8) subtract_left_neighbors<std::uint8_t>(tile);
  if (tile.format().type == ComponentType::u16) subtract_left_neighbors<std::uint16_t>(tile);
  return deflated({tile.row(0), bytes_in(tile)});
}

}  // namespace

Bytes encode_tiff(const ImageView& image) {
  const std::size_t row_bytes = image.size.width * image.format.pixel_bytes();
  const int rows =
      static_cast<int>(std::clamp<std::size_t>((1 << 18) / row_bytes, 1, image.size.height));
  Bytes bytes;
  {
    const TiffFile tiff(bytes,
                        static_cast<double>(row_bytes) * image.size.height > kMostClassicBytes);
    describe_image(image, true, tiff);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, rows);
    for (int top = 0; top < image.size.height; top += rows) {
      // libtiff changes what it is given.
      Image strip(ImageView{image.row(top),
                            {image.size.width, std::min(rows, image.size.height - top)},
                            image.format,
                            image.stride});
      tiff.check(TIFFWriteEncodedStrip(tiff, top / rows, strip.row(0),
                                       static_cast<tmsize_t>(row_bytes * strip.height())) >= 0);
    }
    tiff.check(TIFFWriteDirectory(tiff) != 0);
  }
  return bytes;
}

void save_tiled_tiff(const std::filesystem::path& path, const StreamedPicture& picture,
                     const TiledTiffOptions& options) {
  constexpr Size kTile{kOutputBlock, kOutputBlock};
  const double most_bytes = static_cast<double>(picture.format.pixel_bytes()) *
                            (picture.size.width + kTile.width) *
                            (picture.size.height + kTile.height);
  std::optional<os::ReplacingFile> file;
  std::optional<TiffFile> tiff;
  naming_file(
      path, [&] { tiff.emplace(file.emplace(path), most_bytes > kMostClassicBytes ? "w8" : "w"); });
  describe_image({nullptr, picture.size, picture.format, 0, picture.profile}, options.compressed,
                 *tiff);
  TIFFSetField(*tiff, TIFFTAG_TILEWIDTH, kTile.width);
  TIFFSetField(*tiff, TIFFTAG_TILELENGTH, kTile.height);
  const auto write = [&](const Region& block, void* bytes, std::size_t count) {
    naming_file(path, [&] {
      tiff->check(TIFFWriteRawTile(*tiff, TIFFComputeTile(*tiff, block.x, block.y, 0, 0), bytes,
                                   static_cast<tmsize_t>(count)) >= 0);
    });
  };
  const auto make = [&](const Region& block) -> Delivery {
    Image tile =
        block.size == kTile ? Image(kTile, picture.format) : blank_image(kTile, picture.format);
    picture.draw(block, part_of(tile.span(), {.size = block.size}));
    if (options.compressed)
      return [&write, block, bytes = deflated_tile(std::move(tile))]() mutable {
        write(block, bytes.data(), bytes.size());
      };
    return [&write, block, tile = std::move(tile)]() mutable {
      write(block, tile.row(0), bytes_in(tile));
    };
  };
  for_each_block(picture.size, options.strip, Workers(options.execution), options.progress, make);
  naming_file(path, [&] {
    tiff->check(TIFFWriteDirectory(*tiff) != 0);
    tiff.reset();
    file->commit();
  });
}

}  // namespace weft::detail
