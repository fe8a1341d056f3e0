#pragma once

#include <cstdint>
#include <glm/vec2.hpp>
#include <string>

#include "weft/image.h"

namespace weft::detail {

/// Texel indices pass through floats, and must stay whole there with room for a filter's reach.
inline constexpr int kMaxImageSide = 1 << 20;

/// The texture unit addresses components with 32 bits, and a pyramid has four to a texel. Pyramid
/// also refuses an image that only its padding takes past that.
inline constexpr std::int64_t kMaxImagePixels = std::int64_t{1} << 29;

inline constexpr int kMaxDataChannels = 4096;

/// "640x480"
std::string to_string(Size size);

inline glm::dvec2 extent(Size size) {
  return {size.width, size.height};
}

/// With pixel centres at whole numbers.
inline glm::dvec2 center_of(Size size) {
  return (extent(size) - 1.0) / 2.0;
}

/// As below, for an image that need not be held whole.
void check_sides(const std::string& what, Size size, PixelFormat format);

/// Throws Error, starting with `what`, unless an image of this size and format may exist.
void check_image(const std::string& what, Size size, PixelFormat format);

/// As above, and the pointer and the stride must suit it.
void check_image(const std::string& what, const ImageView& image);

}  // namespace weft::detail
