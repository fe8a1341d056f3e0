#pragma once

// One decoder or encoder for each format, from memory to memory. Their errors give the cause alone.

#include <cstdint>

#include "io/files.h"
#include "weft/image.h"

namespace weft::detail {

/// Knows the format by the content. `turn_upright` applies an EXIF orientation.
Image decode_image(ByteSpan bytes, const Limits& limits, bool turn_upright);

/// Throws, naming the file, unless save_image() knows its extension.
void check_image_extension(const std::filesystem::path& path);

/// Whether the bytes start like an image of a format that has a signature.
bool looks_like_image(ByteSpan bytes);

struct Decoded {
  Image image;
  /// A TIFF structure, if the file has EXIF data.
  Bytes exif{};
};

Decoded decode_png(ByteSpan bytes, const Limits& limits);
Decoded decode_jpeg(ByteSpan bytes, const Limits& limits);
Decoded decode_webp(ByteSpan bytes, const Limits& limits);
Decoded decode_exr(ByteSpan bytes, const Limits& limits);
Decoded decode_pfm(ByteSpan bytes, const Limits& limits);
Decoded decode_npy(ByteSpan bytes, const Limits& limits);
/// TGA, BMP and Radiance HDR.
Decoded decode_with_stb(ByteSpan bytes, const Limits& limits);

/// Each takes the formats that its entry in the table of writers asks for.
Bytes encode_png(const ImageView& image);
Bytes encode_jpeg(const ImageView& image);
Bytes encode_webp(const ImageView& image);
Bytes encode_exr(const ImageView& image);
Bytes encode_pfm(const ImageView& image);
Bytes encode_npy(const ImageView& image);

/// What comes before the values in a .npy file. `type` is as NumPy spells it, such as "<i4".
Bytes npy_header(std::string_view type, Size size, int channels);

/// Throws unless a file may claim this size.
Size checked_size(std::int64_t width, std::int64_t height, const Limits& limits);

/// The image as the EXIF data's orientation says to show it.
Image upright(Image image, ByteSpan exif);

}  // namespace weft::detail
