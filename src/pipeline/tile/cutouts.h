#pragma once

#include "pipeline/tile/layer_shading.h"
#include "raster/scan.h"

namespace weft::detail {

/// Takes from each of up to a batch of candidates the pixels that are not solid.
void test_alpha(const ShadingPlan& plan, std::span<Candidate> candidates, LayerShading& shading);

/// Takes from the front of some triangles, which must not be empty, those that share a plan.
std::pair<const ShadingPlan*, Triangles> take_same_plan(const PassContext& pass,
                                                        Triangles& triangles);

/// Draws the triangles into the layer where they are solid, and the nearest.
void draw_cutouts(const PassContext& pass, int tile, Triangles triangles, LayerShading& shading,
                  VisibilityBuffer& layer);

}  // namespace weft::detail
