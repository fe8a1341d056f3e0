#pragma once

#include "pipeline/tile/layer_shading.h"
#include "raster/scan.h"

namespace weft::detail {

/// Adds the solid pixels of cut-out triangles to the layer. Only alpha is computed here: those that
/// stay in sight are shaded with the opaque ones.
void draw_cutouts(const PassContext& pass, int tile, Triangles triangles, LayerShading& shading,
                  OpaqueLayer& layer);

}  // namespace weft::detail
