// JPEG through libjpeg-turbo. Its error callback throws.

// Each of these needs the one before.
#include <cstdio>

#include <jpeglib.h>

#include <jerror.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <glm/common.hpp>
#include <memory>
#include <string>

#include "core/metadata.h"
#include "io/image/profiles.h"
#include "io/metadata/exif.h"

namespace weft::detail {
namespace {

[[noreturn]] void fail(j_common_ptr codec) {
  std::array<char, JMSG_LENGTH_MAX> message{};
  codec->err->format_message(codec, message.data());
  throw Error(
      std::string(codec->is_decompressor != 0 ? "is a broken JPEG: " : "cannot be a JPEG: ") +
      message.data());
}

/// Most warnings are harmless. These mean that libjpeg would make up the rest of the picture.
void on_message(j_common_ptr codec, int level) {
  const int code = codec->err->msg_code;
  if (level < 0 && (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER)) fail(codec);
}

template <class Struct>
struct Codec : Struct {
  Codec() : Struct{} {
    this->err = jpeg_std_error(&errors);
    errors.error_exit = fail;
    errors.emit_message = on_message;
  }
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  ~Codec() {
    jpeg_destroy(reinterpret_cast<j_common_ptr>(static_cast<Struct*>(this)));
    std::free(output);
  }

  jpeg_error_mgr errors{};
  unsigned char* output = nullptr;
  unsigned long output_bytes = 0;
};

Bytes profile_in(jpeg_decompress_struct& jpeg) {
  JOCTET* bytes = nullptr;
  unsigned size = 0;
  if (jpeg_read_icc_profile(&jpeg, &bytes, &size) == FALSE) return {};
  const std::unique_ptr<void, void (*)(void*)> owner(bytes, std::free);
  return {bytes, bytes + size};
}

constexpr std::string_view kExifMarker{"Exif\0\0", 6};
constexpr std::string_view kXmpMarker{"http://ns.adobe.com/xap/1.0/\0", 29};

void read_jpeg_metadata(const jpeg_decompress_struct& jpeg, Decoded& decoded) {
  for (jpeg_saved_marker_ptr marker = jpeg.marker_list; marker != nullptr; marker = marker->next) {
    const ByteSpan data(marker->data, marker->data_length);
    if (as_text(data).starts_with("Exif")) decoded.orientation = take_exif(data, decoded.metadata);
    if (as_text(data).starts_with(kXmpMarker))
      take_xmp(as_text(data).substr(kXmpMarker.size()), decoded.metadata);
  }
  if (jpeg.saw_JFIF_marker == 0 || (jpeg.density_unit != 1 && jpeg.density_unit != 2)) return;
  // JFIF's comes first, but it has only whole numbers, so EXIF's stays if it is the same rounded.
  const glm::dvec2 own =
      glm::dvec2(jpeg.X_density, jpeg.Y_density) * (jpeg.density_unit == 1 ? 1 : 2.54);
  std::optional<glm::dvec2>& resolution = decoded.metadata.resolution;
  if (resolution && glm::round(*resolution) != own) resolution.reset();
  take_resolution(own, decoded.metadata);
}

void write_jpeg_markers(jpeg_compress_struct& jpeg, const ImageView& image,
                        const SaveOptions& options) {
  const auto write = [&](const char* name, std::string_view start, std::string_view rest) {
    constexpr std::size_t kMostBytes = 65533;
    const std::string all = std::string(start).append(rest);
    if (all.size() > kMostBytes)
      return warn(options.execution,
                  std::string("leaving out the ") + name + ", which is too long for a JPEG");
    jpeg_write_marker(&jpeg, JPEG_APP0 + 1, as_bytes(all).data(), all.size());
  };
  const Metadata& metadata = metadata_of(image);
  if (!metadata.exif.empty())
    write("EXIF", kExifMarker, as_text(as_tiff(exif_for(metadata, image.size))));
  if (!metadata.xmp.empty()) write("XMP", kXmpMarker, metadata.xmp);
}

Decoded read_jpeg(ByteSpan bytes, const LoadOptions& options, bool pixels, Size& size) {
  Codec<jpeg_decompress_struct> jpeg;
  jpeg_create_decompress(&jpeg);
  jpeg_mem_src(&jpeg, bytes.data(), bytes.size());
  jpeg_save_markers(&jpeg, JPEG_APP0 + 1, 0xFFFF);
  jpeg_save_markers(&jpeg, JPEG_APP0 + 2, 0xFFFF);
  jpeg_read_header(&jpeg, TRUE);
  size = checked_size(jpeg.image_width, jpeg.image_height, options.limits);
  const bool inks = jpeg.out_color_space == JCS_CMYK;
  const bool grey = jpeg.out_color_space == JCS_GRAYSCALE;
  if (!inks && !grey) jpeg.out_color_space = JCS_RGB;

  const PixelFormat format{grey ? 1 : inks ? 4 : 3};
  Decoded decoded{pixels ? Image(size, format) : blank_image({1, 1}, format)};
  read_jpeg_metadata(jpeg, decoded);
  const Bytes profile = profile_in(jpeg);
  if (pixels) jpeg_start_decompress(&jpeg);
  for (int y = 0; pixels && y < size.height; ++y) {
    report_progress(y, size.height);
    JSAMPROW row = decoded.image.row(y);
    jpeg_read_scanlines(&jpeg, &row, 1);
    // Adobe stores inks inverted.
    for (int i = 0; inks && jpeg.saw_Adobe_marker != 0 && i < 4 * size.width; ++i) row[i] ^= 0xFFU;
  }
  if (inks) {
    decoded.image = inks_to_srgb(decoded.image, profile);
  } else {
    attach_profile(profile, decoded);
  }
  return decoded;
}

}  // namespace

Decoded decode_jpeg(ByteSpan bytes, const LoadOptions& options) {
  Size size;
  return read_jpeg(bytes, options, true, size);
}

Decoded decode_jpeg_corner(ByteSpan bytes, const LoadOptions& options, Size& size) {
  return read_jpeg(bytes, options, false, size);
}

Bytes encode_jpeg(const ImageView& image, const SaveOptions& options) {
  Codec<jpeg_compress_struct> jpeg;
  jpeg_create_compress(&jpeg);
  jpeg_mem_dest(&jpeg, &jpeg.output, &jpeg.output_bytes);
  jpeg.image_width = image.size.width;
  jpeg.image_height = image.size.height;
  jpeg.input_components = image.format.channels;
  jpeg.in_color_space = image.format.channels == 1 ? JCS_GRAYSCALE : JCS_RGB;
  jpeg_set_defaults(&jpeg);
  jpeg_set_quality(&jpeg, options.quality.value_or(92), TRUE);
  // Rendered edges are sharp in colour too, so chroma is kept at full size.
  jpeg.comp_info[0].h_samp_factor = jpeg.comp_info[0].v_samp_factor = 1;
  if (const std::optional resolution = metadata_of(image).resolution) {
    jpeg.density_unit = 1;
    jpeg.X_density = std::lround(std::clamp(resolution->x, 1.0, 65535.0));
    jpeg.Y_density = std::lround(std::clamp(resolution->y, 1.0, 65535.0));
  }
  jpeg_start_compress(&jpeg, TRUE);
  write_jpeg_markers(jpeg, image, options);
  if (!image.profile.empty())
    jpeg_write_icc_profile(&jpeg, image.profile.data(),
                           static_cast<unsigned>(image.profile.size()));
  for (int y = 0; y < image.size.height; ++y) {
    report_progress(y, image.size.height);
    auto* row = const_cast<JSAMPROW>(image.row(y));
    jpeg_write_scanlines(&jpeg, &row, 1);
  }
  jpeg_finish_compress(&jpeg);
  return {jpeg.output, jpeg.output + jpeg.output_bytes};
}

}  // namespace weft::detail
