// JPEG through libjpeg-turbo. Its error callback throws.

// Each of these needs the one before.
#include <cstdio>

#include <jpeglib.h>

#include <jerror.h>

#include <array>
#include <cstdlib>
#include <string>

#include "io/image/codecs.h"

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

/// Without a colour profile, inks are taken as the complements of sRGB. Adobe stores them inverted.
void inks_to_rgb(const Bytes& inks, bool inverted, std::uint8_t* rgb) {
  const int flip = inverted ? 0 : 255;
  for (std::size_t i = 0; i < inks.size(); i += 4) {
    for (int k = 0; k < 3; ++k) {
      *rgb++ = static_cast<std::uint8_t>(((inks[i + k] ^ flip) * (inks[i + 3] ^ flip) + 127) / 255);
    }
  }
}

}  // namespace

Decoded decode_jpeg(ByteSpan bytes, const Limits& limits) {
  Codec<jpeg_decompress_struct> jpeg;
  jpeg_create_decompress(&jpeg);
  jpeg_mem_src(&jpeg, bytes.data(), bytes.size());
  jpeg_save_markers(&jpeg, JPEG_APP0 + 1, 0xFFFF);
  jpeg_read_header(&jpeg, TRUE);
  const Size size = checked_size(jpeg.image_width, jpeg.image_height, limits);
  const bool inks = jpeg.out_color_space == JCS_CMYK;
  const bool grey = jpeg.out_color_space == JCS_GRAYSCALE;
  if (!inks && !grey) jpeg.out_color_space = JCS_RGB;

  Decoded decoded{Image(size, {grey ? 1 : 3})};
  for (jpeg_saved_marker_ptr marker = jpeg.marker_list; marker != nullptr; marker = marker->next) {
    const ByteSpan data(marker->data, marker->data_length);
    if (data.size() > 6 && as_text(data).starts_with("Exif"))
      decoded.exif.assign(data.begin() + 6, data.end());
  }
  jpeg_start_decompress(&jpeg);
  Bytes ink_row(inks ? 4 * size.width : 0);
  for (int y = 0; y < size.height; ++y) {
    JSAMPROW row = inks ? ink_row.data() : decoded.image.row(y);
    jpeg_read_scanlines(&jpeg, &row, 1);
    if (inks) inks_to_rgb(ink_row, jpeg.saw_Adobe_marker != 0, decoded.image.row(y));
  }
  return decoded;
}

Bytes encode_jpeg(const ImageView& image) {
  Codec<jpeg_compress_struct> jpeg;
  jpeg_create_compress(&jpeg);
  jpeg_mem_dest(&jpeg, &jpeg.output, &jpeg.output_bytes);
  jpeg.image_width = image.size.width;
  jpeg.image_height = image.size.height;
  jpeg.input_components = image.format.channels;
  jpeg.in_color_space = image.format.channels == 1 ? JCS_GRAYSCALE : JCS_RGB;
  jpeg_set_defaults(&jpeg);
  jpeg_set_quality(&jpeg, 92, TRUE);
  // Rendered edges are sharp in colour too, so chroma is kept at full size.
  jpeg.comp_info[0].h_samp_factor = jpeg.comp_info[0].v_samp_factor = 1;
  jpeg_start_compress(&jpeg, TRUE);
  for (int y = 0; y < image.size.height; ++y) {
    auto* row = const_cast<JSAMPROW>(image.row(y));
    jpeg_write_scanlines(&jpeg, &row, 1);
  }
  jpeg_finish_compress(&jpeg);
  return {jpeg.output, jpeg.output + jpeg.output_bytes};
}

}  // namespace weft::detail
