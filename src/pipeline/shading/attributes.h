#pragma once

// One primitive's attributes, from its mesh to its record.

#include <array>
#include <cstdint>
#include <cstring>
#include <glm/geometric.hpp>
#include <vector>

#include "pipeline/shading/plan.h"

namespace weft::detail {

/// Four floats in one register, on any processor.
using Four = float __attribute__((vector_size(16)));
static_assert(sizeof(Four) == kGroupFloats * sizeof(float), "it is written as one group");

inline Four four(float value) {
  return Four{value, 0, 0, 0};
}
inline Four four(const glm::vec3& v) {
  return Four{v.x, v.y, v.z, 0};
}
inline Four four(const glm::vec4& v) {
  return Four{v.x, v.y, v.z, v.w};
}

template <class T>
using PerCorner = std::array<T, 3>;

/// A primitive's vertices.
class PrimitiveVertices {
 public:
  explicit PrimitiveVertices(const PerCorner<std::uint32_t>& indices) : indices_(indices) {}

  [[nodiscard]] std::uint32_t index(int corner) const { return indices_[corner]; }

  template <class T>
  void prefetch(const std::vector<T>& attribute) const {
    if (attribute.empty()) return;
    for (const std::uint32_t index : indices_) __builtin_prefetch(&attribute[index]);
  }

  template <class T>
  [[nodiscard]] PerCorner<T> of(const std::vector<T>& attribute) const {
    if (attribute.empty()) return {T(0), T(0), T(0)};
    return {attribute[indices_[0]], attribute[indices_[1]], attribute[indices_[2]]};
  }

  [[nodiscard]] PerCorner<float> varying(const MeshData& mesh, int k) const {
    const std::size_t stride = mesh.varyings.size() / mesh.positions.size();
    const auto at = [&](int corner) { return mesh.varyings[indices_[corner] * stride + k]; };
    return {at(0), at(1), at(2)};
  }

 private:
  PerCorner<std::uint32_t> indices_;
};

/// Up to four numbers that are linear over a primitive.
struct Attribute {
  template <class T>
  static Attribute of(const PerCorner<T>& values) {
    return {four(values[0]), four(values[1]) - four(values[0]), four(values[2]) - four(values[0])};
  }

  [[nodiscard]] Four at(float s, float t) const { return corner + edge1 * s + edge2 * t; }

  /// Fills a group for each of the first `Count` components.
  template <int Count>
  void write(glm::vec2 at_anchor, float* groups) const {
    const Four here = at(at_anchor.x, at_anchor.y);
    const Four low = __builtin_shufflevector(here, edge1, 0, 4, 1, 5);
    const Four high = __builtin_shufflevector(here, edge1, 2, 6, 3, 7);
    const std::array<Four, 4> rows{__builtin_shufflevector(low, edge2, 0, 1, 4, 4),
                                   __builtin_shufflevector(low, edge2, 2, 3, 5, 5),
                                   __builtin_shufflevector(high, edge2, 0, 1, 6, 6),
                                   __builtin_shufflevector(high, edge2, 2, 3, 7, 7)};
    for (int k = 0; k < Count; ++k) std::memcpy(groups + group_at(0, k), &rows[k], sizeof(Four));
  }

  Four corner, edge1, edge2;
};

ClipPlane clip_plane(const Draw& draw, const PrimitiveVertices& vertices, double near_plane);

/// 1 if the front is seen, and -1 if the back is.
float side_seen(const Draw& draw, const ClipPlane& plane);

/// Fills the groups for u and v.
void write_map(const BoundMap& bound, const MeshData& mesh, const PrimitiveVertices& vertices,
               glm::dvec2 at_anchor, float* groups);

/// A primitive in the world, with normals on the side that is seen.
struct Surface {
  Surface(const Draw& draw, const PrimitiveVertices& vertices, const ResolvedCamera& camera,
          bool flat);

  [[nodiscard]] glm::vec3 unit_face() const { return glm::normalize(face); }

  Attribute position, normal;
  std::array<glm::dvec3, 2> edges;
  /// The face's normal, of any length, toward the camera.
  glm::dvec3 face;
  /// The normals have been turned round.
  bool flipped = false;
};

/// The corners' tangents in the world. The bitangent is w cross(normal, tangent), and points up the
/// image.
PerCorner<glm::vec4> tangents_of(const Draw& draw, const PrimitiveVertices& vertices,
                                 const Surface& surface, const TextureMap& map);

}  // namespace weft::detail
