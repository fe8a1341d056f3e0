#pragma once

// EXIF, XMP and resolution, as they come from files and go to them.

#include "io/metadata/ifd.h"
#include "weft/metadata.h"

namespace weft::detail {

/// The tags of a TIFF's own directory that EXIF has too, all of them text.
inline constexpr std::array<std::uint16_t, 7> kDescriptiveTags{270, 271, 272, 305, 306, 315, 33432};

/// Keeps a directory as the metadata's EXIF, and takes its resolution unless there is one. Returns
/// its orientation, which is 1 if the image is stored upright.
int take_exif(Ifd ifd, Metadata& metadata);
/// From a TIFF structure, with or without the "Exif" before it.
int take_exif(ByteSpan bytes, Metadata& metadata);
/// The same from a TIFF's own directory, with its XMP.
void take_tiff_exif(const Ifd& ifd, Metadata& metadata);
void take_xmp(std::string_view packet, Metadata& metadata);

inline constexpr double kMetresAnInch = 0.0254;
/// From a whole number of them a metre, which is the nearest that a whole number an inch can come.
double pixels_an_inch(double pixels_a_metre);
/// Unless it has one, or this makes no sense.
void take_resolution(glm::dvec2 resolution, Metadata& metadata);

/// The metadata's EXIF, with the size and the resolution that its image now has.
Ifd exif_for(const Metadata& metadata, Size size);
/// Whether exif_for() leaves out the camera maker's own note.
bool loses_maker_note(const Metadata& metadata);

}  // namespace weft::detail
