// PNG through libpng, but for compressing. The callbacks throw, as libpng allows in place of
// longjmp.

#include <png.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <memory>
#include <string>

#include "core/memory.h"
#include "core/metadata.h"
#include "io/deflate.h"
#include "io/image/profiles.h"
#include "io/metadata/exif.h"
#include "io/words.h"

namespace weft::detail {
namespace {

[[noreturn]] void fail(png_structp /*png*/, png_const_charp message) {
  throw Error(std::string("is a broken PNG: ") + message);
}

void ignore(png_structp /*png*/, png_const_charp /*message*/) {}

struct PngReader {
  PngReader() = default;
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png, &info, nullptr); }

  png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, fail, ignore);
  png_infop info = png_create_info_struct(png);
};

void read_from_span(png_structp png, png_bytep to, std::size_t count) {
  ByteSpan& rest = *static_cast<ByteSpan*>(png_get_io_ptr(png));
  if (count > rest.size()) fail(png, "it is cut short");
  std::memcpy(to, rest.data(), count);
  rest = rest.subspan(count);
}

/// From its own chunk, or from the text in which ImageMagick and GIMP keep it.
Bytes png_exif(png_structp png, png_infop info) {
  png_uint_32 size = 0;
  png_bytep chunk = nullptr;
  if (png_get_eXIf_1(png, info, &size, &chunk) != 0) return {chunk, chunk + size};
  png_textp texts = nullptr;
  const int count = png_get_text(png, info, &texts, nullptr);
  Bytes exif;
  for (const png_text& text : std::span(texts, count)) {
    if (std::string_view(text.key) != "Raw profile type exif") continue;
    // Its name and its length come before the hexadecimal digits.
    const std::vector<std::string_view> words = split_words(text.text);
    for (std::size_t w = 2; w < words.size(); ++w) {
      for (std::size_t i = 0; i + 1 < words[w].size(); i += 2)
        std::from_chars(&words[w][i], &words[w][i] + 2, exif.emplace_back(), 16);
    }
  }
  return exif;
}

constexpr std::string_view kXmpKeyword = "XML:com.adobe.xmp";

void read_png_metadata(png_structp png, png_infop info, Decoded& decoded) {
  png_uint_32 across = 0;
  png_uint_32 down = 0;
  int unit = 0;
  if (png_get_pHYs(png, info, &across, &down, &unit) != 0 && unit == PNG_RESOLUTION_METER) {
    take_resolution({pixels_an_inch(across), pixels_an_inch(down)}, decoded.metadata);
  }
  decoded.orientation = take_exif(png_exif(png, info), decoded.metadata);
  png_textp texts = nullptr;
  const int count = png_get_text(png, info, &texts, nullptr);
  for (const png_text& text : std::span(texts, count)) {
    if (text.key == kXmpKeyword) take_xmp(text.text, decoded.metadata);
  }
}

/// The one grey that is transparent, if there is one, which is how PNG holds no-data.
std::optional<double> transparent_value(png_structp png, png_infop info) {
  png_color_16p key = nullptr;
  const int type = png_get_color_type(png, info);
  if (png_get_bit_depth(png, info) < 8 ||
      (type != PNG_COLOR_TYPE_GRAY && type != PNG_COLOR_TYPE_RGB) ||
      png_get_tRNS(png, info, nullptr, nullptr, &key) == 0)
    return {};
  if (type == PNG_COLOR_TYPE_GRAY) return key->gray;
  return key->red == key->green && key->red == key->blue ? std::optional(key->red) : std::nullopt;
}

struct PngWriter {
  PngWriter() = default;
  PngWriter(const PngWriter&) = delete;
  PngWriter& operator=(const PngWriter&) = delete;
  ~PngWriter() { png_destroy_write_struct(&png, &info); }

  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, fail, ignore);
  png_infop info = png_create_info_struct(png);
};

void append_to_bytes(png_structp png, png_bytep from, std::size_t count) {
  Bytes& bytes = *static_cast<Bytes*>(png_get_io_ptr(png));
  bytes.insert(bytes.end(), from, from + count);
}

/// A row as PNG's Sub filter has it: big-endian bytes, each less the one a pixel before.
void filter_row(const std::uint8_t* row, std::size_t bytes, PixelFormat format,
                std::uint8_t* filtered) {
  *filtered++ = PNG_FILTER_VALUE_SUB;
  const std::size_t pixel = format.pixel_bytes();
  std::memcpy(filtered, row, pixel);
  constexpr std::size_t kChunk = 16;
  std::size_t i = pixel;
  // A fixed count lets the compiler use vectors.
  for (std::array<std::uint8_t, kChunk> chunk; i + kChunk <= bytes; i += kChunk) {
    for (std::size_t k = 0; k < kChunk; ++k) chunk[k] = row[i + k] - row[i + k - pixel];
    std::memcpy(filtered + i, chunk.data(), kChunk);
  }
  for (; i < bytes; ++i) filtered[i] = row[i] - row[i - pixel];
  if (format.type == ComponentType::u8 || std::endian::native == std::endian::big) return;
  for (i = 0; i < bytes; i += 2) std::swap(filtered[i], filtered[i + 1]);
}

void write_chunk(png_structp png, const char* name, ByteSpan bytes) {
  png_write_chunk(png, reinterpret_cast<png_const_bytep>(name), bytes.data(), bytes.size());
}

/// libpng would refuse some profiles that other formats carry, such as those of an odd length.
void write_profile(png_structp png, ByteSpan profile) {
  // A name, its end, and the method of compression.
  Bytes chunk{'I', 'C', 'C', 0, 0};
  std::ranges::copy(deflated(profile), std::back_inserter(chunk));
  write_chunk(png, "iCCP", chunk);
}

/// After the profile, which PNG wants first.
void write_png_metadata(png_structp png, const ImageView& image) {
  const Metadata& metadata = metadata_of(image);
  if (metadata.no_data) {
    std::array<png_byte, 6> key{};
    for (int c = 0; c < 3; ++c)
      png_save_uint_16(&key[2 * c], static_cast<unsigned>(*metadata.no_data));
    write_chunk(png, "tRNS", std::span(key).first(2 * image.format.channels));
  }
  if (metadata.resolution) {
    std::array<png_byte, 9> density{0, 0, 0, 0, 0, 0, 0, 0, PNG_RESOLUTION_METER};
    for (int axis = 0; axis < 2; ++axis) {
      const double a_metre = std::clamp((*metadata.resolution)[axis] / kMetresAnInch, 1.0, 2e9);
      png_save_uint_32(&density[4 * axis], std::lround(a_metre));
    }
    write_chunk(png, "pHYs", density);
  }
  if (!metadata.exif.empty()) write_chunk(png, "eXIf", as_tiff(exif_for(metadata, image.size)));
  // After the keyword's end: no compression, by method 0, and no language or translation.
  if (!metadata.xmp.empty())
    write_chunk(png, "iTXt",
                as_bytes(std::string(kXmpKeyword) + std::string(5, '\0') + metadata.xmp));
}

/// libpng's own zlib, even at its fastest, takes several times as long as drawing the picture did.
void write_pixels(png_structp png, const ImageView& image) {
  const std::size_t row_bytes = image.size.width * image.format.pixel_bytes();
  const std::size_t total = (1 + row_bytes) * image.size.height;
  const auto filtered = allocate_pixels(total);
  for (int y = 0; y < image.size.height; ++y) {
    filter_row(image.row(y), row_bytes, image.format,
               reinterpret_cast<std::uint8_t*>(filtered.get()) + (1 + row_bytes) * y);
  }
  const std::size_t room = deflate_bound(total);
  const auto packed = allocate_pixels(room);
  const std::size_t size =
      deflate_into({reinterpret_cast<const std::uint8_t*>(filtered.get()), total},
                   {reinterpret_cast<std::uint8_t*>(packed.get()), room});
  constexpr std::size_t kChunkBytes = std::size_t{1} << 20;
  for (std::size_t i = 0; i < size; i += kChunkBytes) {
    png_write_chunk(png, reinterpret_cast<png_const_bytep>("IDAT"),
                    reinterpret_cast<png_const_bytep>(packed.get() + i),
                    std::min(kChunkBytes, size - i));
  }
}

}  // namespace

Decoded decode_png(ByteSpan bytes, const LoadOptions& options) {
  const PngReader reader;
  png_structp png = reader.png;
  png_infop info = reader.info;
  if (info == nullptr) throw std::bad_alloc();
  const std::size_t file_bytes = bytes.size();
  png_set_read_fn(png, &bytes, read_from_span);
  png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  png_read_info(png, info);
  const Size size =
      checked_size(png_get_image_width(png, info), png_get_image_height(png, info), options.limits);
  // Deflate shrinks by 1032 to 1 at the very most.
  if (png_get_rowbytes(png, info) * size.height / 1032 > file_bytes) fail(png, "it is cut short");

  const std::optional no_data = options.as_data ? transparent_value(png, info) : std::nullopt;
  png_set_expand(png);
  if constexpr (std::endian::native == std::endian::little) png_set_swap(png);
  const int passes = png_set_interlace_handling(png);
  png_read_update_info(png, info);
  const bool deep = png_get_bit_depth(png, info) == 16;
  Decoded decoded{
      Image(size, {png_get_channels(png, info), deep ? ComponentType::u16 : ComponentType::u8})};
  for (int pass = 0; pass < passes; ++pass) {
    for (int y = 0; y < size.height; ++y) {
      report_progress(pass * size.height + y, passes * size.height);
      png_read_row(png, decoded.image.row(y), nullptr);
    }
  }
  png_read_end(png, info);

  decoded.metadata.no_data = no_data;
  read_png_metadata(png, info, decoded);
  png_charp name = nullptr;
  png_bytep profile = nullptr;
  png_uint_32 profile_bytes = 0;
  if (png_get_iCCP(png, info, &name, nullptr, &profile, &profile_bytes) != 0)
    attach_profile({profile, profile_bytes}, decoded);
  return decoded;
}

Bytes encode_png(const ImageView& image, const SaveOptions& /*options*/) {
  constexpr std::array kColorTypes{PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA,
                                   PNG_COLOR_TYPE_RGB, PNG_COLOR_TYPE_RGB_ALPHA};
  Bytes bytes;
  const PngWriter writer;
  png_structp png = writer.png;
  if (writer.info == nullptr) throw std::bad_alloc();
  png_set_write_fn(png, &bytes, append_to_bytes, [](png_structp /*png*/) {});
  png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  png_set_IHDR(png, writer.info, image.size.width, image.size.height,
               8 * static_cast<int>(image.format.component_bytes()),
               kColorTypes[image.format.channels - 1], PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_write_info(png, writer.info);
  if (!image.profile.empty()) write_profile(png, image.profile);
  write_png_metadata(png, image);
  write_pixels(png, image);
  write_chunk(png, "IEND", {});
  return bytes;
}

}  // namespace weft::detail
