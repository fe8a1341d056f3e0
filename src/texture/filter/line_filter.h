#pragma once

#include "texture/filter/sampler.h"

namespace weft::detail {

/// One-dimensional footprints, for warps that work a scanline at a time. Units are as in
/// Footprints.
struct LineFootprints {
  /// The filter's centre along the scanline, and any place in the scanline across it.
  Floats along, across;
  /// Texels a pixel. Below 1, it counts as 1.
  Floats width;
};

enum class Scanlines { rows, columns };

/// Filters a level along one of its axes, with edges clamped. The cost grows with the width, up to
/// that of reading the whole scanline.
/// Returns how many texels it read.
using LineFilterKernel = int(const Level& level, Scanlines scanlines, Kernel kernel,
                             const LineFootprints& footprints, int count, Colors& colors);
extern const PerIsa<LineFilterKernel> filter_lines;

}  // namespace weft::detail
