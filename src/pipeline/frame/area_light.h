#pragma once

// Soft shadows (Chen and Williams): a shadow map from each of many points on a light, all
// interpolated from those at its corners.

#include <span>
#include <vector>

#include "pipeline/frame/pass_runner.h"
#include "pipeline/light/shadow_fit.h"

namespace weft::detail {

/// Makes an area light's shadow maps, to be looked up with positions measured from `origin`.
void draw_area_maps(const Scene& scene, const Light& light, std::span<const Receiver> receivers,
                    const glm::dvec3& origin, PassRunner& passes, std::vector<DepthMap>& maps);

}  // namespace weft::detail
