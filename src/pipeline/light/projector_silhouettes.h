#pragma once

// Where a photograph shows an outline, its two sides are different surfaces, and a filter that
// reaches across paints each with the other.

#include "pipeline/light/reflection.h"

namespace weft::detail {

/// Looks each footprint's ends up in the projector's depth maps, and backs it away from those that
/// have left its surface. `clear` falls from 1 as it does.
using SilhouetteKernel = void(const ProjectorSource& from, const Lighting& lighting,
                              const SurfacePoints& points, int count, Footprints& at,
                              Floats& clear);
extern const PerIsa<SilhouetteKernel> avoid_silhouettes;

}  // namespace weft::detail
