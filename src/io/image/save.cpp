#include <array>
#include <string_view>

#include "core/limits.h"
#include "io/image/profiles.h"
#include "io/libraries.h"

namespace weft {
namespace detail {
namespace {

PixelFormat as_it_is(PixelFormat format) {
  return format;
}
PixelFormat with_type(PixelFormat format, ComponentType type) {
  if (format.encoding != Encoding::data &&
      (type == ComponentType::f32) != (format.type == ComponentType::f32))
    format.encoding = type == ComponentType::f32 ? Encoding::linear : Encoding::srgb;
  format.type = type;
  format.premultiplied = false;
  return format;
}
/// Data of two channels needs room for both.
int colors_for(PixelFormat format) {
  return format.channels > (format.has_alpha() ? 2 : 1) ? 3 : 1;
}
PixelFormat for_png(PixelFormat format) {
  return format.type == ComponentType::f32 ? with_type(format, ComponentType::u16) : format;
}
PixelFormat for_jpeg(PixelFormat format) {
  format.channels = colors_for(format);
  return with_type(format, ComponentType::u8);
}
PixelFormat for_webp(PixelFormat format) {
  format.channels = format.has_alpha() ? 4 : 3;
  return with_type(format, ComponentType::u8);
}
PixelFormat for_exr(PixelFormat format) {
  if (format.has_alpha()) format.channels = 4;
  format = with_type(format, ComponentType::f32);
  format.premultiplied = format.has_alpha();
  return format;
}
PixelFormat for_pfm(PixelFormat format) {
  format.channels = colors_for(format);
  return with_type(format, ComponentType::f32);
}

/// What a format does with a colour profile.
enum class Profiles { embedded, primaries_only, converted, dropped };

struct Writer {
  std::string_view extension;
  PixelFormat (*nearest_format)(PixelFormat);
  Bytes (*encode)(const ImageView&, const SaveOptions&);
  /// Of data.
  int most_channels;
  Profiles profiles = Profiles::embedded;
  std::optional<Library> library{};
};

template <auto Encode>
Bytes lossless(const ImageView& image, const SaveOptions& /*options*/) {
  return Encode(image);
}

constexpr auto kWriters = std::to_array<Writer>({
    {".png", for_png, lossless<encode_png>, 4},
    {".jpg", for_jpeg, encode_jpeg, 3},
    {".jpeg", for_jpeg, encode_jpeg, 3},
    {".webp", for_webp, encode_webp, 3, Profiles::embedded, Library::libwebp},
    {".tif", as_it_is, lossless<encode_tiff>, kMaxDataChannels, Profiles::embedded,
     Library::libtiff},
    {".tiff", as_it_is, lossless<encode_tiff>, kMaxDataChannels, Profiles::embedded,
     Library::libtiff},
    {".exr", for_exr, lossless<encode_exr>, kMaxDataChannels, Profiles::primaries_only,
     Library::openexr},
    {".pfm", for_pfm, lossless<encode_pfm>, 3, Profiles::converted},
    {".npy", as_it_is, lossless<encode_npy>, kMaxDataChannels, Profiles::dropped},
});

const Writer& writer_for(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  for (const Writer& writer : kWriters) {
    if (writer.extension != extension) continue;
    if (writer.library && !facts_of(*writer.library).built_in)
      throw Error(ErrorKind::unsupported,
                  "cannot be written: " + extension + " " + needs(*writer.library));
    return writer;
  }
  throw Error(
      ErrorKind::unsupported,
      "cannot be written: its name must end in .png, .jpg, .webp, .tif, .exr, .pfm or .npy");
}

/// A profile holds only while the stored numbers keep their meaning.
bool keeps_profile(const Writer& writer, const ImageView& image, PixelFormat format) {
  if (image.profile.empty() || writer.profiles == Profiles::dropped) return true;
  if ((image.format.channels > 2) != (format.channels > 2) ||
      (image.format.type == ComponentType::f32) != (format.type == ComponentType::f32))
    return false;
  return writer.profiles == Profiles::embedded ||
         (writer.profiles == Profiles::primaries_only && linear_primaries(image.profile));
}

Bytes encode_as(const Writer& writer, ImageView image, const SaveOptions& options) {
  if (image.format.encoding == Encoding::data) {
    image.profile = {};
    if (image.format.channels > writer.most_channels) {
      throw Error(ErrorKind::unsupported, "cannot hold " + std::to_string(image.format.channels) +
                                              " channels of data; use .npy, .tif or .exr");
    }
  }
  PixelFormat format = writer.nearest_format(image.format);
  format.bgr = false;
  if (!keeps_profile(writer, image, format))
    return encode_as(writer, to_srgb(Image(image)), options);
  return format == image.format ? writer.encode(image, options)
                                : writer.encode(convert(image, format), options);
}

}  // namespace

Bytes encode_image(const std::filesystem::path& name, const ImageView& image,
                   const SaveOptions& options) {
  check_image("the image", image);
  if (options.quality && (*options.quality < 1 || *options.quality > 100))
    throw Error("the quality must be from 1 to 100");
  return encode_as(writer_for(name), image, options);
}

void check_image_extension(const std::filesystem::path& path) {
  naming_output(path, [&] { writer_for(path); });
}

}  // namespace detail

void save_ids(const std::filesystem::path& path, const IdImage& ids) {
  const std::string extension = detail::extension_of(path);
  if (ids.ids.size() != static_cast<std::size_t>(ids.size.width) * ids.size.height) {
    throw Error(detail::about(path, "cannot be written: the ids do not fill their size"));
  }
  if (extension == ".npy") {
    detail::Bytes bytes = detail::npy_header("<i4", ids.size, 1);
    const auto* first = reinterpret_cast<const std::uint8_t*>(ids.ids.data());
    bytes.insert(bytes.end(), first, first + 4 * ids.ids.size());
    return detail::naming_output(path, [&] { detail::write_file(path, bytes); });
  }
  const bool floats = extension == ".exr" || extension == ".pfm" || extension.starts_with(".tif");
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
  save_image(path, image, {});
}

void save_image(const std::filesystem::path& path, const ImageView& image,
                const SaveOptions& options) {
  detail::naming_output(
      path, [&] { detail::write_file(path, detail::encode_image(path, image, options)); });
}

}  // namespace weft
