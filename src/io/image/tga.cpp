// Truevision's TGA: grey, true colour or a colour map, with or without run lengths.

#include <algorithm>

#include "io/image/codecs.h"

namespace weft::detail {
namespace {

constexpr std::size_t kTgaHeader = 18;
/// In the low two bits of the image type; 2 is true colour.
constexpr int kTgaMapped = 1;
constexpr int kTgaGrey = 3;
constexpr int kTgaRuns = 8;

/// How a pixel, or an entry of the colour map, is stored.
struct TgaColors {
  [[nodiscard]] bool known() const {
    return bits == 8 || bits == 16 || (!grey && (bits == 15 || bits == 24 || bits == 32));
  }
  [[nodiscard]] std::size_t bytes() const { return (bits + 7) / 8; }
  /// The sixteenth bit of a colour is as often rubbish as alpha, and is ignored.
  [[nodiscard]] int channels() const { return grey || bits > 16 || bits == 8 ? bits / 8 : 3; }

  void read(const std::uint8_t* from, std::uint8_t* to) const {
    if (channels() < 3) return void(std::copy_n(from, channels(), to));
    if (bits == 32) to[3] = from[3];
    if (bits > 16) return void(std::reverse_copy(from, from + 3, to));
    const unsigned word = read_number<std::uint16_t>(from);
    for (int k = 0; k < 3; ++k) to[k] = (word >> (10 - 5 * k) & 31) * 255 / 31;
  }

  int bits;
  bool grey;
};

}  // namespace

bool may_be_tga(ByteSpan bytes) {
  return bytes.size() > kTgaHeader && bytes[1] <= 1 && (bytes[2] & 3) != 0 &&
         (bytes[2] & ~(3 | kTgaRuns)) == 0 && TgaColors{bytes[16], false}.known();
}

Decoded decode_tga(ByteSpan bytes, const LoadOptions& options) {
  const auto word = [&](std::size_t at) { return read_number<std::uint16_t>(&bytes[at]); };
  const bool mapped = (bytes[2] & 3) == kTgaMapped;
  const bool runs = (bytes[2] & kTgaRuns) != 0;
  const TgaColors entries{bytes[7], false};
  const TgaColors pixels{bytes[16], mapped || ((bytes[2] & 3) == kTgaGrey && bytes[16] == 16)};
  const TgaColors& colors = mapped ? entries : pixels;
  if (!pixels.known() || !colors.known() || (mapped && (bytes[1] == 0 || word(5) == 0)))
    throw Error(ErrorKind::unsupported, "is a TGA of a kind that Weft does not read");
  const Size size = checked_size(word(12), word(14), options.limits);

  ByteReader reader{bytes.subspan(kTgaHeader)};
  reader.take(bytes[0]);
  const std::size_t first_entry = word(3);
  const std::size_t entry_count = bytes[1] != 0 ? word(5) : 0;
  const std::uint8_t* map = reader.take(entry_count * entries.bytes());
  bool strays = false;
  const auto color_at = [&](const std::uint8_t* pixel) {
    if (!mapped) return pixel;
    const std::size_t index = pixels.bits == 8 ? *pixel : read_number<std::uint16_t>(pixel);
    if (index - first_entry < entry_count) return map + (index - first_entry) * entries.bytes();
    strays = true;
    return map;
  };

  // A packet is at most 128 pixels, and may run on into the next row.
  std::size_t left = static_cast<std::size_t>(size.width) * size.height;
  if (left / (runs ? 128 : 1) > reader.rest.size()) throw Error("is cut short");
  Image image(size, {colors.channels()});
  for (std::uint8_t* to = image.row(0); left > 0;) {
    const unsigned packet = runs ? *reader.take(1) : 127;
    const std::size_t count = std::min<std::size_t>((packet & 127) + 1, left);
    const std::size_t step = packet < 128 ? pixels.bytes() : 0;
    const std::uint8_t* from = reader.take((count - 1) * step + pixels.bytes());
    for (std::size_t i = 0; i < count; ++i, to += colors.channels())
      colors.read(color_at(from + i * step), to);
    left -= count;
  }

  // The descriptor counts the bits of alpha, and tells the corner at which the pixels start.
  const unsigned descriptor = bytes[17];
  if ((descriptor & 15U) == 0) fill_unused_alpha(image);
  constexpr std::array kExifOrientations{4, 3, 1, 2};
  Decoded decoded{upright(std::move(image), kExifOrientations[descriptor >> 4 & 3])};
  if (strays)
    decoded.warnings.emplace_back("uses colours that are not in its map; taking the first");
  return decoded;
}

}  // namespace weft::detail
