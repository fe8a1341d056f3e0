#pragma once

// ICC profiles.

#include <array>
#include <glm/vec2.hpp>
#include <optional>

#include "io/image/codecs.h"

namespace weft::detail {

/// Gives the image a profile from its file, or warns why it cannot be used.
void attach_profile(ByteSpan profile, Decoded& decoded);

/// Four channels of 8- or 16-bit ink and perhaps alpha, as sRGB. Without a profile, inks are its
/// complements.
Image inks_to_srgb(const Image& inks, ByteSpan profile);

// The rest needs Little CMS, and is in lcms.cpp.

/// Why it cannot be used for an image of this format. Empty if it can.
std::string fault_of_profile(ByteSpan profile, PixelFormat format);
/// Changes the pixels from their own profile to this one.
void convert_profile(Image& image, ByteSpan profile);
void convert_inks(const Image& inks, ByteSpan profile, Image& colors);

/// The x and y of red, green, blue and white.
using Primaries = std::array<glm::dvec2, 4>;

/// With sRGB's curve, or none. Empty if they are sRGB's own, or cannot be primaries.
Bytes profile_of(const Primaries& primaries, bool linear);

/// If the profile is no more than primaries, with no curve.
std::optional<Primaries> linear_primaries(ByteSpan profile);

}  // namespace weft::detail
