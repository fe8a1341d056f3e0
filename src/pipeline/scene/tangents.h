#pragma once

#include <array>
#include <span>
#include <vector>

#include "weft/mesh.h"

namespace weft::detail {

/// For each vertex, a tangent for the faces that show the image one way round, and one for those
/// that mirror it. As in glTF, w cross(normal, tangent) points up the image.
using VertexTangents = std::vector<std::array<glm::vec4, 2>>;

/// Which of a vertex's two tangents a face takes, by the uvs of the face's edges.
inline int tangent_side(glm::vec2 edge1, glm::vec2 edge2) {
  return edge1.x * edge2.y > edge1.y * edge2.x ? 1 : 0;
}

/// Smooth tangents, by the rules of Mikkelsen's MikkTSpace, with which normal maps are baked. The
/// mesh must be triangles with normals.
VertexTangents derive_tangents(const MeshData& mesh, std::span<const glm::vec2> uvs);

}  // namespace weft::detail
