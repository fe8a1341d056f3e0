#include <stb_image.h>

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <memory>
#include <string>

#include "io/image/codecs.h"

namespace weft::detail {
namespace {

/// The header's colour-map and image types, which are all that a TGA can be known by.
bool may_be_tga(ByteSpan bytes) {
  return bytes.size() > 18 && bytes[1] <= 1 && (bytes[2] & 3) != 0 && (bytes[2] & ~11) == 0;
}

/// Feeds stb, and notices if it asks for more than there is: it would fill the rest with black.
struct Source {
  static int read(void* user, char* to, int count) {
    Source& source = *static_cast<Source*>(user);
    const std::size_t given = as_text(source.rest).copy(to, count);
    source.rest = source.rest.subspan(given);
    // stb fills its own 128-byte buffer ahead of need, so only a larger read must be whole.
    if (count > 0 && (given == 0 || (count > 128 && given < static_cast<std::size_t>(count)))) {
      source.cut_short = true;
    }
    return static_cast<int>(given);
  }
  static void skip(void* user, int count) {
    ByteSpan& rest = static_cast<Source*>(user)->rest;
    rest = rest.subspan(std::min<std::size_t>(count, rest.size()));
  }
  static int at_end(void* user) { return static_cast<Source*>(user)->rest.empty() ? 1 : 0; }

  ByteSpan rest;
  bool cut_short = false;
};

}  // namespace

Decoded decode_with_stb(ByteSpan bytes, const LoadOptions& options) {
  const bool hdr = as_text(bytes).starts_with("#?");
  int width = 0;
  int height = 0;
  int channels = 0;
  if (!(hdr || may_be_tga(bytes)) || bytes.size() > INT_MAX ||
      stbi_info_from_memory(bytes.data(), static_cast<int>(bytes.size()), &width, &height,
                            &channels) == 0) {
    throw Error(
        "is not an image that Weft reads (PNG, JPEG, WebP, TIFF, GIF, AVIF, HEIC, TGA, BMP, HDR, "
        "EXR, PFM or NumPy)");
  }
  const Size size = checked_size(width, std::abs(std::int64_t{height}), options.limits);
  // No run-length code of these formats spends less than a byte on 64 pixels.
  if (std::int64_t{size.width} * size.height / 64 > std::ssize(bytes)) throw Error("is cut short");

  const stbi_io_callbacks callbacks{Source::read, Source::skip, Source::at_end};
  Source source{bytes};
  const std::unique_ptr<void, void (*)(void*)> pixels(
      hdr ? static_cast<void*>(
                stbi_loadf_from_callbacks(&callbacks, &source, &width, &height, &channels, 0))
          : stbi_load_from_callbacks(&callbacks, &source, &width, &height, &channels, 0),
      stbi_image_free);
  if (source.cut_short) throw Error("is cut short");
  if (!pixels) throw Error(std::string("is a broken image: ") + stbi_failure_reason());
  const PixelFormat format = hdr ? PixelFormat::floats(channels) : PixelFormat{channels};
  Image image(ImageView{pixels.get(), {width, height}, format});
  if (hdr) return {std::move(image)};
  // A TGA's descriptor counts its bits of alpha, and may have it run from the right, which stb
  // ignores.
  const unsigned descriptor = bytes[17];
  if ((descriptor & 15U) == 0) fill_unused_alpha(image);
  return {upright(std::move(image), (descriptor & 16U) != 0 ? 2 : 1)};
}

}  // namespace weft::detail
