#pragma once

// One decoder or encoder for each format, from memory to memory. Their errors give the cause alone.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "io/files.h"
#include "weft/image.h"

namespace weft::detail {

struct Decoded {
  Image image;
  /// From 1 to 8, as EXIF and TIFF number the ways in which it may be stored.
  int orientation = 1;
  /// What was left out.
  std::vector<std::string> warnings{};
  /// The image has none yet.
  Metadata metadata{};
  /// The file holds its colour multiplied by alpha.
  bool premultiplied = false;
};

/// Knows the format by the content.
Decoded decode_bytes(ByteSpan bytes, const LoadOptions& options);
/// What a decoder gave, as data and upright if the options say so.
Decoded as_asked(Decoded decoded, const LoadOptions& options);
/// For a model's material: never turned, and with colours in place of data.
Image decode_texture(ByteSpan bytes, const Limits& limits);
/// Throws, naming the file, unless save_image() can write files with its extension.
void check_image_extension(const std::filesystem::path& path);

/// Whether the bytes start like an image of a format that has a signature.
bool looks_like_image(ByteSpan bytes);
bool looks_like_tiff(ByteSpan bytes);
/// TGA has no signature, so this only tells whether its header makes sense.
bool may_be_tga(ByteSpan bytes);

Decoded decode_png(ByteSpan bytes, const LoadOptions& options);
Decoded decode_jpeg(ByteSpan bytes, const LoadOptions& options);
/// Gives its size, and an image of one pixel that is otherwise like it.
Decoded decode_jpeg_corner(ByteSpan bytes, const LoadOptions& options, Size& size);
Decoded decode_webp(ByteSpan bytes, const LoadOptions& options);
Decoded decode_tiff(ByteSpan bytes, const LoadOptions& options);
Decoded decode_gif(ByteSpan bytes, const LoadOptions& options);
/// AVIF and HEIC.
Decoded decode_heif(ByteSpan bytes, const LoadOptions& options);
Decoded decode_bmp(ByteSpan bytes, const LoadOptions& options);
Decoded decode_exr(ByteSpan bytes, const LoadOptions& options);
Decoded decode_pfm(ByteSpan bytes, const LoadOptions& options);
Decoded decode_npy(ByteSpan bytes, const LoadOptions& options);
Decoded decode_radiance(ByteSpan bytes, const LoadOptions& options);
/// The bytes must pass may_be_tga().
Decoded decode_tga(ByteSpan bytes, const LoadOptions& options);

/// Each takes the formats that its entry in the table of writers asks for. The first three
/// also write the metadata that it says they hold.
Bytes encode_png(const ImageView& image, const SaveOptions& options);
Bytes encode_jpeg(const ImageView& image, const SaveOptions& options);
Bytes encode_webp(const ImageView& image, const SaveOptions& options);
Bytes encode_exr(const ImageView& image);
Bytes encode_pfm(const ImageView& image);
Bytes encode_npy(const ImageView& image);

/// What comes before the values in a .npy file. `type` is as NumPy spells it, such as "<i4".
Bytes npy_header(std::string_view type, Size size, int channels);

/// Throws unless a file may claim this size. Every four channels count as a pixel.
Size checked_size(std::int64_t width, std::int64_t height, const Limits& limits,
                  std::int64_t channels = 1);

/// An image of zeros.
Image blank_image(Size size, PixelFormat format);

/// Divides colour by alpha. Floats that glow where they have no alpha cannot be, and are marked as
/// premultiplied instead.
void take_as_premultiplied(Image& image);

/// For bytes in a place that the file does not declare to be alpha. Some programs keep real alpha
/// there all the same, so it is believed unless it is all alike.
void fill_unused_alpha(Image& image);

float half_to_float(std::uint16_t bits);

Image upright(Image image, int orientation);
/// Where upright() takes each pixel, given the size of its result.
Affine to_upright(int orientation, Size upright_size);
/// Turns the pixels, and all that the metadata says of where they are.
void turn_upright(Decoded& decoded);

}  // namespace weft::detail
