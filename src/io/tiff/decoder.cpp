// What a TIFF's samples stand for.

#include "io/tiff/decoder.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/channels.h"
#include "core/metadata.h"
#include "core/regions.h"
#include "io/image/profiles.h"
#include "io/metadata/exif.h"
#include "io/metadata/geotiff.h"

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

void check_tiff_part(const TiffFile& tiff, const Region& part, const Limits& limits) {
  for (const Size size : {part.size, tiff_unit(tiff)})
    checked_size(size.width, size.height, limits,
                 tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL));
}

Decoded read_pixels(const TiffFile& tiff, const Region& part, double absent) {
  const int channels = tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
  if (is_rare_kind(tiff)) return {read_as_rgb(tiff, part.size)};

  const std::uint16_t meaning = meaning_of(tiff);
  std::uint16_t extras = 0;
  const std::uint16_t* kinds = nullptr;
  TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
  const int colors = meaning == PHOTOMETRIC_RGB ? 3 : meaning == PHOTOMETRIC_SEPARATED ? 4 : 1;
  const bool alpha =
      channels == colors + 1 && (extras > 0 ? kinds[0] != EXTRASAMPLE_UNSPECIFIED : colors == 3);
  Decoded decoded{read_samples(tiff, part, absent)};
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

/// A value that could be a colour's marks a pixel only if all of its colour's channels have it.
void mark_with_nan(Image& image, float no_data, bool as_data) {
  const PixelFormat format = image.format();
  const bool by_pixel =
      !as_data && format.encoding != Encoding::data && no_data >= 0 && no_data <= 1;
  const int step = by_pixel ? format.channels : 1;
  const int together = by_pixel && format.has_alpha() ? step - 1 : step;
  float* const first = image.row<float>(0);
  const float* const end =
      first + std::size_t{1} * format.channels * image.width() * image.height();
  for (float* values = first; values < end; values += step) {
    if (values[0] == no_data && std::count(values, values + together, no_data) == together)
      std::fill_n(values, together, NAN);
  }
}

}  // namespace

Size tiff_unit(const TiffFile& tiff) {
  return is_rare_kind(tiff) ? tiff_size(tiff) : unit_of_samples(tiff);
}

Decoded read_tiff_part(const TiffFile& tiff, const Region& part, std::optional<double> no_data,
                       const LoadOptions& options) {
  check_tiff_part(tiff, part, options.limits);
  Decoded decoded = read_pixels(tiff, part, no_data.value_or(0));
  if (no_data && decoded.image.format().type == ComponentType::f32)
    mark_with_nan(decoded.image, static_cast<float>(*no_data), options.as_data);
  return decoded;
}

Image read_tiff_mask(const TiffFile& tiff, const Region& part, std::optional<double> no_data,
                     const Limits& limits) {
  check_tiff_part(tiff, part, limits);
  const bool palette = meaning_of(tiff) == PHOTOMETRIC_PALETTE && no_data;
  Image samples = read_samples(tiff, part, palette ? *no_data : 0);
  if (!palette && samples.format().pixel_bytes() == 1) return samples;
  const std::optional<double> missing = palette ? sample_as_read(tiff, *no_data) : 0;
  Image mask(part.size, {1});
  for (int y = 0; y < mask.height(); ++y) {
    for (int x = 0; x < mask.width(); ++x)
      mask.row(y)[x] = stored_value(samples, x, y) == missing ? 0 : 255;
  }
  return mask;
}

TiffContents::TiffContents(const TiffFile& tiff)
    : orientation_(tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION)) {
  const std::uint16_t meaning = meaning_of(tiff);
  if (meaning <= PHOTOMETRIC_PALETTE || meaning == PHOTOMETRIC_YCBCR)
    profile_.assign(tiff.profile().begin(), tiff.profile().end());
  const Ifd tags = tiff.tags();
  take_tiff_exif(tags, metadata_);
  take_geotiff(tags, tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL), metadata_, warnings_);
  metadata_.uncompressed = tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_NONE;
  no_data = std::exchange(metadata_.no_data, {});
  if (no_data && (meaning > PHOTOMETRIC_PALETTE || is_rare_kind(tiff))) {
    warnings_.emplace_back("leaving out its no-data value, since its colours are converted");
  } else if (no_data && meaning != PHOTOMETRIC_PALETTE) {
    metadata_.no_data = sample_as_read(tiff, *no_data);
    if (meaning == PHOTOMETRIC_MINISWHITE &&
        tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_UINT) {
      const std::optional white = sample_as_read(
          tiff, std::ldexp(1.0, tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE)) - 1);
      if (metadata_.no_data && white <= 65535) metadata_.no_data = *white - *metadata_.no_data;
    }
  }
  const int bits = tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
  if (bits < 16 && meaning != PHOTOMETRIC_PALETTE && !metadata_.bands.empty() &&
      !is_rare_kind(tiff) && tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_UINT) {
    // Such values are stretched to fill 8 or 16 bits.
    const double most = std::ldexp(1.0, bits) - 1;
    for (Band& band : metadata_.bands)
      band.scale *= most / sample_as_read(tiff, most).value_or(most);
  }
  find_levels(tiff);
  if (masks.empty() && no_data && meaning == PHOTOMETRIC_PALETTE) masks = levels;
}

void TiffContents::find_levels(const TiffFile& tiff) {
  const auto kind_of = [&] { return tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE); };
  const bool preview = (kind_of() & FILETYPE_REDUCEDIMAGE) != 0;
  if (preview) warnings_.emplace_back("taking its first image, which is only a preview");
  Size next_mask = tiff_size(tiff);
  Size next_level = halved(next_mask);
  for (tdir_t directory = 1; !preview && directory < 64 && TIFFReadDirectory(tiff) != 0;
       ++directory) {
    if ((kind_of() & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0) {
      warnings_.emplace_back("taking its first image, and leaving out its other pages");
      break;
    }
    const bool mask = (kind_of() & FILETYPE_MASK) != 0;
    Size& wanted = mask ? next_mask : next_level;
    if (std::cmp_not_equal(tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH), wanted.width) ||
        std::cmp_not_equal(tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH), wanted.height))
      continue;
    (mask ? masks : levels).push_back(directory);
    wanted = halved(wanted);
  }
  if (!masks.empty()) levels.resize(std::min(levels.size(), masks.size()));
}

void TiffContents::describe(Decoded& decoded) const {
  attach_profile(profile_, decoded);
  decoded.orientation = orientation_;
  decoded.metadata = metadata_;
  // A palette's or inks' bands are not the channels that are read.
  if (std::ssize(metadata_.bands) != decoded.image.format().channels)
    decoded.metadata.bands.clear();
  decoded.warnings.insert(decoded.warnings.end(), warnings_.begin(), warnings_.end());
}

Decoded decode_tiff(ByteSpan bytes, const LoadOptions& options) {
  const TiffFile tiff(bytes);
  const TiffContents contents{TiffFile(bytes)};
  const Region all{.size = tiff_size(tiff)};
  Decoded decoded = read_tiff_part(tiff, all, contents.no_data, options);
  contents.describe(decoded);
  if (contents.masks.empty()) return decoded;
  tiff.check(TIFFSetDirectory(tiff, contents.masks.front()) != 0);
  decoded.metadata.mask = mask_holding(read_tiff_mask(tiff, all, contents.no_data, options.limits));
  return decoded;
}

}  // namespace weft::detail
