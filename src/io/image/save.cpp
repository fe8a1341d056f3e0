#include <array>
#include <cmath>
#include <string_view>

#include "core/channels.h"
#include "core/limits.h"
#include "core/metadata.h"
#include "io/image/profiles.h"
#include "io/libraries.h"
#include "io/text.h"
#include "io/tiff/writer.h"
#include "stream/pictures.h"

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

/// What a format holds of Metadata.
enum class Holds {
  nothing,
  /// Resolution, EXIF and XMP.
  photo_tags,
  /// Those, and the no-data value of an image without alpha.
  photo_tags_and_no_data,
};

struct Writer {
  std::string_view extension;
  PixelFormat (*nearest_format)(PixelFormat);
  /// Null for TIFF, which holds every format and all metadata, and takes a lazy image.
  Bytes (*encode)(const ImageView&, const SaveOptions&);
  /// Of data.
  int most_channels = kMaxDataChannels;
  Holds holds = Holds::nothing;
  Profiles profiles = Profiles::embedded;
  std::optional<Library> library{};
};

template <auto Encode>
Bytes lossless(const ImageView& image, const SaveOptions& /*options*/) {
  return Encode(image);
}

constexpr auto kWriters = std::to_array<Writer>({
    {".png", for_png, encode_png, 4, Holds::photo_tags_and_no_data},
    {".jpg", for_jpeg, encode_jpeg, 3, Holds::photo_tags},
    {".jpeg", for_jpeg, encode_jpeg, 3, Holds::photo_tags},
    {".webp", for_webp, encode_webp, 3, Holds::photo_tags, Profiles::embedded, Library::libwebp},
    {.extension = ".tif",
     .nearest_format = as_it_is,
     .encode = nullptr,
     .library = Library::libtiff},
    {.extension = ".tiff",
     .nearest_format = as_it_is,
     .encode = nullptr,
     .library = Library::libtiff},
    {".exr", for_exr, lossless<encode_exr>, kMaxDataChannels, Holds::nothing,
     Profiles::primaries_only, Library::openexr},
    {".pfm", for_pfm, lossless<encode_pfm>, 3, Holds::nothing, Profiles::converted},
    {".npy", as_it_is, lossless<encode_npy>, kMaxDataChannels, Holds::nothing, Profiles::dropped},
});

const Writer& writer_for(const std::string& extension) {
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

/// Colour gets an alpha of 0 where it is missing, and floats of one channel or of data get NaN.
Image with_holes_shown(const ImageView& image, bool as_alpha) {
  const Metadata& metadata = metadata_of(image);
  const ImageSource source = ImageSource::viewing(image);
  const PictureSplit split(image.format, holes_of(source), metadata.no_data);
  const Image mask = metadata.mask ? read_mask(source, 0, {.size = image.size}) : Image();
  Image picture(image.size, split.format());
  Image floats = as_alpha ? Image() : Image(image.size, image.format);
  for (int k = 0; k < split.count(); ++k) {
    split.extract(k, image, mask, picture.span());
    if (!as_alpha)
      PictureSplit(image.format, holes_of(source), NAN).insert(k, picture, {floats.span()});
  }
  Image& shown = as_alpha ? picture : floats;
  shown.set_profile(image.profile);
  Metadata rest = metadata;
  rest.mask = nullptr;
  rest.no_data.reset();
  shown.set_metadata(std::move(rest));
  return std::move(shown);
}

void warn_of_maker_note(const std::filesystem::path& name, const Metadata& metadata,
                        const SaveOptions& options) {
  if (loses_maker_note(metadata))
    warn(options.execution,
         about(name, "leaving out the maker's note in its EXIF, which cannot be moved"));
}

bool holds_no_data(const Writer& writer, const ImageView& image) {
  const Metadata& metadata = metadata_of(image);
  const PixelFormat format = image.format;
  return writer.holds == Holds::photo_tags_and_no_data && metadata.no_data && !metadata.mask &&
         format.type != ComponentType::f32 && (format.channels == 1 || format.channels == 3) &&
         *metadata.no_data ==
             std::clamp<double>(std::floor(*metadata.no_data), 0, white_of(format.type));
}

/// What the file will not say, of an image whose holes are not shown.
Metadata lost_in(const Writer& writer, const ImageView& image) {
  Metadata lost = metadata_of(image);
  if (holds_no_data(writer, image)) lost.no_data.reset();
  if (writer.holds == Holds::nothing) return lost;
  return {lost.georeference, lost.no_data, lost.mask, lost.bands};
}

Bytes encode_as(const Writer& writer, ImageView image, const SaveOptions& options) {
  const bool data = image.format.encoding == Encoding::data;
  if (data) image.profile = {};
  if (data && image.format.channels > writer.most_channels) {
    throw Error(ErrorKind::unsupported, "cannot hold " + std::to_string(image.format.channels) +
                                            " channels of data; use .npy, .tif or .exr");
  }
  PixelFormat format = writer.nearest_format(image.format);
  format.bgr = false;
  if (has_holes(metadata_of(image)) && !holds_no_data(writer, image)) {
    const bool floats =
        image.format.type == ComponentType::f32 && format.type == ComponentType::f32;
    if (floats && (data || image.format.channels == 1))
      return encode_as(writer, with_holes_shown(image, false), options);
    // An array's shape should not change.
    if (!data && writer.nearest_format({4}).has_alpha() && writer.extension != ".npy")
      return encode_as(writer, with_holes_shown(image, true), options);
  }
  if (!keeps_profile(writer, image, format))
    return encode_as(writer, to_srgb(Image(image)), options);
  if (const std::string lost = list_contents(lost_in(writer, image)); !lost.empty())
    warn(options.execution, "cannot hold " + lost + "; a .tif can");
  if (format == image.format && (!metadata_of(image).no_data || holds_no_data(writer, image)))
    return writer.encode(image, options);
  Image converted = convert(image, format);
  Metadata kept = converted.metadata();
  if (!holds_no_data(writer, image)) kept.no_data.reset();
  converted.set_metadata(std::move(kept));
  return writer.encode(converted, options);
}

/// All the pixels, for a format that is written whole.
Image whole_of(const ImageSource& source, const std::filesystem::path& name,
               const SaveOptions& options) {
  try {
    checked_size(source.size.width, source.size.height, options.limits, source.format.channels);
  } catch (const Error& error) {
    throw Error(error.kind(),
                about(name, std::string(error.what()) + "; a .tif may be of any size"));
  }
  const ProgressStage stage(0, 0.8);
  return read_image(source, {}, options.execution);
}

void check_quality(const SaveOptions& options) {
  if (options.quality && (*options.quality < 1 || *options.quality > 100))
    throw Error("the quality must be from 1 to 100");
}

/// Its errors and warnings start with the name.
Bytes encode_named(const std::filesystem::path& name, const Writer& writer, const ImageView& image,
                   SaveOptions options) {
  if (writer.encode == nullptr || writer.holds != Holds::nothing)
    warn_of_maker_note(name, metadata_of(image), options);
  const Observer naming{{}, [&, execution = options.execution](const std::string& message) {
                          warn(execution, about(name, message));
                        }};
  options.execution.observer = &naming;
  return naming_output(name, [&] {
    check_image("the image", image);
    return writer.encode != nullptr ? encode_as(writer, image, options)
                                    : encode_tiff(ImageSource::viewing(image), options);
  });
}

Writer checked_writer(const std::filesystem::path& name, const std::string& extension,
                      const SaveOptions& options) {
  return naming_output(name, [&] {
    check_quality(options);
    return writer_for(extension);
  });
}

}  // namespace

void check_image_extension(const std::filesystem::path& path) {
  checked_writer(path, extension_of(path), {});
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
  using namespace detail;
  const Writer writer = checked_writer(path, extension_of(path), options);
  naming_output(path, [&] { check_image("the image", image); });
  observed(options.execution, [&] {
    if (writer.encode == nullptr) return save_image(path, ImageSource::viewing(image), options);
    const Bytes bytes = encode_named(path, writer, image, options);
    check_cancelled();
    naming_output(path, [&] { write_file(path, bytes); });
    warn_of_side_files(path, options.execution);
  });
}

void save_image(const std::filesystem::path& path, const ImageSource& source,
                const SaveOptions& options) {
  using namespace detail;
  const Writer writer = checked_writer(path, extension_of(path), options);
  check_source(source);
  observed(options.execution, [&] {
    if (writer.encode == nullptr) {
      warn_of_maker_note(path, source.metadata, options);
      save_tiff(path, source, options);
      return warn_of_side_files(path, options.execution);
    }
    if (std::optional pixels = pixels_in_memory(source)) {
      const auto carried = std::make_shared<CarriedMetadata>(source.size, source.metadata);
      pixels->profile = source.profile;
      pixels->carried = carried.get();
      return save_image(path, *pixels, options);
    }
    const Image whole = whole_of(source, path, options);
    const ProgressStage stage(0.8, 1);
    save_image(path, whole, options);
  });
}

std::vector<std::uint8_t> encode_image(std::string_view format, const ImageView& image,
                                       const SaveOptions& options) {
  using namespace detail;
  const std::string extension = "." + lower_case(format.substr(format.rfind('.') + 1));
  const std::string name = "the " + extension;
  const Writer writer = checked_writer(name, extension, options);
  return observed(options.execution, [&] { return encode_named(name, writer, image, options); });
}

}  // namespace weft
