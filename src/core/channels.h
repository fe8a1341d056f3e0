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

/// Up to three, as many as both have. The images have one size and type.
void copy_channels(const ImageView& from, int first_from, const ImageSpan& to, int first_to);

/// Draws the opaque, linear picture of data's channels from 3 `group` on.
using DrawGroup =
    std::function<void(int group, const glm::vec4& background, const ImageSpan& target)>;

/// Makes data of `format` by drawing each such picture. `background` is as in WarpOptions.
void draw_by_groups(PixelFormat format, const glm::vec4& background, const ImageSpan& target,
                    const DrawGroup& draw);

using DrawPicture = std::function<void(std::span<const ImageView> sources,
                                       const glm::vec4& background, const ImageSpan& target)>;

/// The same, given the pictures of some sources.
void as_pictures(std::span<const ImageView> sources, const glm::vec4& background,
                 const ImageSpan& target, const DrawPicture& draw);

}  // namespace weft::detail
