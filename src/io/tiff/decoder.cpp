// What a TIFF's samples stand for.

#include "io/tiff/decoder.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/image/profiles.h"

namespace weft::detail {
namespace {

/// JPEG's YCbCr counts as RGB, and libtiff is asked for that.
std::uint16_t meaning_of(const TiffFile& tiff) {
  const int channels = tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
  const auto meaning = tiff.field<std::uint16_t>(
      TIFFTAG_PHOTOMETRIC, channels >= 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
  if (meaning != PHOTOMETRIC_YCBCR || channels != 3 ||
      tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_JPEG ||
      tiff.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) != PLANARCONFIG_CONTIG)
    return meaning;
  TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
  return PHOTOMETRIC_RGB;
}

bool is_rare_kind(const TiffFile& tiff) {
  return meaning_of(tiff) > PHOTOMETRIC_SEPARATED ||
         tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_OJPEG;
}

/// For the rarer colour spaces, which libtiff can turn into bytes of RGB.
Image read_as_rgb(const TiffFile& tiff, Size size) {
  Image packed(size, {4});
  // Asking for its own orientation leaves it as stored.
  tiff.check(TIFFReadRGBAImageOriented(tiff, size.width, size.height, packed.row<std::uint32_t>(0),
                                       tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION), 1) != 0);
  return convert(packed, {3});
}

Image through_palette(const TiffFile& tiff, const Image& indices, int bits, bool alpha) {
  std::array<std::uint16_t*, 3> palette{};
  tiff.check(indices.format().type != ComponentType::f32 &&
             TIFFGetField(tiff, TIFFTAG_COLORMAP, &palette[0], &palette[1], &palette[2]) != 0);
  const int entries = 1 << bits;
  // Some old programs put bytes in it.
  const bool bytes = std::ranges::all_of(
      palette, [&](auto* channel) { return *std::max_element(channel, channel + entries) < 256; });
  const int channels = indices.format().channels;
  Image colors(indices.size(), {alpha ? 4 : 3});
  for (int y = 0; y < colors.height(); ++y) {
    std::uint8_t* to = colors.row(y);
    for (int x = 0; x < colors.width(); ++x) {
      const auto level = [&](int c) -> unsigned {
        return bits > 8 ? indices.row<std::uint16_t>(y)[x * channels + c]
                        : indices.row(y)[x * channels + c] * 257;
      };
      for (const std::uint16_t* channel : palette)
        *to++ = channel[level(0) >> (16 - bits)] >> (bytes ? 0 : 8);
      if (alpha) *to++ = level(1) >> 8;
    }
  }
  return colors;
}

void invert_first_channel(Image& image) {
  const std::size_t bytes = image.format().component_bytes();
  if (image.format().type == ComponentType::f32) return;
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      for (std::size_t k = 0; k < bytes; ++k)
        image.row(y)[x * image.format().pixel_bytes() + k] ^= 0xFFU;
    }
  }
}

Decoded read_pixels(const TiffFile& tiff, const Region& part, const Limits& limits) {
  const int channels = tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
  for (const Size size : {part.size, tiff_unit(tiff)})
    checked_size(size.width, size.height, limits, channels);
  if (is_rare_kind(tiff)) return {read_as_rgb(tiff, part.size)};

  const std::uint16_t meaning = meaning_of(tiff);
  std::uint16_t extras = 0;
  const std::uint16_t* kinds = nullptr;
  TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
  const int colors = meaning == PHOTOMETRIC_RGB ? 3 : meaning == PHOTOMETRIC_SEPARATED ? 4 : 1;
  const bool alpha =
      channels == colors + 1 && (extras > 0 ? kinds[0] != EXTRASAMPLE_UNSPECIFIED : colors == 3);
  Decoded decoded{read_samples(tiff, part)};
  Image& image = decoded.image;
  const bool floats = image.format().type == ComponentType::f32;
  if (meaning == PHOTOMETRIC_PALETTE)
    return {through_palette(tiff, image, tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE), alpha)};
  if (meaning == PHOTOMETRIC_SEPARATED && (channels == 4 || alpha) && !floats)
    return {inks_to_srgb(image, tiff.profile())};
  if (meaning == PHOTOMETRIC_MINISWHITE) invert_first_channel(image);
  // Three bands are most often a picture, whatever the file calls them.
  if (colors < 4 && (channels == 1 || channels == 3 || alpha)) {
    image.set_encoding(floats ? Encoding::linear : Encoding::srgb);
  } else if (meaning == PHOTOMETRIC_RGB || meaning == PHOTOMETRIC_SEPARATED) {
    decoded.warnings.push_back("has " + std::to_string(channels) +
                               " channels that are not just colour and alpha; taking them as data");
  }
  decoded.premultiplied = alpha && extras > 0 && kinds[0] == EXTRASAMPLE_ASSOCALPHA;
  return decoded;
}

std::span<float> floats_in(Image& image) {
  if (image.format().type != ComponentType::f32) return {};
  return {image.row<float>(0), ImageView(image).row_bytes() / sizeof(float) * image.height()};
}

/// Whether there are more images than the first, its overviews aside.
bool has_more_pages(const TiffFile& tiff) {
  for (int page = 0; page < 64 && TIFFReadDirectory(tiff) != 0; ++page) {
    if ((tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) == 0) return true;
  }
  return false;
}

}  // namespace

Size tiff_unit(const TiffFile& tiff) {
  return is_rare_kind(tiff) ? tiff_size(tiff) : unit_of_samples(tiff);
}

Decoded read_tiff_part(const TiffFile& tiff, const Region& part, const Limits& limits) {
  Decoded decoded = read_pixels(tiff, part, limits);
  decoded.no_data = tiff.no_data();
  if (decoded.no_data)
    std::ranges::replace(floats_in(decoded.image), static_cast<float>(*decoded.no_data), NAN);
  return decoded;
}

void add_tiff_facts(const TiffFile& tiff, Decoded& decoded) {
  if (tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) <= PHOTOMETRIC_PALETTE ||
      tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_YCBCR)
    attach_profile(tiff.profile(), decoded);
  decoded.orientation = tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION);
  if ((tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0) {
    decoded.warnings.emplace_back("taking its first image, which is only a preview");
  } else if (has_more_pages(tiff)) {
    decoded.warnings.emplace_back(
        "taking its first image, and leaving out its other pages or masks");
  }
}

Decoded decode_tiff(ByteSpan bytes, const LoadOptions& options) {
  const TiffFile tiff(bytes);
  Decoded decoded = read_tiff_part(tiff, {.size = tiff_size(tiff)}, options.limits);
  add_tiff_facts(tiff, decoded);
  return decoded;
}

}  // namespace weft::detail
