#include "io/mesh/twins.h"

#include <algorithm>

#include "io/mesh/places.h"
#include "io/mesh/polygons.h"

namespace weft::detail {
namespace {

/// A face's key is a hash of its edges, whose lowest two bits tell which way round it runs: 1 or 2.
constexpr std::uint64_t kWays = 3;

std::uint64_t key_of(std::span<const std::uint32_t> corners,
                     const std::vector<glm::vec3>& positions) {
  std::uint64_t forward = 0;
  std::uint64_t backward = 0;
  std::uint64_t from = hash_of(positions[corners.back()]);
  for (const std::uint32_t corner : corners) {
    const std::uint64_t to = hash_of(positions[corner]);
    forward += scrambled(3 * from + to);
    backward += scrambled(3 * to + from);
    from = to;
  }
  return (scrambled(forward + backward) & ~kWays) | (forward < backward ? 1 : 2);
}

/// Calls `visit` with the corners of each face.
template <class Visit>
void for_each_face(const MeshData& mesh, const Visit& visit) {
  std::span<const std::uint32_t> rest = mesh.indices;
  if (mesh.topology != Topology::triangles && mesh.topology != Topology::polygons) return;
  for (std::size_t face = 0; !rest.empty(); ++face) {
    const std::size_t size = mesh.polygon_sizes.empty() ? 3 : mesh.polygon_sizes[face];
    visit(rest.first(size));
    rest = rest.subspan(size);
  }
}

}  // namespace

std::vector<std::vector<bool>> find_twins(std::span<const MeshData> meshes) {
  std::vector<std::uint64_t> keys;
  for (const MeshData& mesh : meshes)
    for_each_face(mesh, [&](auto corners) { keys.push_back(key_of(corners, mesh.positions)); });

  // Open addressing. A slot holds a key, with the bits of all the ways that have been seen.
  std::vector table = large_vector<std::uint64_t>(std::bit_ceil(keys.size() * 3 / 2 + 1));
  const auto slot_of = [&](std::size_t face) -> std::uint64_t& {
    const std::size_t mask = table.size() - 1;
    __builtin_prefetch(&table[keys[std::min(face + 16, keys.size() - 1)] >> 2U & mask]);
    std::size_t slot = keys[face] >> 2U & mask;
    while (table[slot] != 0 && (table[slot] | kWays) != (keys[face] | kWays))
      slot = (slot + 1) & mask;
    return table[slot];
  };
  bool any = false;
  for (std::size_t face = 0; face < keys.size(); ++face)
    any |= ((slot_of(face) |= keys[face]) & kWays) == kWays;

  std::vector<std::vector<bool>> twins(meshes.size());
  for (std::size_t m = 0, face = 0; any && m < meshes.size(); ++m) {
    for_each_face(meshes[m], [&](auto corners) {
      twins[m].insert(twins[m].end(), corners.size() - 2, (slot_of(face++) & kWays) == kWays);
    });
    if (std::find(twins[m].begin(), twins[m].end(), true) == twins[m].end()) twins[m].clear();
  }
  return twins;
}

std::vector<SidedMesh> cut_at_twins(MeshData mesh, const std::vector<bool>& twins) {
  if (twins.empty()) return {{Mesh(std::move(mesh)), false}};
  std::vector<SidedMesh> parts;
  MeshCutter cutter(mesh);
  for (auto first = twins.begin(); first != twins.end();) {
    const auto end = std::find(first, twins.end(), !*first);
    const auto run =
        std::span(mesh.indices).subspan(3 * (first - twins.begin()), 3 * (end - first));
    parts.push_back({Mesh(cutter.cut(Topology::triangles, run)), *first});
    first = end;
  }
  return parts;
}

}  // namespace weft::detail
