#pragma once

// Data has any number of channels and no alpha. The kernels know only colours, so it goes through
// them three channels at a time.

#include <functional>
#include <glm/vec4.hpp>
#include <span>
#include <string>

#include "weft/image.h"

namespace weft::detail {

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

using DrawPicture = std::function<void(std::span<const ImageView> sources,
                                       const glm::vec4& background, const ImageSpan& target)>;

/// Makes data from data by drawing opaque, linear pictures of its channels. `background` is as in
/// WarpOptions.
void as_pictures(std::span<const ImageView> sources, const glm::vec4& background,
                 const ImageSpan& target, const DrawPicture& draw);

}  // namespace weft::detail
