#pragma once

#include "texture/filter/sampler.h"

namespace weft::detail {

/// Moves each colour by its share toward the full-size image, interpolated as suits the kernel.
/// Returns how many texels it read.
using InterpolateTexelsKernel = int(const Pyramid& pyramid, Kernel kernel, const Footprints& at,
                                    const Floats& shares, int count, Colors& colors);
extern const PerIsa<InterpolateTexelsKernel> mix_in_interpolated;

}  // namespace weft::detail
