#pragma once

#include <glm/vec3.hpp>
#include <span>
#include <vector>

#include "weft/scene.h"

namespace weft::detail {

/// For each direction d, the largest dot(d, p) over the scene's vertices p; minus infinity if there
/// are none. Bounds, framing and fitted views are all made of these.
std::vector<double> scene_extents(const Scene& scene, std::span<const glm::dvec3> directions);

/// The floor that the scene stands on, if this way is up.
Ground ground_under(const Scene& scene, const glm::dvec3& up);

/// Holds the scene, not always tightly. It costs a few operations for each object.
Bounds loose_bounds(const Scene& scene);

/// No point of the box is further than this from `point`.
double reach_from(const glm::dvec3& point, const Bounds& bounds);

}  // namespace weft::detail
