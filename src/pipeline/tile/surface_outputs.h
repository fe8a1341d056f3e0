#pragma once

// Writing a tile's part of the outputs that are not colour.

#include <span>

#include "pipeline/tile/block_parts.h"
#include "pipeline/tile/pass_context.h"

namespace weft::detail {

/// The images that `outputs` asks for, as they are where there is no surface.
Frame blank_outputs(const Outputs& outputs, Size size);

void store_depth_and_ids(const PassContext& pass, int tile, const Layer& layer, Frame& outputs);
void store_depth_map(const PassContext& pass, int tile, const Layer& layer, DepthTexels& texels);

/// Copies as many channels as the image has. One of bytes takes values from 0 to 1.
void store_parts(const PassContext& pass, int tile, std::span<const BlockPart> parts,
                 const Colors& values, Image& image);

}  // namespace weft::detail
