#include <array>
#include <string_view>
#include <utility>

#include "core/channels.h"
#include "core/metadata.h"
#include "io/image/codecs.h"
#include "io/metadata/side_files.h"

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

Decoded decode_bytes(ByteSpan bytes, const LoadOptions& options) {
  const Signature* signature = signature_of(bytes);
  if (signature == nullptr && !may_be_tga(bytes)) {
    throw Error(
        ErrorKind::unsupported,
        "is not an image that Weft reads (PNG, JPEG, WebP, TIFF, GIF, AVIF, HEIC, TGA, BMP, HDR, "
        "EXR, PFM or NumPy)");
  }
  return as_asked((signature != nullptr ? signature->decode : decode_tga)(bytes, options), options);
}

Decoded as_asked(Decoded decoded, const LoadOptions& options) {
  if (options.as_data) {
    decoded.image.set_encoding(Encoding::data);
    decoded.image.set_profile({});
  } else if (decoded.premultiplied) {
    take_as_premultiplied(decoded.image);
  }
  if (options.exif_orientation) turn_upright(decoded);
  return decoded;
}

Image decode_texture(ByteSpan bytes, const Limits& limits) {
  Image image = decode_bytes(bytes, {.exif_orientation = false, .limits = limits}).image;
  if (fits_colors(image.format())) return image;
  Image colors = three_channels(image, 0);
  colors.set_encoding(colors.format().type == ComponentType::f32 ? Encoding::linear
                                                                 : Encoding::srgb);
  return colors;
}

namespace {

/// Without a path, it has no side files.
Image with_metadata(Decoded decoded, const std::filesystem::path& path,
                    const LoadOptions& options) {
  for (const std::string& warning : decoded.warnings) warn(options, path, warning);
  const bool own_mask = decoded.metadata.mask != nullptr;
  ImageSource outline{.size = decoded.image.size(),
                      .format = decoded.image.format(),
                      .metadata = std::move(decoded.metadata)};
  Metadata& metadata = outline.metadata;
  path.empty() ? drop_if_unplaced(metadata)
               : take_side_files(path, options, decoded.orientation, outline);
  // A loaded image does not depend on its files.
  if (metadata.mask && !own_mask)
    metadata.mask = mask_holding(metadata.mask(0, {.size = outline.size}));
  decoded.image.set_metadata(std::move(metadata));
  return std::move(decoded.image);
}

}  // namespace
}  // namespace detail

Image load_image(const std::filesystem::path& path, const LoadOptions& options) {
  using namespace detail;
  return loading(path, options, [&] {
    return with_metadata(decode_bytes(read_file(path, options), options), path, options);
  });
}

Image decode_image(std::span<const std::uint8_t> bytes, const LoadOptions& options) {
  using namespace detail;
  // In the place of a file's name, it starts each message.
  return loading("the image", options, [&] {
    Decoded decoded = decode_bytes(bytes, options);
    for (const std::string& warning : std::exchange(decoded.warnings, {}))
      warn(options, "the image", warning);
    return with_metadata(std::move(decoded), {}, options);
  });
}

}  // namespace weft
