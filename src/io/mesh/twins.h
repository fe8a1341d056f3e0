#pragma once

// SketchUp and others store a face with two sides as two faces, back to back. Drawn two-sided, the
// wrong one would show as often as not.

#include <cstdint>
#include <span>
#include <vector>

#include "core/workers.h"
#include "weft/mesh.h"

namespace weft::detail {

/// For each mesh, whether each of its triangles is part of a face whose outline another face, of
/// any of them, takes the other way round. The meshes are not yet triangulated. One that has no
/// such face gets an empty list.
std::vector<std::vector<bool>> find_twins(std::span<const MeshData> meshes, const Workers& workers);

/// Some of a mesh's triangles.
struct SidedMesh {
  Mesh mesh;
  /// Only their fronts are to be drawn.
  bool one_sided;
};

/// Cuts a mesh wherever twins begin or end, which keeps the order of its faces.
std::vector<SidedMesh> cut_at_twins(MeshData mesh, const std::vector<bool>& twins);

}  // namespace weft::detail
