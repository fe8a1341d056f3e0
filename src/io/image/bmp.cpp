// BMP, from OS/2's to Windows's fifth.

#include <algorithm>
#include <array>
#include <bit>

#include "io/image/profiles.h"
#include "io/metadata/exif.h"

namespace weft::detail {
namespace {

class BmpReader {
 public:
  BmpReader(ByteSpan bytes, const LoadOptions& options)
      : bytes_(bytes), options_(options), header_(number(kFileHeader, 4)), at_(number(10, 4)) {}

  Decoded read() {
    const bool old = header_ == 12;
    bits_ = static_cast<int>(number(old ? 24 : 28, 2));
    const std::uint32_t method = header_ >= 20 ? number(30, 4) : kPlain;
    if (method == kJpeg || method == kPng)
      return (method == kJpeg ? decode_jpeg : decode_png)(
          bytes_.subspan(std::min(at_, bytes_.size())), options_);
    const std::int64_t height = static_cast<std::int32_t>(old ? number(20, 2) : number(22, 4));
    size_ = checked_size(static_cast<std::int32_t>(number(18, old ? 2 : 4)), std::abs(height),
                         options_.limits);
    top_down_ = height < 0;
    const bool runs = (method == kRuns8 && bits_ == 8) || (method == kRuns4 && bits_ == 4);
    const bool masked = (method == kMasks || method == kAlphaMasks) && bits_ >= 16;
    if (!(bits_ == 24 || (bits_ <= 32 && std::has_single_bit(unsigned(bits_)))) ||
        !(method == kPlain || runs || masked))
      throw Error(ErrorKind::unsupported, "is a BMP of a kind that Weft does not read");
    masks_ = bits_ == 16 ? Masks{0x7C00, 0x3E0, 0x1F, 0}
                         : Masks{0xFF0000, 0xFF00, 0xFF, bits_ == 32 ? 0xFF000000 : 0};
    for (int k = 0; masked && k < 4; ++k)
      masks_[k] = k < 3 || header_ >= 56 || method == kAlphaMasks ? number(54 + 4 * k, 4) : 0;

    const std::size_t row_bytes = (std::size_t{1} * size_.width * bits_ + 31) / 32 * 4;
    if (!runs)
      need(at_ + row_bytes * (size_.height - 1) + (std::size_t{1} * size_.width * bits_ + 7) / 8);
    image_ = Image(size_, {masks_[3] != 0 ? 4 : 3});
    runs ? read_runs() : read_rows(row_bytes);
    // Without masks, the fourth byte is alpha only by custom.
    if (!masked) fill_unused_alpha(image_);
    Decoded decoded{std::move(image_)};
    if (header_ >= 40)
      take_resolution({pixels_an_inch(number(38, 4)), pixels_an_inch(number(42, 4))},
                      decoded.metadata);
    if (header_ >= 124 && number(70, 4) == kEmbeddedProfile) {
      const ByteSpan rest = bytes_.subspan(std::min(bytes_.size(), kFileHeader + number(126, 4)));
      attach_profile(rest.first(std::min<std::size_t>(rest.size(), number(130, 4))), decoded);
    }
    return decoded;
  }

 private:
  using Masks = std::array<std::uint32_t, 4>;
  enum Method : std::uint32_t { kPlain, kRuns8, kRuns4, kMasks, kJpeg, kPng, kAlphaMasks };
  /// The second header follows this one, and measures its offsets from its own start.
  static constexpr std::size_t kFileHeader = 14;
  /// "MBED"
  static constexpr std::uint32_t kEmbeddedProfile = 0x4D424544;

  void need(std::size_t end) const {
    if (end > bytes_.size()) throw Error("is cut short");
  }

  [[nodiscard]] std::uint32_t number(std::size_t at, int bytes) const {
    need(at + bytes);
    std::uint32_t value = 0;
    for (int k = 0; k < bytes; ++k) value |= std::uint32_t{bytes_[at + k]} << (8 * k);
    return value;
  }

  /// `value` is an index into the palette, or holds the colour. Rows count in the file's order.
  void put(std::int64_t x, std::int64_t row, std::uint32_t value) {
    if (x >= size_.width) return;
    if (bits_ <= 8) value = number(kFileHeader + header_ + value * (header_ == 12 ? 3 : 4), 3);
    const int channels = image_.format().channels;
    std::uint8_t* pixel =
        image_.row(static_cast<int>(top_down_ ? row : size_.height - 1 - row)) + x * channels;
    for (int k = 0; k < channels; ++k)
      pixel[k] = masks_[k] == 0
                     ? 0
                     : ((value & masks_[k]) * std::uint64_t{255} + masks_[k] / 2) / masks_[k];
  }

  /// The ith of the values that are packed from `start` on.
  [[nodiscard]] std::uint32_t value_at(std::size_t start, std::size_t i) const {
    if (bits_ >= 8) return number(start + i * bits_ / 8, bits_ / 8);
    return number(start + i * bits_ / 8, 1) >> (8 - bits_ - i * bits_ % 8) & ((1U << bits_) - 1);
  }

  void read_rows(std::size_t row_bytes) {
    for (int row = 0; row < size_.height; ++row) {
      for (int x = 0; x < size_.width; ++x) put(x, row, value_at(at_ + row * row_bytes, x));
    }
  }

  void read_runs() {
    // What the runs skip has the first colour.
    for (int row = 0; row < size_.height; ++row) {
      for (int x = 0; x < size_.width; ++x) put(x, row, 0);
    }
    for (std::int64_t x = 0, row = 0; row < size_.height - (x >= size_.width ? 1 : 0);) {
      const std::size_t count = number(at_++, 1);
      const std::size_t code = number(at_++, 1);
      if (count > 0) {
        for (std::size_t i = 0; i < count; ++i) put(x++, row, value_at(at_ - 1, i % (8 / bits_)));
      } else if (code == 0) {
        x = 0;
        ++row;
      } else if (code == 1) {
        return;
      } else if (code == 2) {
        x += number(at_++, 1);
        row += number(at_++, 1);
      } else {
        // That many pixels as they are, padded to whole pairs of bytes.
        for (std::size_t i = 0; i < code; ++i) put(x++, row, value_at(at_, i));
        at_ += (code * bits_ + 15) / 16 * 2;
      }
    }
  }

  ByteSpan bytes_;
  const LoadOptions& options_;
  std::size_t header_, at_;
  int bits_ = 0;
  Size size_;
  bool top_down_ = false;
  Masks masks_{};
  Image image_;
};

}  // namespace

Decoded decode_bmp(ByteSpan bytes, const LoadOptions& options) {
  return BmpReader(bytes, options).read();
}

}  // namespace weft::detail
