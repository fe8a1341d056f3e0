#pragma once

// Faces as files hold them: polygons of any shape, with values at their corners.

#include <cstdint>
#include <span>
#include <tuple>
#include <vector>

#include "weft/mesh.h"

namespace weft::detail {

/// Turns polygons, which may be concave, into triangles of the same winding: n - 2 of them for n
/// corners. No polygon may have fewer than 3. It leaves any other topology as it is.
void triangulate(MeshData& mesh);

/// A value for each polygon, as one for each of its triangles.
template <class T>
std::vector<T> for_each_triangle(std::vector<T> values, std::span<const std::uint32_t> sizes) {
  if (values.empty() || sizes.empty()) return values;
  std::vector<T> repeated;
  for (std::size_t i = 0; i < sizes.size(); ++i)
    repeated.insert(repeated.end(), sizes[i] - 2, values[i]);
  return repeated;
}

inline constexpr std::tuple kVertexAttributes{&MeshData::positions,  &MeshData::normals,
                                              &MeshData::tangents,   &MeshData::uvs,
                                              &MeshData::second_uvs, &MeshData::colors};

/// Calls `visit` with each array of the vertices that the mesh has.
template <class Visit>
void for_each_attribute(MeshData& mesh, const Visit& visit) {
  std::apply(
      [&](auto... attribute) {
        (((mesh.*attribute).empty() ? void() : visit(mesh.*attribute)), ...);
      },
      kVertexAttributes);
}

/// Gives each of the indices its own value, splitting the vertices at which they differ.
template <class T>
void set_at_corners(MeshData& mesh, std::vector<T> MeshData::*attribute,
                    const std::vector<T>& at_corners);

/// Makes meshes of some of another's primitives, with only the vertices that they use.
class MeshCutter {
 public:
  /// The mesh must outlive it.
  explicit MeshCutter(const MeshData& whole) : whole_(whole) {}

  MeshData cut(Topology topology, std::span<const std::uint32_t> indices);

 private:
  const MeshData& whole_;
  /// For each vertex, 1 more than its index in the part being cut, or 0.
  std::vector<std::uint32_t> renamed_;
};

}  // namespace weft::detail
