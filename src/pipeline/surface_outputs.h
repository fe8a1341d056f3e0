#pragma once

// Writing a tile's part of the outputs that are not colour.

#include <span>

#include "pipeline/frame_context.h"
#include "pipeline/patches.h"

namespace weft::detail {

/// The images that `outputs` asks for, as they are where there is no surface.
Frame blank_outputs(const Outputs& outputs, Size size);

void store_depth_and_ids(const FrameContext& frame, int tile, const Layer& layer);
void store_depth_map(const FrameContext& frame, int tile, const Layer& layer);

/// Copies as many channels as the image has. One of bytes takes values from 0 to 1.
void store_patches(const FrameContext& frame, int tile, std::span<const Patch> patches,
                   const Colors& values, Image& image);

}  // namespace weft::detail
