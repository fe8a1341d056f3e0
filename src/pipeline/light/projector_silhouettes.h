#pragma once

// The two sides of a silhouette in a projector's photograph are different surfaces. A filter that
// reaches across the silhouette would paint each surface with the other's colour.

#include "pipeline/light/reflection.h"

namespace weft::detail {

/// Looks up the ends of each footprint in the projector's depth maps, and shifts the footprint away
/// from any end that has left the point's surface. `clear` is 1 where no end has left it, and less
/// where one has.
using SilhouetteKernel = void(const ProjectorSource& from, const Lighting& lighting,
                              const SurfacePoints& points, int count, Footprints& at,
                              Floats& clear);
extern const PerIsa<SilhouetteKernel> avoid_silhouettes;

}  // namespace weft::detail
