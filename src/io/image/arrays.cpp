// The two formats that are a text header and raw numbers: PFM, and NumPy's .npy.

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstring>
#include <string>

#include "io/image/codecs.h"
#include "io/text.h"

namespace weft::detail {
namespace {

static_assert(std::endian::native == std::endian::little,
              "these formats are written as they lie in memory");

constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// Takes a number from the front of the text, after any blanks.
template <class T>
std::optional<T> take_number(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
  T value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc()) return {};
  text.remove_prefix(end - text.data());
  return value;
}

/// How an array's values lie in a file, in steps of one value.
struct Layout {
  Size size;
  int channels;
  std::int64_t first, per_row, per_column, per_channel;
  bool big_endian;
};

template <class Stored, class Component>
Image read_array(ByteSpan data, const Layout& layout) {
  const std::size_t values =
      static_cast<std::size_t>(layout.size.width) * layout.size.height * layout.channels;
  if (data.size() / sizeof(Stored) < values) throw Error("is cut short");
  constexpr auto kType = static_cast<ComponentType>(sizeof(Component) / 2);
  // Neither format says what its channels are. Two of floats are far more often flow than grey and
  // alpha.
  const bool floats = kType == ComponentType::f32;
  const bool plain = layout.channels > 4 || (layout.channels == 2 && floats);
  Image image(layout.size, {layout.channels, kType,
                            plain    ? Encoding::data
                            : floats ? Encoding::linear
                                     : Encoding::srgb});
  for (int y = 0; y < layout.size.height; ++y) {
    auto* to = image.row<Component>(y);
    for (int x = 0; x < layout.size.width; ++x) {
      for (int c = 0; c < layout.channels; ++c) {
        const std::int64_t i =
            layout.first + y * layout.per_row + x * layout.per_column + c * layout.per_channel;
        *to++ = static_cast<Component>(
            read_number<Stored>(&data[i * sizeof(Stored)], layout.big_endian));
      }
    }
  }
  return image;
}

/// IEEE half precision.
struct Half {
  explicit operator float() const { return half_to_float(bits); }
  std::uint16_t bits;
};

struct NpyType {
  std::string_view code;
  Image (*read)(ByteSpan, const Layout&);
};

constexpr std::array kNpyTypes{
    NpyType{"u1", read_array<std::uint8_t, std::uint8_t>},
    NpyType{"u2", read_array<std::uint16_t, std::uint16_t>},
    NpyType{"f2", read_array<Half, float>},
    NpyType{"f4", read_array<float, float>},
    NpyType{"f8", read_array<double, float>},
    // As floats, true is both 1 and white.
    NpyType{"b1", read_array<std::uint8_t, float>},
    NpyType{"i1", read_array<std::int8_t, float>},
    NpyType{"u8", read_array<std::uint64_t, float>},
    NpyType{"i2", read_array<std::int16_t, float>},
    NpyType{"i4", read_array<std::int32_t, float>},
    NpyType{"u4", read_array<std::uint32_t, float>},
    NpyType{"i8", read_array<std::int64_t, float>},
};

/// What follows a key in the header, which is a Python dictionary.
std::string_view npy_value(std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == std::string_view::npos)
    throw Error("is a broken NumPy file: it has no " + std::string(key));
  return trim(header.substr(colon + 1));
}

Layout npy_layout(std::string_view header, bool big_endian, const Limits& limits) {
  std::string_view text = npy_value(header, "shape");
  std::vector<std::int64_t> shape;
  while (text.starts_with(shape.empty() ? '(' : ',')) {
    text.remove_prefix(1);
    const std::optional side = take_number<std::int64_t>(text);
    if (!side) break;
    shape.push_back(*side);
  }
  // A batch of one, as networks give.
  while (shape.size() > 2 && shape.front() == 1 && (shape.size() > 3 || shape.back() > 4))
    shape.erase(shape.begin());
  if (shape.size() == 2) shape.push_back(1);
  if (shape.size() != 3 || shape[2] < 1)
    throw Error("is a NumPy array whose shape is not (height, width) or (height, width, channels)");
  const Size size = checked_size(shape[1], shape[0], limits, shape[2]);
  const int channels = static_cast<int>(shape[2]);
  if (npy_value(header, "fortran_order").starts_with("True")) {
    return {size, channels, 0, 1, shape[0], shape[0] * shape[1], big_endian};
  }
  return {size, channels, 0, shape[1] * channels, channels, 1, big_endian};
}

void append_row(const ImageView& image, int y, Bytes& bytes) {
  bytes.insert(bytes.end(), image.row(y),
               image.row(y) + image.size.width * image.format.pixel_bytes());
}

}  // namespace

Decoded decode_pfm(ByteSpan bytes, const LoadOptions& options) {
  const int channels = bytes[1] == 'F' ? 3 : 1;
  std::string_view text = as_text(bytes).substr(2);
  const std::optional width = take_number<std::int64_t>(text);
  const std::optional height = take_number<std::int64_t>(text);
  const std::optional scale = take_number<double>(text);
  if (!width || !height || !scale || text.empty())
    throw Error("is a broken PFM: its header cannot be read");
  const Size size = checked_size(*width, *height, options.limits);
  const std::int64_t row = *width * channels;
  const bool two_byte_break = text.starts_with("\r\n") && std::ssize(text) > 4 * row * *height + 1;
  // Rows run from the bottom up, and the scale's sign gives the byte order.
  return {read_array<float, float>(
      as_bytes(text.substr(two_byte_break ? 2 : 1)),
      {size, channels, row * (*height - 1), -row, channels, 1, *scale > 0})};
}

Bytes encode_pfm(const ImageView& image) {
  const std::string header = std::string(image.format.channels == 3 ? "PF\n" : "Pf\n") +
                             std::to_string(image.size.width) + " " +
                             std::to_string(image.size.height) + "\n-1.0\n";
  Bytes bytes(header.begin(), header.end());
  for (int y = image.size.height - 1; y >= 0; --y) append_row(image, y, bytes);
  return bytes;
}

Decoded decode_npy(ByteSpan bytes, const LoadOptions& options) {
  if (bytes.size() < 12) throw Error("is cut short");
  const std::size_t start = bytes[6] == 1 ? 10 : 12;
  std::uint32_t length = 0;
  std::memcpy(&length, &bytes[8], start - 8);
  if (length > bytes.size() - start) throw Error("is cut short");
  const std::string_view header = as_text(bytes).substr(start, length);
  const std::string_view type = npy_value(header, "descr").substr(0, 5);
  for (const NpyType& known : kNpyTypes) {
    if (type.size() == 5 && type.substr(2, 2) == known.code && type[4] == type[0]) {
      const Layout layout = npy_layout(header, type[1] == '>', options.limits);
      Decoded decoded{known.read(bytes.subspan(start + length), layout)};
      if (layout.size.height <= 4 && layout.channels > 4 && layout.size.width > 4)
        decoded.warnings.emplace_back(
            "taking its shape as (height, width, channels), though its channels may come first");
      return decoded;
    }
  }
  throw Error("is a NumPy array of type " + std::string(type) +
              ", not of plain integers or floats");
}

Bytes npy_header(std::string_view type, Size size, int channels) {
  std::string header = "{'descr': '" + std::string(type) + "', 'fortran_order': False, 'shape': (" +
                       std::to_string(size.height) + ", " + std::to_string(size.width) +
                       (channels > 1 ? ", " + std::to_string(channels) : "") + "), }";
  // The data starts at a multiple of 64 bytes.
  constexpr std::size_t kLength = 128 - 10;
  header.resize(kLength - 1, ' ');
  header = std::string(kNpyMagic) + std::string{1, 0, kLength, 0} + header + "\n";
  return {header.begin(), header.end()};
}

Bytes encode_npy(const ImageView& image) {
  constexpr std::array<std::string_view, 3> kTypes{"|u1", "<u2", "<f4"};
  Bytes bytes =
      npy_header(kTypes[static_cast<int>(image.format.type)], image.size, image.format.channels);
  for (int y = 0; y < image.size.height; ++y) append_row(image, y, bytes);
  return bytes;
}

}  // namespace weft::detail
