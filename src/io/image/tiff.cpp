// TIFF's many layouts of samples, and what they stand for.

#include "io/image/tiff.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "core/limits.h"
#include "core/regions.h"
#include "io/image/profiles.h"

namespace weft::detail {
namespace {

/// The size of its tiles or strips.
Size chunk_of(const TiffFile& tiff) {
  const Size size = tiff_size(tiff);
  if (TIFFIsTiled(tiff) == 0)
    return {size.width, static_cast<int>(std::clamp<std::uint32_t>(
                            tiff.field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), 1, size.height))};
  return checked_size(tiff.field<std::uint32_t>(TIFFTAG_TILEWIDTH),
                      tiff.field<std::uint32_t>(TIFFTAG_TILELENGTH), {.pixels = kMaxImagePixels});
}

/// Whether it has strips that any run of pixels can be taken from as it is.
bool has_raw_rows(const TiffFile& tiff) {
  const int bits = tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
  return TIFFIsTiled(tiff) == 0 &&
         tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_NONE &&
         tiff.field<std::uint16_t>(TIFFTAG_FILLORDER) == FILLORDER_MSB2LSB && bits % 8 == 0 &&
         (bits == 8 || TIFFIsByteSwapped(tiff) == 0);
}

/// JPEG's YCbCr counts as RGB, and libtiff is asked for that.
std::uint16_t meaning_of(const TiffFile& tiff) {
  const int channels = tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
  const auto meaning = tiff.field<std::uint16_t>(
      TIFFTAG_PHOTOMETRIC, channels >= 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
  if (meaning != PHOTOMETRIC_YCBCR || channels != 3 ||
      tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_JPEG ||
      tiff.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) != PLANARCONFIG_CONTIG)
    return meaning;
  TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
  return PHOTOMETRIC_RGB;
}

bool is_rare_kind(const TiffFile& tiff) {
  return meaning_of(tiff) > PHOTOMETRIC_SEPARATED ||
         tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_OJPEG;
}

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

  [[nodiscard]] Image read(const Region& part) const {
    Image image(part.size, {channels_, type_, Encoding::data});
    const Size chunk = chunk_of(tiff_);
    const bool raw = has_raw_rows(tiff_);
    Bytes buffer;
    for (int plane = 0; plane < (planar_ ? channels_ : 1); ++plane) {
      for (int y = 0; y < part.size.height; y += raw ? 1 : chunk.height) {
        for (int x = 0; x < part.size.width; x += chunk.width) {
          const Region piece =
              intersection({part.x + x, part.y + y, {chunk.width, raw ? 1 : chunk.height}}, part);
          const bool there =
              raw ? read_row(piece, chunk, plane, buffer) : read_chunk(piece, chunk, plane, buffer);
          for (int row = 0; row < piece.size.height; ++row) {
            store(there ? &buffer[row * bytes_of(chunk.width)] : nullptr, piece.size.width,
                  image.row(y + row) + x * image.format().pixel_bytes() +
                      plane * image.format().component_bytes());
          }
        }
      }
    }
    return image;
  }

 private:
  [[nodiscard]] std::size_t bytes_of(int pixels) const {
    return (std::size_t{1} * pixels * (planar_ ? 1 : channels_) * bits_ + 7) / 8;
  }

  /// Returns false for one that GDAL left out, as there was nothing in it.
  bool read_chunk(const Region& piece, Size chunk, int plane, Bytes& buffer) const {
    const bool tiled = TIFFIsTiled(tiff_) != 0;
    const std::uint32_t index = tiled ? TIFFComputeTile(tiff_, piece.x, piece.y, 0, plane)
                                      : TIFFComputeStrip(tiff_, piece.y, plane);
    if (tiled && TIFFGetStrileByteCount(tiff_, index) == 0) return false;
    // Packed samples are read three bytes at a time.
    buffer.resize(bytes_of(chunk.width) * (tiled ? chunk.height : piece.size.height) + 2);
    const auto wanted = static_cast<tmsize_t>(buffer.size() - 2);
    tiff_.check((tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff_, index, buffer.data(),
                                                                     wanted) == wanted);
    return true;
  }

  bool read_row(const Region& piece, Size chunk, int plane, Bytes& buffer) const {
    const std::uint32_t index = TIFFComputeStrip(tiff_, piece.y, plane);
    if (TIFFGetStrileByteCount(tiff_, index) == 0) return false;
    buffer.resize(bytes_of(piece.size.width));
    const std::uint64_t within = piece.y % chunk.height * bytes_of(chunk.width) + bytes_of(piece.x);
    tiff_.check(tiff_.read_at(TIFFGetStrileOffset(tiff_, index) + within, buffer.data(),
                              buffer.size()) == buffer.size());
    return true;
  }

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

Decoded read_pixels(const TiffFile& tiff, const Region& part, const Limits& limits) {
  const int channels = tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
  for (const Size size : {part.size, tiff_unit(tiff)})
    checked_size(size.width, size.height, limits, channels);
  if (is_rare_kind(tiff)) return {read_as_rgb(tiff, part.size)};

  const std::uint16_t meaning = meaning_of(tiff);
  std::uint16_t extras = 0;
  const std::uint16_t* kinds = nullptr;
  TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
  const int colors = meaning == PHOTOMETRIC_RGB ? 3 : meaning == PHOTOMETRIC_SEPARATED ? 4 : 1;
  const bool alpha =
      channels == colors + 1 && (extras > 0 ? kinds[0] != EXTRASAMPLE_UNSPECIFIED : colors == 3);
  const TiffSamples samples(tiff);
  Decoded decoded{samples.read(part)};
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

}  // namespace

Size tiff_size(const TiffFile& tiff) {
  return checked_size(tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                      tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH),
                      {.pixels = std::numeric_limits<std::int64_t>::max()});
}

Size tiff_unit(const TiffFile& tiff) {
  return is_rare_kind(tiff) ? tiff_size(tiff) : has_raw_rows(tiff) ? Size{1, 1} : chunk_of(tiff);
}

Decoded read_tiff_part(const TiffFile& tiff, const Region& part, const Limits& limits) {
  Decoded decoded = read_pixels(tiff, part, limits);
  decoded.no_data = tiff.no_data();
  if (decoded.no_data)
    std::ranges::replace(floats_in(decoded.image), static_cast<float>(*decoded.no_data), NAN);
  return decoded;
}

void add_tiff_facts(const TiffFile& tiff, Decoded& decoded) {
  if (tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) <= PHOTOMETRIC_PALETTE ||
      tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_YCBCR)
    attach_profile(tiff.profile(), decoded);
  decoded.orientation = tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION);
  if ((tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0) {
    decoded.warnings.emplace_back("taking its first image, which is only a preview");
  } else if (has_more_pages(tiff)) {
    decoded.warnings.emplace_back(
        "taking its first image, and leaving out its other pages or masks");
  }
}

Decoded decode_tiff(ByteSpan bytes, const LoadOptions& options) {
  const TiffFile tiff(bytes);
  Decoded decoded = read_tiff_part(tiff, {.size = tiff_size(tiff)}, options.limits);
  add_tiff_facts(tiff, decoded);
  return decoded;
}

}  // namespace weft::detail
