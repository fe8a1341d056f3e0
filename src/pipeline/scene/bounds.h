#pragma once

#include <glm/mat3x3.hpp>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

#include "weft/scene.h"

namespace weft::detail {

/// Whether a point cloud's outliers, the few points that lie far from the rest, count.
enum class Strays { keep, skip };

/// For each direction d, the largest dot(d, p) over the scene's vertices p; minus infinity if there
/// are none. Bounds, framing and fitted views are all made of these.
std::vector<double> scene_extents(const Scene& scene, std::span<const glm::dvec3> directions,
                                  Strays strays);

Bounds tight_bounds(const Scene& scene, Strays strays);

/// The smallest rotation that takes y to `up`.
glm::dmat3 upright_axes(const glm::dvec3& up);

/// The floor that the scene stands on, if this way is up.
Ground ground_under(const Scene& scene, const glm::dvec3& up);

/// A box that holds the object, not always tightly, and takes only a few operations to find.
Bounds loose_bounds(const Object& object);

/// The loose bounds of everything that casts a shadow or may receive one. A sky box does neither.
Bounds shadowed_bounds(const Scene& scene);

/// The least farthest_distance() of any object. It tells the scale of what is near `point`,
/// whatever is far away.
double local_scale(const glm::dvec3& point, const Scene& scene);

/// No point of the box is further than this from `point`.
double farthest_distance(const glm::dvec3& point, const Bounds& bounds);

}  // namespace weft::detail
