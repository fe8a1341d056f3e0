#include "io/tiff/samples.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>

#include "core/channels.h"
#include "core/limits.h"
#include "core/regions.h"
#include "io/deflate.h"
#include "io/image/codecs.h"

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

class TiffSamples {
 public:
  TiffSamples(const TiffFile& tiff, double absent)
      : tiff_(tiff),
        absent_(absent),
        bits_(tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE)),
        kind_(tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT)),
        channels_(tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL)),
        planar_(tiff.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE) {
    if (kind_ == SAMPLEFORMAT_VOID) kind_ = SAMPLEFORMAT_UINT;
    const bool whole_bytes = bits_ >= 8 && bits_ <= 64 && std::has_single_bit(unsigned{bits_});
    if (!(kind_ == SAMPLEFORMAT_UINT  ? (bits_ >= 1 && bits_ <= 16) || whole_bytes
          : kind_ == SAMPLEFORMAT_INT ? whole_bytes
                                      : kind_ == SAMPLEFORMAT_IEEEFP && whole_bytes && bits_ > 8)) {
      throw Error(ErrorKind::unsupported, "is a TIFF of " + std::to_string(bits_) +
                                              "-bit samples of kind " + std::to_string(kind_) +
                                              ", which Weft does not read");
    }
    // Wide integers are counts or heights, unless they are colours.
    const bool levels =
        kind_ == SAMPLEFORMAT_UINT &&
        (bits_ <= 16 || tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_RGB);
    type_ = !levels ? ComponentType::f32 : bits_ > 8 ? ComponentType::u16 : ComponentType::u8;
  }

  [[nodiscard]] Image read(const Region& part) const {
    Image image(part.size, {channels_, type_, Encoding::data});
    const Size chunk = chunk_of(tiff_);
    const bool raw = has_raw_rows(tiff_);
    Bytes buffer;
    for (int plane = 0; plane < (planar_ ? channels_ : 1); ++plane) {
      for (int y = 0; y < part.size.height; y += raw ? 1 : chunk.height) {
        report_progress(y, planar_ ? HUGE_VAL : part.size.height);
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

  [[nodiscard]] std::optional<double> as_read(double stored) const {
    if (type_ == ComponentType::f32) return stored;
    const double most = std::ldexp(1.0, bits_) - 1;
    if (stored != std::clamp(std::floor(stored), 0.0, most)) return {};
    return std::floor(stored * (white_of(type_) / most) + 0.5);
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
    if (inflate(index, chunk, buffer)) return true;
    tiff_.check((tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff_, index, buffer.data(),
                                                                     wanted) == wanted &&
                !tiff_.makes_up_pixels());
    return true;
  }

  /// libtiff stops when it has enough bytes, and so misses the checksum of most broken data.
  /// Returns whether the chunk is now in the buffer, rather than at most checked.
  bool inflate(std::uint32_t index, Size chunk, Bytes& buffer) const {
    const auto compression = tiff_.field<std::uint16_t>(TIFFTAG_COMPRESSION);
    if ((compression != COMPRESSION_DEFLATE && compression != COMPRESSION_ADOBE_DEFLATE) ||
        tiff_.field<std::uint16_t>(TIFFTAG_FILLORDER) != FILLORDER_MSB2LSB)
      return false;
    const std::size_t wanted = buffer.size() - 2;
    const std::size_t row_bytes = bytes_of(chunk.width);
    // The last strip may have been filled out.
    const std::size_t most = wanted + std::min(row_bytes * chunk.height, std::size_t{1} << 26);
    Bytes packed(std::min<std::uint64_t>(TIFFGetStrileByteCount(tiff_, index), 2 * most + 1024));
    tiff_.check(tiff_.read_at(TIFFGetStrileOffset(tiff_, index), packed.data(), packed.size()) ==
                packed.size());
    if (wanted < row_bytes * chunk.height) buffer.resize(most + 2);
    const std::optional given = inflate_into(packed, std::span(buffer).first(buffer.size() - 2));
    if (!given || *given < wanted)
      throw Error("is a TIFF that cannot be read: tile or strip " + std::to_string(index) +
                  " is corrupt");
    if (bits_ > 8 && TIFFIsByteSwapped(tiff_) != 0) return false;
    const auto predictor = tiff_.field<std::uint16_t>(TIFFTAG_PREDICTOR, PREDICTOR_NONE);
    if (predictor != PREDICTOR_HORIZONTAL || bits_ != 8) return predictor == PREDICTOR_NONE;
    const std::size_t step = planar_ ? 1 : channels_;
    for (std::uint8_t* row = buffer.data(); row < buffer.data() + wanted; row += row_bytes) {
      for (std::size_t c = 0; c < step; ++c) {
        std::uint8_t sum = 0;
        for (std::size_t i = c; i < row_bytes; i += step) row[i] = sum += row[i];
      }
    }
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
    const double scale = std::numeric_limits<T>::max() / (std::ldexp(1.0, bits_) - 1);
    for (std::size_t i = 0; i < count; ++i) {
      double value = row == nullptr ? absent_ : value_at(row, i);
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
  double absent_;
  std::uint16_t bits_, kind_, channels_;
  bool planar_;
  ComponentType type_;
};

}  // namespace

Size tiff_size(const TiffFile& tiff) {
  return checked_size(tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                      tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH),
                      {.pixels = std::numeric_limits<std::int64_t>::max()});
}

Size unit_of_samples(const TiffFile& tiff) {
  return has_raw_rows(tiff) ? Size{1, 1} : chunk_of(tiff);
}

Image read_samples(const TiffFile& tiff, const Region& part, double absent) {
  return TiffSamples(tiff, absent).read(part);
}

std::optional<double> sample_as_read(const TiffFile& tiff, double stored) {
  return TiffSamples(tiff, 0).as_read(stored);
}

}  // namespace weft::detail
