#pragma once

// Repairs for geometry as files hold it.

#include <cstdint>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

#include "weft/mesh.h"

namespace weft::detail {

/// Appends triangles that cover a polygon, which may be concave, keeping its winding.
void triangulate(std::span<const std::uint32_t> polygon, const std::vector<glm::vec3>& positions,
                 std::vector<std::uint32_t>& triangles);

/// Gives triangles normals that are smooth except across creases, where vertices are split.
void add_normals(MeshData& mesh);

/// What to subtract from coordinates inside this box so that floats can hold them: zero, unless the
/// box is much further from the origin than it is large.
glm::dvec3 local_origin(const glm::dvec3& low, const glm::dvec3& high);

}  // namespace weft::detail
