// TIFF's many layouts of samples, and what they stand for.

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "io/image/profiles.h"
#include "io/image/tiff_file.h"

namespace weft::detail {
namespace {

/// Reads the samples of the current image into one of ours, whatever they mean.
class TiffSamples {
 public:
  explicit TiffSamples(const TiffFile& tiff)
      : tiff_(tiff),
        bits_(tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE)),
        kind_(tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT)),
        channels_(tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL)),
        planar_(tiff.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE) {
    if (kind_ == SAMPLEFORMAT_VOID) kind_ = SAMPLEFORMAT_UINT;
    const bool whole_bytes = bits_ >= 8 && bits_ <= 64 && std::has_single_bit(unsigned{bits_});
    if (!(kind_ == SAMPLEFORMAT_UINT  ? (bits_ >= 1 && bits_ <= 16) || whole_bytes
          : kind_ == SAMPLEFORMAT_INT ? whole_bytes
                                      : kind_ == SAMPLEFORMAT_IEEEFP && whole_bytes && bits_ > 8)) {
      throw Error("is a TIFF of " + std::to_string(bits_) + "-bit samples of kind " +
                  std::to_string(kind_) + ", which Weft does not read");
    }
    // Wide integers are counts or heights, unless they are colours.
    const bool levels =
        kind_ == SAMPLEFORMAT_UINT &&
        (bits_ <= 16 || tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_RGB);
    type_ = !levels ? ComponentType::f32 : bits_ > 8 ? ComponentType::u16 : ComponentType::u8;
  }

  [[nodiscard]] int bits() const { return bits_; }

  [[nodiscard]] Image read(Size size, const Limits& limits) const {
    const bool tiled = TIFFIsTiled(tiff_) != 0;
    const Size chunk =
        tiled ? checked_size(tiff_.field<std::uint32_t>(TIFFTAG_TILEWIDTH),
                             tiff_.field<std::uint32_t>(TIFFTAG_TILELENGTH), limits, channels_)
              : Size{size.width,
                     static_cast<int>(std::clamp<std::uint32_t>(
                         tiff_.field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), 1, size.height))};
    const std::size_t row_bytes =
        (std::size_t{1} * chunk.width * (planar_ ? 1 : channels_) * bits_ + 7) / 8;
    Image image(size, {channels_, type_, Encoding::data});
    Bytes buffer;
    for (int plane = 0; plane < (planar_ ? channels_ : 1); ++plane) {
      for (int top = 0; top < size.height; top += chunk.height) {
        for (int left = 0; left < size.width; left += chunk.width) {
          const int rows = std::min(chunk.height, size.height - top);
          const std::uint32_t index = tiled ? TIFFComputeTile(tiff_, left, top, 0, plane)
                                            : TIFFComputeStrip(tiff_, top, plane);
          // GDAL leaves out a tile that has nothing in it.
          const bool sparse = tiled && TIFFGetStrileByteCount(tiff_, index) == 0;
          buffer.assign(row_bytes * (tiled ? chunk.height : rows) + 2, 0);
          const auto wanted = static_cast<tmsize_t>(buffer.size() - 2);
          tiff_.check(sparse || (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
                                    tiff_, index, buffer.data(), wanted) == wanted);
          for (int y = 0; y < rows; ++y) {
            store(sparse ? nullptr : &buffer[y * row_bytes],
                  std::min(chunk.width, size.width - left),
                  image.row(top + y) + left * image.format().pixel_bytes() +
                      plane * image.format().component_bytes());
          }
        }
      }
    }
    return image;
  }

 private:
  [[nodiscard]] double value_at(const std::uint8_t* row, std::size_t i) const {
    const std::uint8_t* at = row + i * bits_ / 8;
    const auto as = [&](auto type) {
      std::memcpy(&type, at, sizeof(type));
      return type;
    };
    if (kind_ == SAMPLEFORMAT_IEEEFP)
      return bits_ == 16 ? half_to_float(as(std::uint16_t{})) : bits_ == 32 ? as(0.0F) : as(0.0);
    const bool is_signed = kind_ == SAMPLEFORMAT_INT;
    if (bits_ == 8) return is_signed ? as(std::int8_t{}) : *at;
    if (bits_ == 16) return is_signed ? as(std::int16_t{}) : as(std::uint16_t{});
    if (bits_ == 32)
      return is_signed ? as(std::int32_t{}) : static_cast<double>(as(std::uint32_t{}));
    if (bits_ == 64)
      return is_signed ? static_cast<double>(as(std::int64_t{}))
                       : static_cast<double>(as(std::uint64_t{}));
    // Other sizes are packed, from the highest bit down.
    return (at[0] << 16 | at[1] << 8 | at[2]) >> (24 - bits_ - i * bits_ % 8) & ((1 << bits_) - 1);
  }

  template <class T>
  void store_as(const std::uint8_t* row, int pixels, std::uint8_t* to) const {
    const std::size_t count = std::size_t{1} * pixels * (planar_ ? 1 : channels_);
    const std::size_t step = sizeof(T) * (planar_ ? channels_ : 1);
    const bool same = row != nullptr && bits_ == 8 * sizeof(T) &&
                      (std::is_integral_v<T> || kind_ == SAMPLEFORMAT_IEEEFP);
    if (same && !planar_) return void(std::memcpy(to, row, count * sizeof(T)));
    const double missing = row == nullptr ? tiff_.no_data().value_or(0) : 0;
    const double scale = std::numeric_limits<T>::max() / (std::ldexp(1.0, bits_) - 1);
    for (std::size_t i = 0; i < count; ++i) {
      double value = row == nullptr ? missing : value_at(row, i);
      if constexpr (std::is_integral_v<T>)
        value =
            value > 0 ? std::min<double>(value * scale + 0.5, std::numeric_limits<T>::max()) : 0;
      const auto component = static_cast<T>(value);
      std::memcpy(to + i * step, &component, sizeof(T));
    }
  }

  /// With no row, they are missing.
  void store(const std::uint8_t* row, int pixels, std::uint8_t* to) const {
    type_ == ComponentType::u8    ? store_as<std::uint8_t>(row, pixels, to)
    : type_ == ComponentType::u16 ? store_as<std::uint16_t>(row, pixels, to)
                                  : store_as<float>(row, pixels, to);
  }

  const TiffFile& tiff_;
  std::uint16_t bits_, kind_, channels_;
  bool planar_;
  ComponentType type_;
};

/// For the rarer colour spaces, which libtiff can turn into bytes of RGB.
Image read_as_rgb(const TiffFile& tiff, Size size) {
  Image packed(size, {4});
  // Asking for its own orientation leaves it as stored.
  tiff.check(TIFFReadRGBAImageOriented(tiff, size.width, size.height, packed.row<std::uint32_t>(0),
                                       tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION), 1) != 0);
  return convert(packed, {3});
}

Image through_palette(const TiffFile& tiff, const Image& indices, int bits, bool alpha) {
  std::array<std::uint16_t*, 3> palette{};
  tiff.check(indices.format().type != ComponentType::f32 &&
             TIFFGetField(tiff, TIFFTAG_COLORMAP, &palette[0], &palette[1], &palette[2]) != 0);
  const int entries = 1 << bits;
  // Some old programs put bytes in it.
  const bool bytes = std::ranges::all_of(
      palette, [&](auto* channel) { return *std::max_element(channel, channel + entries) < 256; });
  const int channels = indices.format().channels;
  Image colors(indices.size(), {alpha ? 4 : 3});
  for (int y = 0; y < colors.height(); ++y) {
    std::uint8_t* to = colors.row(y);
    for (int x = 0; x < colors.width(); ++x) {
      const auto level = [&](int c) -> unsigned {
        return bits > 8 ? indices.row<std::uint16_t>(y)[x * channels + c]
                        : indices.row(y)[x * channels + c] * 257;
      };
      for (const std::uint16_t* channel : palette)
        *to++ = channel[level(0) >> (16 - bits)] >> (bytes ? 0 : 8);
      if (alpha) *to++ = level(1) >> 8;
    }
  }
  return colors;
}

void invert_first_channel(Image& image) {
  const std::size_t bytes = image.format().component_bytes();
  if (image.format().type == ComponentType::f32) return;
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      for (std::size_t k = 0; k < bytes; ++k)
        image.row(y)[x * image.format().pixel_bytes() + k] ^= 0xFFU;
    }
  }
}

Decoded read_pixels(const TiffFile& tiff, const Limits& limits) {
  const int channels = tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
  const Size size = checked_size(tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                                 tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH), limits, channels);
  const auto compression = tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION);
  auto meaning = tiff.field<std::uint16_t>(
      TIFFTAG_PHOTOMETRIC, channels >= 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
  if (meaning == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG && channels == 3 &&
      tiff.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG) {
    TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    meaning = PHOTOMETRIC_RGB;
  }
  if (meaning > PHOTOMETRIC_SEPARATED || compression == COMPRESSION_OJPEG)
    return {read_as_rgb(tiff, size)};

  std::uint16_t extras = 0;
  const std::uint16_t* kinds = nullptr;
  TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
  const int colors = meaning == PHOTOMETRIC_RGB ? 3 : meaning == PHOTOMETRIC_SEPARATED ? 4 : 1;
  const bool alpha =
      channels == colors + 1 && (extras > 0 ? kinds[0] != EXTRASAMPLE_UNSPECIFIED : colors == 3);
  const TiffSamples samples(tiff);
  Decoded decoded{samples.read(size, limits)};
  Image& image = decoded.image;
  const bool floats = image.format().type == ComponentType::f32;
  if (meaning == PHOTOMETRIC_PALETTE) return {through_palette(tiff, image, samples.bits(), alpha)};
  if (meaning == PHOTOMETRIC_SEPARATED && (channels == 4 || alpha) && !floats)
    return {inks_to_srgb(image, tiff.profile())};
  if (meaning == PHOTOMETRIC_MINISWHITE) invert_first_channel(image);
  // Three bands are most often a picture, whatever the file calls them.
  if (colors < 4 && (channels == 1 || channels == 3 || alpha)) {
    image.set_encoding(floats ? Encoding::linear : Encoding::srgb);
  } else if (meaning == PHOTOMETRIC_RGB || meaning == PHOTOMETRIC_SEPARATED) {
    decoded.warnings.push_back("has " + std::to_string(channels) +
                               " channels that are not just colour and alpha; taking them as data");
  }
  decoded.premultiplied = alpha && extras > 0 && kinds[0] == EXTRASAMPLE_ASSOCALPHA;
  return decoded;
}

std::span<float> floats_in(Image& image) {
  if (image.format().type != ComponentType::f32) return {};
  return {image.row<float>(0), ImageView(image).row_bytes() / sizeof(float) * image.height()};
}

/// Whether there are more images than the first, its overviews aside.
bool has_more_pages(const TiffFile& tiff) {
  for (int page = 0; page < 64 && TIFFReadDirectory(tiff) != 0; ++page) {
    if ((tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) == 0) return true;
  }
  return false;
}

void describe_image(const ImageView& image, const TiffFile& tiff) {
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
  TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE);
  TIFFSetField(tiff, TIFFTAG_ZIPQUALITY, 1);
  // The predictor for floats is one that many readers lack.
  if (!floats) TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL);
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

}  // namespace

Decoded decode_tiff(ByteSpan bytes, const LoadOptions& options) {
  const TiffFile tiff(bytes);
  Decoded decoded = read_pixels(tiff, options.limits);
  if (tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) <= PHOTOMETRIC_PALETTE ||
      tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_YCBCR)
    attach_profile(tiff.profile(), decoded);
  decoded.orientation = tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION);
  decoded.no_data = tiff.no_data();
  if (decoded.no_data)
    std::ranges::replace(floats_in(decoded.image), static_cast<float>(*decoded.no_data), NAN);
  if ((tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0) {
    decoded.warnings.emplace_back("taking its first image, which is only a preview");
  } else if (has_more_pages(tiff)) {
    decoded.warnings.emplace_back(
        "taking its first image, and leaving out its other pages or masks");
  }
  return decoded;
}

Bytes encode_tiff(const ImageView& image) {
  const std::size_t row_bytes = image.size.width * image.format.pixel_bytes();
  const int rows =
      static_cast<int>(std::clamp<std::size_t>((1 << 18) / row_bytes, 1, image.size.height));
  Bytes bytes;
  {
    const TiffFile tiff(bytes, row_bytes * image.size.height > 4'000'000'000);
    describe_image(image, tiff);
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

}  // namespace weft::detail
