#pragma once

// The images that hold AOVs, the outputs other than colour, in memory of our own or the caller's.

#include "pipeline/tile/targets.h"

namespace weft::detail {

/// Gives the frame the images that are asked for, with unspecified pixels. They are to hold this
/// region of a picture.
AovTargets allocate_outputs(const Outputs& outputs, const Region& region, Frame& frame);

/// The size of the shot's first image, if it has one.
std::optional<Size> size_of(const Shot& shot);

/// Throws Error for a buffer of the wrong size or format.
AovTargets aov_targets_of(const Shot& shot, Size size);

}  // namespace weft::detail
