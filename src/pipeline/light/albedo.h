#pragma once

#include "pipeline/light/light_table.h"

namespace weft::detail {

inline constexpr int kAlbedoSide = 17;
/// Narrower sheen would be a line of single pixels along a silhouette.
inline constexpr float kLeastSheenAlpha = 0.05F;

/// The BRDF table of split-sum image-based lighting. Along a row runs the square root of the cosine
/// to the eye, and down a column runs roughness, each from 0 to 1. An entry holds what GGX reflects
/// for each unit of f0, the same for f90, and what sheen reflects.
const LightTable& albedo_table();

}  // namespace weft::detail
