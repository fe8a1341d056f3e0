#pragma once

// Data has any number of channels and no alpha.

#include <string>

#include "weft/image.h"

namespace weft::detail {

/// Calls `work` with a value of the type that holds such a component.
template <class Work>
auto with_component(ComponentType type, const Work& work) {
  if (type == ComponentType::u8) return work(std::uint8_t());
  if (type == ComponentType::u16) return work(std::uint16_t());
  return work(float());
}

/// The stored value of white.
constexpr float white_of(ComponentType type) {
  return type == ComponentType::u8 ? 255.0F : type == ComponentType::u16 ? 65535.0F : 1.0F;
}

/// Whether the kernels can take it as it is.
constexpr bool fits_colors(PixelFormat format) {
  return format.encoding != Encoding::data || format.channels == 1 || format.channels == 3;
}

/// As check_image(), and it must fit colours.
void check_picture(const std::string& what, const ImageView& image);

/// A pixel's first number, as it is stored.
double stored_value(const ImageView& image, int x, int y);

/// Linear colour of three channels, from `first` on. Any that the image lacks are 0.
Image three_channels(const ImageView& image, int first);

/// Up to three, as many as both have. The images have one size and type.
void copy_channels(const ImageView& from, int first_from, const ImageSpan& to, int first_to);

}  // namespace weft::detail
