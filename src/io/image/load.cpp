#include <array>
#include <string_view>
#include <utility>

#include "core/channels.h"
#include "io/image/codecs.h"
#include "io/image/opened.h"

namespace weft {
namespace detail {
namespace {

using namespace std::string_view_literals;

Decoded refuse_ktx(ByteSpan /*bytes*/, const LoadOptions& /*options*/) {
  throw Error(
      ErrorKind::unsupported,
      "is KTX2, which Weft does not read; convert it with: ktx extract --transcode rgba8 IN.ktx2 "
      "OUT.png");
}

struct Signature {
  std::size_t offset;
  std::string_view bytes;
  Decoded (*decode)(ByteSpan, const LoadOptions&);
};

constexpr auto kSignatures = std::to_array<Signature>({
    {1, "PNG", decode_png},
    {0, "\xFF\xD8\xFF", decode_jpeg},
    {8, "WEBP", decode_webp},
    {0, "II*\0"sv, decode_tiff},
    {0, "MM\0*"sv, decode_tiff},
    {0, "II+\0"sv, decode_tiff},
    {0, "MM\0+"sv, decode_tiff},
    {0, "GIF8", decode_gif},
    {4, "ftyp", decode_heif},
    {0, "\x76\x2F\x31\x01", decode_exr},
    {0, "\x93NUMPY", decode_npy},
    {0, "PF", decode_pfm},
    {0, "Pf", decode_pfm},
    {0, "BM", decode_bmp},
    {0, "#?R", decode_radiance},
    {1, "KTX 20", refuse_ktx},
});

const Signature* signature_of(ByteSpan bytes) {
  for (const Signature& signature : kSignatures) {
    if (bytes.size() > signature.offset &&
        as_text(bytes).substr(signature.offset).starts_with(signature.bytes)) {
      return &signature;
    }
  }
  return nullptr;
}

}  // namespace

bool looks_like_image(ByteSpan bytes) {
  return signature_of(bytes) != nullptr;
}

bool looks_like_tiff(ByteSpan bytes) {
  const Signature* signature = signature_of(bytes);
  return signature != nullptr && signature->decode == decode_tiff;
}

Decoded decode_image(ByteSpan bytes, const LoadOptions& options) {
  const Signature* signature = signature_of(bytes);
  if (signature == nullptr && !may_be_tga(bytes)) {
    throw Error(
        ErrorKind::unsupported,
        "is not an image that Weft reads (PNG, JPEG, WebP, TIFF, GIF, AVIF, HEIC, TGA, BMP, HDR, "
        "EXR, PFM or NumPy)");
  }
  Decoded decoded = (signature != nullptr ? signature->decode : decode_tga)(bytes, options);
  if (options.as_data) {
    decoded.image.set_encoding(Encoding::data);
    decoded.image.set_profile({});
  } else if (decoded.premultiplied) {
    take_as_premultiplied(decoded.image);
  }
  if (options.exif_orientation)
    decoded.image = upright(std::move(decoded.image), decoded.orientation);
  return decoded;
}

Image decode_texture(ByteSpan bytes, const Limits& limits) {
  Image image = decode_image(bytes, {.exif_orientation = false, .limits = limits}).image;
  if (fits_colors(image.format())) return image;
  Image colors = three_channels(image, 0);
  colors.set_encoding(colors.format().type == ComponentType::f32 ? Encoding::linear
                                                                 : Encoding::srgb);
  return colors;
}

Decoded read_image_file(const std::filesystem::path& path, const LoadOptions& options) {
  Decoded decoded =
      naming_file(path, [&] { return decode_image(read_file(path, options), options); });
  for (const std::string& warning : decoded.warnings) warn(options, path, warning);
  return decoded;
}

}  // namespace detail

Image load_image(const std::filesystem::path& path, const LoadOptions& options) {
  detail::Decoded decoded = detail::read_image_file(path, options);
  detail::warn_of_no_data(path, decoded.no_data, decoded.image.format(), options);
  return std::move(decoded.image);
}

}  // namespace weft
