// Radiance's HDR: red, green and blue bytes that share an exponent (Ward, "Real Pixels", 1991).

#include <algorithm>
#include <cmath>

#include "io/image/codecs.h"
#include "io/text.h"
#include "io/words.h"

namespace weft::detail {
namespace {

/// Rows of these widths may have each component coded by itself, in runs.
constexpr std::size_t kLeastCodedWidth = 8;
constexpr std::size_t kMostCodedWidth = 0x7FFF;

struct RadianceHeader {
  /// Of the rows as they are stored.
  Size size;
  /// As EXIF numbers it.
  int orientation;
};

/// Leaves `text` at the pixels.
RadianceHeader take_radiance_header(std::string_view& text, const Limits& limits) {
  const auto next_line = [&] {
    const std::size_t end = text.find('\n');
    if (end == std::string_view::npos) throw Error("is cut short");
    const std::string_view line = std::exchange(text, text.substr(end + 1)).substr(0, end);
    return line.substr(0, line.size() - (line.ends_with('\r') ? 1 : 0));
  };
  // Each program that handles the picture adds its own lines, so the last format counts.
  std::string_view format;
  for (std::string_view line = next_line(); !line.empty(); line = next_line()) {
    if (line.starts_with("FORMAT=")) format = trim(line);
  }
  if (!format.empty() && !format.ends_with("32-bit_rle_rgbe"))
    throw Error(ErrorKind::unsupported,
                "is an HDR of a kind that Weft does not read: " + in_quotes(format));
  // The axis along which the rows follow each other, and then the one along a row. Y is up.
  constexpr std::array<std::string_view, 8> kAxes{"-Y+X", "-Y-X", "+Y-X", "+Y+X",
                                                  "+X-Y", "-X-Y", "-X+Y", "+X+Y"};
  const std::string_view line = next_line();
  std::vector<std::string_view> words = split_words(line);
  words.resize(4);
  const auto axes = std::ranges::find(kAxes, std::string(words[0]).append(words[2]));
  const std::optional rows = parse_integer(words[1]);
  const std::optional columns = parse_integer(words[3]);
  if (axes == kAxes.end() || !rows || !columns)
    throw Error("is a broken HDR: " + in_quotes(line) + " is not its size");
  return {checked_size(*columns, *rows, limits), static_cast<int>(axes - kAxes.begin()) + 1};
}

void read_coded_component(ByteReader& reader, std::uint8_t* to, std::size_t width) {
  for (std::size_t x = 0; x < width;) {
    const unsigned code = *reader.take(1);
    const std::size_t count = code > 128 ? code - 128 : code;
    const std::size_t step = code > 128 ? 0 : 1;
    if (x + count > width) throw Error("is a broken HDR: a run does not fit its row");
    const std::uint8_t* from = reader.take(step == 0 ? 1 : count);
    for (std::size_t i = 0; i < count; ++i) to[4 * x++] = from[i * step];
  }
}

/// `coded` is cleared at the first plain row: a later pixel may look like the start of a coded one.
void read_radiance_row(ByteReader& reader, bool& coded, Bytes& row) {
  const std::size_t width = row.size() / 4;
  const std::uint8_t* start = ByteReader(reader).take(4);
  coded = coded && width >= kLeastCodedWidth && width <= kMostCodedWidth && start[0] == 2 &&
          start[1] == 2 && start[2] < 128;
  if (!coded) {
    std::copy_n(reader.take(row.size()), row.size(), row.begin());
    return;
  }
  if (read_number<std::uint16_t>(reader.take(4) + 2, true) != width)
    throw Error("is a broken HDR: a row has another width than the image");
  for (int k = 0; k < 4; ++k) read_coded_component(reader, &row[k], width);
}

}  // namespace

Decoded decode_radiance(ByteSpan bytes, const LoadOptions& options) {
  std::string_view text = as_text(bytes);
  const auto [size, orientation] = take_radiance_header(text, options.limits);
  // Even a run spends 8 bytes on 127 pixels.
  if (std::int64_t{size.width} * size.height / 16 > std::ssize(text)) throw Error("is cut short");

  std::array<float, 256> units{};
  for (int exponent = 1; exponent < 256; ++exponent)
    units[exponent] = std::ldexp(1.0F, exponent - 128 - 8);
  Image image(size, PixelFormat::floats(3));
  ByteReader reader{as_bytes(text)};
  Bytes row(std::size_t{4} * size.width);
  bool coded = true;
  for (int y = 0; y < size.height; ++y) {
    read_radiance_row(reader, coded, row);
    float* to = image.row<float>(y);
    for (std::size_t i = 0; i < row.size(); i += 4) {
      for (int k = 0; k < 3; ++k) *to++ = static_cast<float>(row[i + k]) * units[row[i + 3]];
    }
  }
  return {upright(std::move(image), orientation)};
}

}  // namespace weft::detail
