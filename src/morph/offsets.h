#pragma once

#include "morph/source.h"
#include "simd/dispatch.h"
#include "simd/vectors.h"

namespace weft::detail {

/// A run of a morph map, guesses included: each pixel's offset in x and y, and its new nearness.
/// All three are NaN behind the other camera.
using OffsetKernel = void(const Source& source, const Transfer& transfer, glm::ivec2 start,
                          int count, Vectors& offsets);
extern const PerIsa<OffsetKernel> find_offsets;

}  // namespace weft::detail
