#pragma once

#include "morph/source_view.h"
#include "simd/dispatch.h"
#include "simd/vectors.h"

namespace weft::detail {

/// Finds part of a row of a morph map: each pixel's offset in x and y, and its new nearness. Pixels
/// whose nearness is a guess are included. All three numbers are NaN behind the other camera.
using OffsetKernel = void(const SourceView& source, const Reprojection& reprojection,
                          glm::ivec2 start, int count, Vectors& offsets);
extern const PerIsa<OffsetKernel> find_offsets;

}  // namespace weft::detail
