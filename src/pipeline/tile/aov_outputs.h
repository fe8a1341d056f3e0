#pragma once

// Writing a tile's pixels of the AOVs, the outputs other than colour, and of shadow maps.

#include <span>

#include "pipeline/tile/block_parts.h"
#include "pipeline/tile/pass_context.h"
#include "pipeline/tile/targets.h"

namespace weft::detail {

/// Fills a region of each image with the value that means no surface.
void blank(const AovTargets& targets, const Region& region);

void store_depth_and_ids(const PassContext& pass, int tile, const Layer& layer,
                         const AovTargets& targets);
void store_depth_map(const PassContext& pass, int tile, const Layer& layer, DepthTexels& texels);

/// Copies as many channels as the image has. An image of bytes takes values from 0 to 1.
void store_parts(glm::ivec2 tile_origin, std::span<const BlockPart> parts, const Colors& values,
                 const AovTargets& targets, const ImageSpan& image);

}  // namespace weft::detail
