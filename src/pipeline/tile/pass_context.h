#pragma once

#include "pipeline/camera/resolved_camera.h"
#include "pipeline/geometry/geometry.h"
#include "pipeline/shading/plan.h"
#include "raster/grid.h"

namespace weft::detail {

/// What every tile of a pass shares, and only reads.
struct PassContext {
  Pass kind;
  const Grid& grid;
  const ResolvedCamera& camera;
  const Geometry& geometry;
  const ShadingPlans& plans;
  Isa isa;
  /// If it is not empty, the depth to start from, as Frame::depth has it.
  ImageView old_depth;
};

}  // namespace weft::detail
