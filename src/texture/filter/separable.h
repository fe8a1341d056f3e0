#pragma once

// Filtering a lattice of pixels that lies along an image's axes. All of a column then share their
// weights across, and all of a row their weights down, so two short passes do for one over an area.

#include <functional>

#include "texture/filter/sampler.h"

namespace weft::detail {

/// Pixel (i, j) is at first + (i, j) x step, in the units of Footprints.
struct Lattice {
  glm::dvec2 first, step;
  /// The pixels that are wanted: at most a batch each way.
  Region part;
};

/// An image that is in memory, or can be read a band of rows at a time.
struct RowBands {
  static RowBands in_memory(const ImageView& image) {
    return {image.size, image.format, {}, image};
  }

  Size size;
  PixelFormat format;
  std::function<Image(const Region& band)> read;
  ImageView whole{};
};

/// In texels. Beyond this the rows that are kept outgrow the cache, and a pyramid is better.
inline constexpr int kLongestSeparableStep = 24;

/// Whether filter_separably() takes this, and is faster than a Sampler.
bool is_separable(const Sampling& sampling, glm::dvec2 step);

/// Gives each row's colours to `take`, from the top, and returns how many texels it read. Wherever
/// it interpolates, it equals a Sampler. Where EWA averages, it has the kernel's response along
/// both axes, and passes a little more along the diagonals, where the lattice has room for it.
/// Under Wrap::border the colour just carries on past the edges.
using SeparableKernel = int(const RowBands& image, Wrap wrap, const Sampling& sampling,
                            const Lattice& lattice,
                            const std::function<void(int row, Colors& colors)>& take);
extern const PerIsa<SeparableKernel> filter_separably;

}  // namespace weft::detail
