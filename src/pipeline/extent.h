#pragma once

#include <glm/vec3.hpp>
#include <span>
#include <vector>

#include "weft/scene.h"

namespace weft::detail {

/// For each direction d, the largest dot(d, p) over the scene's vertices p; minus infinity if there
/// are none. Bounds, framing and fitted views are all made of these.
std::vector<double> scene_extents(const Scene& scene, std::span<const glm::dvec3> directions);

}  // namespace weft::detail
