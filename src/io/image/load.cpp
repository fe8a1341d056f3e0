#include <array>
#include <string_view>
#include <utility>

#include "core/limits.h"
#include "io/image/codecs.h"
#include "io/text.h"

namespace weft {
namespace detail {
namespace {

struct Signature {
  std::size_t offset;
  std::string_view bytes;
  Decoded (*decode)(ByteSpan, const Limits&);
};

constexpr std::array kSignatures{
    Signature{1, "PNG", decode_png},       Signature{0, "\xFF\xD8\xFF", decode_jpeg},
    Signature{8, "WEBP", decode_webp},     Signature{0, "\x76\x2F\x31\x01", decode_exr},
    Signature{0, "\x93NUMPY", decode_npy}, Signature{0, "PF", decode_pfm},
    Signature{0, "Pf", decode_pfm},        Signature{0, "BM", decode_with_stb},
    Signature{0, "#?R", decode_with_stb},
};

const Signature* signature_of(ByteSpan bytes) {
  for (const Signature& signature : kSignatures) {
    if (bytes.size() > signature.offset &&
        as_text(bytes).substr(signature.offset).starts_with(signature.bytes)) {
      return &signature;
    }
  }
  return nullptr;
}

PixelFormat as_it_is(PixelFormat format) {
  return format;
}
PixelFormat with_type(PixelFormat format, ComponentType type) {
  if (format.type == ComponentType::f32) format.encoding = Encoding::srgb;
  format.type = type;
  return format;
}
PixelFormat for_png(PixelFormat format) {
  return format.type == ComponentType::f32 ? with_type(format, ComponentType::u16) : format;
}
PixelFormat for_jpeg(PixelFormat format) {
  format.channels = format.channels > 2 ? 3 : 1;
  return with_type(format, ComponentType::u8);
}
PixelFormat for_webp(PixelFormat format) {
  format.channels = format.has_alpha() ? 4 : 3;
  return with_type(format, ComponentType::u8);
}
PixelFormat for_exr(PixelFormat format) {
  return PixelFormat::floats(format.channels == 2 ? 4 : format.channels);
}
PixelFormat for_pfm(PixelFormat format) {
  return PixelFormat::floats(format.channels > 2 ? 3 : 1);
}

struct Writer {
  std::string_view extension;
  PixelFormat (*nearest_format)(PixelFormat);
  Bytes (*encode)(const ImageView&);
};

constexpr std::array kWriters{
    Writer{".png", for_png, encode_png},    Writer{".jpg", for_jpeg, encode_jpeg},
    Writer{".jpeg", for_jpeg, encode_jpeg}, Writer{".webp", for_webp, encode_webp},
    Writer{".exr", for_exr, encode_exr},    Writer{".pfm", for_pfm, encode_pfm},
    Writer{".npy", as_it_is, encode_npy},
};

const Writer& writer_for(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  for (const Writer& writer : kWriters) {
    if (writer.extension == extension) return writer;
  }
  throw Error("cannot be written: its name must end in .png, .jpg, .webp, .exr, .pfm or .npy");
}

}  // namespace

void check_image_extension(const std::filesystem::path& path) {
  naming_file(path, [&] { writer_for(path); });
}

bool looks_like_image(ByteSpan bytes) {
  return signature_of(bytes) != nullptr;
}

Image decode_image(ByteSpan bytes, const Limits& limits, bool turn_upright) {
  // TGA has no signature.
  const Signature* signature = signature_of(bytes);
  Decoded decoded = (signature != nullptr ? signature->decode : decode_with_stb)(bytes, limits);
  return turn_upright ? upright(std::move(decoded.image), decoded.exif) : std::move(decoded.image);
}

Size checked_size(std::int64_t width, std::int64_t height, const Limits& limits) {
  const std::string claim =
      "is " + std::to_string(width) + "x" + std::to_string(height) + " pixels";
  if (width < 1 || height < 1) throw Error(claim + ", so it is not an image");
  if (width > kMaxImageSide || height > kMaxImageSide) {
    throw Error(claim + ", over the limit of " + std::to_string(kMaxImageSide) + " a side");
  }
  if (width * height > limits.pixels) {
    throw Error(claim + ", over the limit of " + std::to_string(limits.pixels) +
                " (--max-pixels, or Limits::pixels)");
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

}  // namespace detail

Image load_image(const std::filesystem::path& path, const LoadOptions& options) {
  return detail::naming_file(path, [&] {
    return detail::decode_image(detail::read_file(path, options), options.limits,
                                options.exif_orientation);
  });
}

void save_ids(const std::filesystem::path& path, const IdImage& ids) {
  const std::string extension = detail::extension_of(path);
  if (ids.ids.size() != static_cast<std::size_t>(ids.size.width) * ids.size.height) {
    throw Error(detail::about(path, "cannot be written: the ids do not fill their size"));
  }
  if (extension == ".npy") {
    detail::Bytes bytes = detail::npy_header("<i4", ids.size, 1);
    const auto* first = reinterpret_cast<const std::uint8_t*>(ids.ids.data());
    bytes.insert(bytes.end(), first, first + 4 * ids.ids.size());
    return detail::naming_file(path, [&] { detail::write_file(path, bytes); });
  }
  const bool floats = extension == ".exr" || extension == ".pfm";
  Image image(ids.size, floats ? PixelFormat{1, ComponentType::f32} : PixelFormat{3});
  for (std::size_t i = 0; i < ids.ids.size(); ++i) {
    const std::int32_t id = ids.ids[i];
    if (floats && id > 1 << 24)
      throw Error(detail::about(path, "cannot hold ids above 16777216 as floats; use .npy"));
    if (floats) image.row<float>(0)[i] = static_cast<float>(id);
    // Multiplying by an odd number shuffles the 24-bit colours, and keeps black for -1.
    const std::uint32_t color = (static_cast<std::uint32_t>(id) + 1) * 0x9E3779U;
    for (int c = 0; c < 3 && !floats; ++c)
      image.row(0)[3 * i + c] = static_cast<std::uint8_t>(color >> (8 * c));
  }
  save_image(path, image);
}

void save_image(const std::filesystem::path& path, const ImageView& image) {
  detail::naming_file(path, [&] {
    detail::check_image("the image", image);
    const detail::Writer& writer = detail::writer_for(path);
    PixelFormat format = writer.nearest_format(image.format);
    format.bgr = false;
    // Floats are linear whatever their format says.
    if (format.type == ComponentType::f32) format.encoding = image.format.encoding;
    detail::write_file(path, format == image.format ? writer.encode(image)
                                                    : writer.encode(convert(image, format)));
  });
}

}  // namespace weft
