#pragma once

// Writing a tile's part of the outputs that are not colour.

#include <span>

#include "pipeline/tile/block_parts.h"
#include "pipeline/tile/pass_context.h"

namespace weft::detail {

/// The images that `outputs` asks for, as they are where there is no surface.
Frame blank_outputs(const Outputs& outputs, Size size);

/// A part of some outputs, or all of them. It may reach past them, where it is blank.
Frame part_of(Frame whole, Size size, const Region& part);

/// `at` is where the tile starts in the outputs.
void store_depth_and_ids(const PassContext& pass, int tile, const Layer& layer, glm::ivec2 at,
                         Frame& outputs);
void store_depth_map(const PassContext& pass, int tile, const Layer& layer, DepthTexels& texels);

/// Copies as many channels as the image has. One of bytes takes values from 0 to 1.
void store_parts(glm::ivec2 tile_at, std::span<const BlockPart> parts, const Colors& values,
                 Image& image);

}  // namespace weft::detail
