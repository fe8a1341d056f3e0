#pragma once

// What is done to a block of an orthophoto on its way to the file.

#include "io/files.h"
#include "survey/rectifier.h"

namespace weft::cli {

/// As TiffHead says that tiles are.
struct PackedTile {
  detail::Bytes bands, mask;
};

PackedTile pack_tile(const detail::OrthoBlock& block);

/// Writes the block at half size into `to`, from `corner` on. Each pixel is the mean of those that
/// are not masked.
void halve_block(const detail::OrthoBlock& block, glm::ivec2 corner, detail::OrthoBlock& to);

}  // namespace weft::cli
