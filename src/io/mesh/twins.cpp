#include "io/mesh/twins.h"

#include <algorithm>

#include "io/mesh/places.h"
#include "io/mesh/polygons.h"

namespace weft::detail {
namespace {

/// A sum over a face's edges, each of which counts negatively if it runs the other way. So a face's
/// twin has the opposite sum, and two faces that share an edge add up to their outline's.
std::uint64_t edge_sum(std::span<const std::uint32_t> corners,
                       const std::vector<glm::vec3>& positions) {
  std::uint64_t sum = 0;
  std::uint64_t from = hash_of(positions[corners.back()]);
  for (const std::uint32_t corner : corners) {
    const std::uint64_t to = hash_of(positions[corner]);
    sum += scrambled(3 * from + to) - scrambled(3 * to + from);
    from = to;
  }
  return sum;
}

/// The lowest two bits of a key tell which way round its outline runs: 1 or 2.
constexpr std::uint64_t kWays = 3;

std::uint64_t key_of(std::uint64_t sum) {
  return (scrambled(std::min(sum, -sum)) & ~kWays) | (sum < -sum ? 1 : 2);
}

/// A face, or a triangle with the one before it. The two sides of a quad may be cut differently.
struct Outline {
  std::uint64_t key;
  std::uint32_t face;
  bool with_previous;
};

/// Whether two triangles share an edge and a plane.
bool make_quad(std::span<const std::uint32_t> a, std::span<const std::uint32_t> b,
               const std::vector<glm::vec3>& at) {
  if (a.size() != 3 || b.size() != 3) return false;
  const auto normal = [&](std::span<const std::uint32_t> t) {
    return glm::normalize(glm::cross(at[t[1]] - at[t[0]], at[t[2]] - at[t[0]]));
  };
  int shared = 0;
  for (int k = 0; k < 9; ++k) shared += at[a[k / 3]] == at[b[k % 3]] ? 1 : 0;
  return shared == 2 && glm::dot(normal(a), normal(b)) > 0.9999F;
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
  std::vector<Outline> outlines;
  std::uint32_t faces = 0;
  for (const MeshData& mesh : meshes) {
    std::span<const std::uint32_t> previous;
    std::uint64_t previous_sum = 0;
    for_each_face(mesh, [&](std::span<const std::uint32_t> corners) {
      const std::uint64_t sum = edge_sum(corners, mesh.positions);
      outlines.push_back({key_of(sum), faces, false});
      if (make_quad(previous, corners, mesh.positions))
        outlines.push_back({key_of(previous_sum + sum), faces, true});
      previous = corners;
      previous_sum = sum;
      ++faces;
    });
  }

  // Open addressing. A slot holds a key, with the bits of all the ways that have been seen.
  std::vector table = large_vector<std::uint64_t>(std::bit_ceil(outlines.size() * 5 / 4 + 1));
  const auto slot_of = [&](std::size_t i) -> std::uint64_t& {
    const std::size_t mask = table.size() - 1;
    __builtin_prefetch(&table[outlines[std::min(i + 16, outlines.size() - 1)].key >> 2U & mask]);
    std::size_t slot = outlines[i].key >> 2U & mask;
    while (table[slot] != 0 && (table[slot] | kWays) != (outlines[i].key | kWays))
      slot = (slot + 1) & mask;
    return table[slot];
  };
  bool any = false;
  for (std::size_t i = 0; i < outlines.size(); ++i)
    any |= ((slot_of(i) |= outlines[i].key) & kWays) == kWays;
  std::vector<std::vector<bool>> twins(meshes.size());
  if (!any) return twins;

  std::vector<bool> has_twin(faces);
  for (std::size_t i = 0; i < outlines.size(); ++i) {
    if ((slot_of(i) & kWays) != kWays) continue;
    has_twin[outlines[i].face] = true;
    if (outlines[i].with_previous) has_twin[outlines[i].face - 1] = true;
  }
  for (std::size_t m = 0, face = 0; m < meshes.size(); ++m) {
    for_each_face(meshes[m], [&](auto corners) {
      twins[m].insert(twins[m].end(), corners.size() - 2, has_twin[face++]);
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
