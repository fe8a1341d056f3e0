#pragma once

// The quality path's two steps for one source: splat its depth forward to find what each new pixel
// sees, and then map backward to find that pixel's colour.

#include <cstdint>
#include <span>

#include "morph/source_view.h"
#include "texture/filter/sampler.h"

namespace weft::detail {

/// A nearness as an integer for the depth test. 0 is nothing, then come guesses, and then surfaces
/// from far to near. The top bit is set for a surface.
using DepthKey = std::uint32_t;

/// Splats a row of the source's pixels, each as a small quadrilateral, keeping the highest key.
/// Rows may be splatted concurrently, in any order.
using SplatKernel = void(const SourceView& source, const Reprojection& reprojection, int y,
                         Size size, DepthKey* depth_keys);
extern const PerIsa<SplatKernel> splat_row;

/// What one source shows at a batch of new pixels.
struct WarpedPixels {
  /// Negative for a guess, and 0 for nothing.
  Floats nearness;
  /// From 0 to 1.
  Floats confidence;
  Colors colors;
};

/// Finds where the pixels from `start` on lie in the source, and all of `warped` but its colours.
/// Unless the source is `soft`, no pixel's colour is filtered across a silhouette.
using BackwardMapKernel = void(const SourceView& source, const Reprojection& reprojection,
                               bool soft, const DepthKey* depth_keys, glm::ivec2 start, int count,
                               Footprints& at, WarpedPixels& warped);
extern const PerIsa<BackwardMapKernel> map_backward;

/// Blends the sources that show the nearest surface into `result`. Two nearnesses are the same
/// surface if they differ by less than `slack` plus a small fraction of themselves.
using BlendKernel = void(std::span<const WarpedPixels> warped,
                         std::span<const WeightedView> selected, float slack, int count,
                         WarpedPixels& result);
extern const PerIsa<BlendKernel> blend_warped;

}  // namespace weft::detail
