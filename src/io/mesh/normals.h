#pragma once

#include <cstdint>
#include <span>

#include "core/workers.h"
#include "weft/mesh.h"

namespace weft::detail {

/// Gives triangles normals that are smooth except across creases, where vertices are split. If
/// there are `groups`, one a triangle, each is smoothed only within its own, and group 0 is flat.
void add_normals(MeshData& mesh, const Workers& workers,
                 std::span<const std::uint32_t> groups = {});

/// Removes a mesh's normals if none of them has a direction. Many programs write zeros for none.
void drop_empty_normals(MeshData& mesh);

}  // namespace weft::detail
