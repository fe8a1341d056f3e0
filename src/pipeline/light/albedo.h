#pragma once

#include "pipeline/light/light_table.h"

namespace weft::detail {

inline constexpr int kAlbedoSide = 17;
/// Narrower sheen would be a line of single pixels along a silhouette.
inline constexpr float kLeastSheenAlpha = 0.05F;

/// Along a row, the root of the cosine to the eye, and down a column roughness, each from 0 to 1.
/// An entry is what GGX reflects for each unit of f0, and of f90, and then what sheen reflects.
const LightTable& albedo_table();

}  // namespace weft::detail
