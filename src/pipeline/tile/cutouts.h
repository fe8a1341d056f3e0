#pragma once

#include "pipeline/tile/layer_shading.h"
#include "raster/scan.h"

namespace weft::detail {

/// The alpha test: removes from each candidate the pixels whose alpha is below the cutoff. It takes
/// up to a batch of candidates.
void test_alpha(const ShadingPlan& plan, std::span<Candidate> candidates, LayerShading& shading);

/// Removes and returns the leading triangles that share a plan. `triangles` must not be empty.
std::pair<const ShadingPlan*, Triangles> take_same_plan(const PassContext& pass,
                                                        Triangles& triangles);

/// Draws the triangles into the layer where they pass both the alpha test and the depth test.
void draw_cutouts(const PassContext& pass, int tile, Triangles triangles, LayerShading& shading,
                  VisibilityBuffer& layer);

}  // namespace weft::detail
