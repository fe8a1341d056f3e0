// AVIF and HEIC through libheif, which brings large video codecs with it.

#include <libheif/heif.h>

#include <memory>

#include "io/image/profiles.h"
#include "io/late_library.h"
#include "io/metadata/exif.h"

namespace weft::detail {
namespace {

const LateLibrary& libheif() {
  static const LateLibrary library(std::vector<std::string>{"libheif.so.1", "libheif.1.dylib"},
                                   Library::libheif, "is AVIF or HEIC");
  return library;
}

#define WEFT_HEIF(name) WEFT_LATE(libheif(), heif_##name)

void check_heif(const heif_error& error) {
  if (error.code != heif_error_Ok)
    throw Error(std::string("is an AVIF or HEIC that cannot be read: ") + error.message);
}

/// Its box of metadata comes first, and is small.
bool has_heif_box(ByteSpan bytes, std::string_view name) {
  const std::string_view text = as_text(bytes);
  return text.substr(0, text.find("mdat")).find(name) != std::string_view::npos;
}

/// The first block of a type. Empty if there is none.
Bytes heif_metadata(const heif_image_handle* handle, const char* type) {
  heif_item_id id = 0;
  if (WEFT_HEIF(image_handle_get_list_of_metadata_block_IDs)(handle, type, &id, 1) < 1) return {};
  Bytes bytes(WEFT_HEIF(image_handle_get_metadata_size)(handle, id));
  if (bytes.empty() ||
      WEFT_HEIF(image_handle_get_metadata)(handle, id, bytes.data()).code != heif_error_Ok)
    return {};
  return bytes;
}

/// Returns EXIF's orientation.
int read_heif_metadata(const heif_image_handle* handle, Metadata& metadata) {
  if (const Bytes xmp = heif_metadata(handle, "mime");
      as_text(xmp).find("xmpmeta") != std::string_view::npos)
    take_xmp(as_text(xmp), metadata);
  const Bytes exif = heif_metadata(handle, "Exif");
  if (exif.size() < 4) return 1;
  const std::size_t start = std::size_t{4} + read_number<std::uint32_t>(exif.data(), true);
  return take_exif(ByteSpan(exif).subspan(std::min(start, exif.size())), metadata);
}

void read_heif_colors(const heif_image_handle* handle, Decoded& decoded) {
  Bytes profile(WEFT_HEIF(image_handle_get_raw_color_profile_size)(handle));
  heif_color_profile_nclx* codes = nullptr;
  if (!profile.empty()) {
    check_heif(WEFT_HEIF(image_handle_get_raw_color_profile)(handle, profile.data()));
  } else if (WEFT_HEIF(image_handle_get_nclx_color_profile)(handle, &codes).code == heif_error_Ok) {
    const heif_color_profile_nclx c = *codes;
    WEFT_HEIF(nclx_color_profile_free)(codes);
    if (c.color_primaries != heif_color_primaries_unspecified) {
      profile = profile_of({{{c.color_primary_red_x, c.color_primary_red_y},
                             {c.color_primary_green_x, c.color_primary_green_y},
                             {c.color_primary_blue_x, c.color_primary_blue_y},
                             {c.color_primary_white_x, c.color_primary_white_y}}},
                           c.transfer_characteristics == heif_transfer_characteristic_linear);
    }
    if (c.transfer_characteristics == heif_transfer_characteristic_ITU_R_BT_2100_0_PQ ||
        c.transfer_characteristics == heif_transfer_characteristic_ITU_R_BT_2100_0_HLG)
      decoded.warnings.emplace_back(
          "has a curve for HDR displays; taking its values as they are stored");
  }
  attach_profile(profile, decoded);
}

Image pixels_of(const heif_image* image, PixelFormat format) {
  int stride = 0;
  const std::uint8_t* pixels =
      WEFT_HEIF(image_get_plane_readonly)(image, heif_channel_interleaved, &stride);
  Image copy(ImageView{pixels,
                       {WEFT_HEIF(image_get_width)(image, heif_channel_interleaved),
                        WEFT_HEIF(image_get_height)(image, heif_channel_interleaved)},
                       format,
                       static_cast<std::size_t>(stride)});
  if (format.type == ComponentType::u8) return copy;
  const unsigned white =
      (1U << std::clamp(WEFT_HEIF(image_get_bits_per_pixel_range)(image, heif_channel_interleaved),
                        1, 16)) -
      1;
  for (std::uint16_t& value :
       std::span(copy.row<std::uint16_t>(0), ImageView(copy).row_bytes() / 2 * copy.height()))
    value =
        static_cast<std::uint16_t>((std::min<unsigned>(value, white) * 65535 + white / 2) / white);
  return copy;
}

}  // namespace

Decoded decode_heif(ByteSpan bytes, const LoadOptions& options) {
  const std::shared_ptr<heif_context> context(WEFT_HEIF(context_alloc)(), WEFT_HEIF(context_free));
  check_heif(WEFT_HEIF(context_read_from_memory_without_copy)(context.get(), bytes.data(),
                                                              bytes.size(), nullptr));
  heif_image_handle* handle = nullptr;
  check_heif(WEFT_HEIF(context_get_primary_image_handle)(context.get(), &handle));
  const std::shared_ptr<heif_image_handle> handle_owner(handle, WEFT_HEIF(image_handle_release));
  checked_size(WEFT_HEIF(image_handle_get_width)(handle),
               WEFT_HEIF(image_handle_get_height)(handle), options.limits);
  const bool alpha = WEFT_HEIF(image_handle_has_alpha_channel)(handle) != 0;
  const bool deep = WEFT_HEIF(image_handle_get_luma_bits_per_pixel)(handle) > 8;
  const std::shared_ptr<heif_decoding_options> settings(WEFT_HEIF(decoding_options_alloc)(),
                                                        WEFT_HEIF(decoding_options_free));
  settings->ignore_transformations = options.exif_orientation ? 0 : 1;
  heif_image* image = nullptr;
  check_heif(WEFT_HEIF(decode_image)(
      handle, &image, heif_colorspace_RGB,
      deep ? (alpha ? heif_chroma_interleaved_RRGGBBAA_LE : heif_chroma_interleaved_RRGGBB_LE)
           : (alpha ? heif_chroma_interleaved_RGBA : heif_chroma_interleaved_RGB),
      settings.get()));
  const std::shared_ptr<heif_image> image_owner(image, WEFT_HEIF(image_release));

  Decoded decoded{pixels_of(image, {alpha ? 4 : 3, deep ? ComponentType::u16 : ComponentType::u8})};
  decoded.premultiplied = WEFT_HEIF(image_handle_is_premultiplied_alpha)(handle) != 0;
  read_heif_colors(handle, decoded);
  const int orientation = read_heif_metadata(handle, decoded.metadata);
  // The format's own boxes have turned it already, and EXIF then only repeats them.
  if (!has_heif_box(bytes, "irot") && !has_heif_box(bytes, "imir"))
    decoded.orientation = orientation;
  if (WEFT_HEIF(context_get_number_of_top_level_images)(context.get()) > 1 ||
      has_heif_box(bytes, "moov"))
    decoded.warnings.emplace_back("holds several images; taking its main one");
  return decoded;
}

#undef WEFT_HEIF

}  // namespace weft::detail
