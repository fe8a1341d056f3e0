#include <webp/decode.h>
#include <webp/encode.h>

#include <memory>
#include <string>

#include "io/image/codecs.h"

namespace weft::detail {

Decoded decode_webp(ByteSpan bytes, const Limits& limits) {
  WebPBitstreamFeatures features;
  if (WebPGetFeatures(bytes.data(), bytes.size(), &features) != VP8_STATUS_OK) {
    throw Error("is a broken WebP: its header cannot be read");
  }
  if (features.has_animation != 0) throw Error("is an animated WebP, and Weft reads still ones");
  Image image(checked_size(features.width, features.height, limits),
              {features.has_alpha != 0 ? 4 : 3});
  const std::size_t stride = ImageView(image).row_bytes();
  const auto decode = features.has_alpha != 0 ? WebPDecodeRGBAInto : WebPDecodeRGBInto;
  if (decode(bytes.data(), bytes.size(), image.row(0), stride * image.height(),
             static_cast<int>(stride)) == nullptr) {
    throw Error("is a broken WebP: its pixels cannot be decoded");
  }
  return {std::move(image)};
}

// Lossless, like PNG.
Bytes encode_webp(const ImageView& image) {
  if (image.size.width > WEBP_MAX_DIMENSION || image.size.height > WEBP_MAX_DIMENSION) {
    throw Error("cannot be a WebP, whose sides are at most " + std::to_string(WEBP_MAX_DIMENSION));
  }
  const auto encode = image.format.has_alpha() ? WebPEncodeLosslessRGBA : WebPEncodeLosslessRGB;
  std::uint8_t* output = nullptr;
  const std::size_t size = encode(image.row(0), image.size.width, image.size.height,
                                  static_cast<int>(image.row_bytes()), &output);
  const std::unique_ptr<void, void (*)(void*)> owner(output, WebPFree);
  if (size == 0) throw std::bad_alloc();
  return {output, output + size};
}

}  // namespace weft::detail
