#pragma once

// Meshes and placements to build scenes from.

#include <functional>
#include <glm/mat4x4.hpp>
#include <vector>

#include "weft/scene.h"

namespace weft::demos {

/// A grid of `columns` x `rows` cells over (u, v) from 0 to 1, with smooth normals. Its front is
/// the side from which u runs right and v down.
MeshData surface(int columns, int rows, const std::function<glm::dvec3(double u, double v)>& point,
                 glm::vec2 uv_repeats = {1, 1});

/// A rectangle from its top left corner and its sides.
MeshData rectangle(glm::vec3 corner, glm::vec3 right, glm::vec3 down,
                   glm::vec2 uv_repeats = {1, 1});

/// Standing on the origin. Its uvs repeat once a unit.
MeshData box(glm::vec3 size);

/// Of radius 1, about the origin.
MeshData sphere(int segments);

/// Turns a smooth profile of (radius, height), given from top to bottom, about the y axis.
MeshData lathe(const std::vector<glm::dvec2>& profile, int segments, int rings,
               glm::vec2 uv_repeats = {1, 1});

/// A tube along a (2, 3) torus knot, of about radius 1.
MeshData knot(int segments, int sides);

/// Scales, turns about y by degrees, then moves.
glm::dmat4 placed(glm::dvec3 position, double scale = 1, double degrees = 0);

/// Adds a material and returns its index.
std::size_t add_material(Scene& scene, Material material);

}  // namespace weft::demos
