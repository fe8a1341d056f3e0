#pragma once

// ICC profiles, through Little CMS.

#include <array>
#include <glm/vec2.hpp>
#include <optional>

#include "io/image/codecs.h"

namespace weft::detail {

/// Gives the image a profile from its file, or warns that it is broken or for other channels.
void attach_profile(ByteSpan profile, Decoded& decoded);

/// The same colours under another profile, or as sRGB if that is empty. Floats stay linear.
Image with_profile(Image image, ByteSpan profile);
ImageSource with_profile(ImageSource source, ByteSpan profile);

/// Four channels of 8- or 16-bit ink and perhaps alpha, as sRGB. Without a profile, inks are its
/// complements.
Image inks_to_srgb(const Image& inks, ByteSpan profile);

/// The x and y of red, green, blue and white.
using Primaries = std::array<glm::dvec2, 4>;

/// With sRGB's curve, or none. Empty if they are sRGB's own, or cannot be primaries.
Bytes profile_of(const Primaries& primaries, bool linear);

/// If the profile is no more than primaries, with no curve.
std::optional<Primaries> linear_primaries(ByteSpan profile);

}  // namespace weft::detail
