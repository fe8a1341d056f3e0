#include "io/metadata/exif.h"

#include <cmath>

namespace weft::detail {
namespace {

constexpr std::uint16_t kDescription = 270, kOrientation = 274, kXResolution = 282,
                        kYResolution = 283, kResolutionUnit = 296, kXmp = 700,
                        kPixelsAcross = 40962, kPixelsDown = 40963;
constexpr int kInches = 2, kCentimetres = 3;

double first_number(const Ifd& ifd, std::uint16_t tag, double otherwise) {
  const std::vector<double> numbers = ifd.numbers(tag);
  return numbers.empty() ? otherwise : numbers.front();
}

}  // namespace

double pixels_an_inch(double pixels_a_metre) {
  const double exact = pixels_a_metre * kMetresAnInch;
  return std::abs(std::round(exact) - exact) < kMetresAnInch ? std::round(exact) : exact;
}

void take_resolution(glm::dvec2 resolution, Metadata& metadata) {
  const auto sound = [](double value) { return value > 0 && value < 1e9; };
  if (!metadata.resolution && sound(resolution.x) && sound(resolution.y))
    metadata.resolution = resolution;
}

int take_exif(Ifd ifd, Metadata& metadata) {
  const double unit = first_number(ifd, kResolutionUnit, kInches);
  if (unit == kInches || unit == kCentimetres) {
    take_resolution(
        glm::dvec2(first_number(ifd, kXResolution, 0), first_number(ifd, kYResolution, 0)) *
            (unit == kInches ? 1 : 2.54),
        metadata);
  }
  const double orientation = first_number(ifd, kOrientation, 1);
  // Below the description are the tags that say how pixels are stored.
  std::erase_if(ifd.entries, [](const auto& entry) {
    const std::uint16_t tag = entry.first;
    return tag < kDescription || (tag >= kOrientation && tag <= kResolutionUnit);
  });
  metadata.exif = ifd.empty() ? Bytes() : as_tiff(ifd);
  return orientation >= 1 && orientation <= 8 ? static_cast<int>(orientation) : 1;
}

int take_exif(ByteSpan bytes, Metadata& metadata) {
  const bool named = bytes.size() > 6 && as_text(bytes).starts_with("Exif");
  return take_exif(read_ifd(bytes.subspan(named ? 6 : 0)), metadata);
}

void take_tiff_exif(const Ifd& ifd, Metadata& metadata) {
  Ifd exif{.children = ifd.children};
  for (const auto& [tag, entry] : ifd.entries) {
    if (std::ranges::count(kDescriptiveTags, tag) != 0 ||
        (tag >= kXResolution && tag <= kResolutionUnit))
      exif.entries[tag] = entry;
  }
  // tifffile, ImageJ and OME describe the layout of their pixels here, which will not hold.
  const std::string description = ifd.text(kDescription);
  for (const char* start : {"{", "shape=", "ImageJ=", "<"}) {
    if (description.starts_with(start)) exif.entries.erase(kDescription);
  }
  take_exif(std::move(exif), metadata);
  take_xmp(ifd.text(kXmp), metadata);
}

void take_xmp(std::string_view packet, Metadata& metadata) {
  std::string& xmp = metadata.xmp = packet.substr(0, packet.find('\0'));
  // It may repeat EXIF's orientation, as an attribute or as an element.
  constexpr std::string_view kName = "tiff:Orientation";
  for (std::size_t at = 0; (at = xmp.find(kName, at)) != std::string::npos;) {
    at = xmp.find_first_not_of("=\"'> \t\r\n", at + kName.size());
    if (at != std::string::npos && xmp[at] >= '2' && xmp[at] <= '8') xmp[at] = '1';
  }
}

Ifd exif_for(const Metadata& metadata, Size size) {
  Ifd ifd = read_ifd(metadata.exif);
  for (Ifd& child : ifd.children) {
    if (child.pointer_tag != Ifd::kExif || !child.entries.contains(kPixelsAcross)) continue;
    child.set(kPixelsAcross, Ifd::kLong, size.width);
    child.set(kPixelsDown, Ifd::kLong, size.height);
  }
  if (metadata.resolution) {
    ifd.set(kXResolution, Ifd::kRational, metadata.resolution->x);
    ifd.set(kYResolution, Ifd::kRational, metadata.resolution->y);
    ifd.set(kResolutionUnit, Ifd::kShort, kInches);
  }
  return ifd;
}

}  // namespace weft::detail
