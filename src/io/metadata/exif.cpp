#include "io/metadata/exif.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace weft::detail {
namespace {

constexpr std::uint16_t kDescription = 270, kOrientation = 274, kXResolution = 282,
                        kYResolution = 283, kResolutionUnit = 296, kXmp = 700, kMakerNote = 37500,
                        kPixelsAcross = 40962, kPixelsDown = 40963;
constexpr int kInches = 2, kCentimetres = 3;

double first_number(const Ifd& ifd, std::uint16_t tag, double otherwise) {
  const std::vector<double> numbers = ifd.numbers(tag);
  return numbers.empty() ? otherwise : numbers.front();
}

/// Most makers' notes hold offsets from the start of the EXIF, which will not hold. These count
/// from their own.
bool has_fixed_maker_note(const Ifd& ifd) {
  using namespace std::string_view_literals;
  constexpr std::array kMovable{"Nikon\0\2"sv,   "FUJIFILM"sv,    "OLYMPUS\0"sv,
                                "OM SYSTEM\0"sv, "Apple iOS\0"sv, "PENTAX \0"sv};
  const auto note = ifd.entries.find(kMakerNote);
  return note != ifd.entries.end() && std::ranges::none_of(kMovable, [&](std::string_view start) {
           return as_text(note->second.values).starts_with(start);
         });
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

bool loses_maker_note(const Metadata& metadata) {
  return std::ranges::any_of(read_ifd(metadata.exif).children, has_fixed_maker_note);
}

Ifd exif_for(const Metadata& metadata, Size size) {
  Ifd ifd = read_ifd(metadata.exif);
  for (Ifd& child : ifd.children) {
    if (has_fixed_maker_note(child)) child.entries.erase(kMakerNote);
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
