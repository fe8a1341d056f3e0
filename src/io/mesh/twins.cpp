#include "io/mesh/twins.h"

#include <algorithm>
#include <atomic>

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
    // Scrambled once, the high bits would cancel round any outline.
    sum += scrambled(scrambled(3 * from + to)) - scrambled(scrambled(3 * to + from));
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

/// Some faces of a mesh that follow each other.
struct FaceRun {
  const MeshData* mesh;
  std::size_t first_face, end_face, first_index;
  /// Of its first face, counting those of all the meshes.
  std::size_t number;

  [[nodiscard]] std::size_t size_of(std::size_t face) const {
    return mesh->polygon_sizes.empty() ? 3 : mesh->polygon_sizes[face];
  }

  [[nodiscard]] std::vector<Outline> outlines() const {
    const std::span<const std::uint32_t> indices = mesh->indices;
    const std::size_t before = first_face > 0 ? size_of(first_face - 1) : 0;
    std::span previous = indices.subspan(first_index - before, before);
    std::uint64_t previous_sum = before > 0 ? edge_sum(previous, mesh->positions) : 0;
    std::vector<Outline> found;
    found.reserve(2 * (end_face - first_face));
    for (std::size_t face = first_face, index = first_index; face < end_face; ++face) {
      const std::span corners = indices.subspan(index, size_of(face));
      const std::uint64_t sum = edge_sum(corners, mesh->positions);
      const auto own = static_cast<std::uint32_t>(number + face - first_face);
      found.push_back({key_of(sum), own, false});
      if (make_quad(previous, corners, mesh->positions))
        found.push_back({key_of(previous_sum + sum), own, true});
      previous = corners;
      previous_sum = sum;
      index += corners.size();
    }
    return found;
  }
};

std::vector<FaceRun> face_runs(std::span<const MeshData> meshes) {
  constexpr std::size_t kFacesInRun = 4096;
  std::vector<FaceRun> runs;
  std::size_t number = 0;
  for (const MeshData& mesh : meshes) {
    if (mesh.topology != Topology::triangles && mesh.topology != Topology::polygons) continue;
    for (std::size_t face = 0, index = 0; index < mesh.indices.size(); ++face, ++number) {
      if (face % kFacesInRun == 0) runs.push_back({&mesh, face, face, index, number});
      index += runs.back().size_of(runs.back().end_face++);
    }
  }
  return runs;
}

/// Open addressing, for many threads at once. A slot holds a key, with the bits of all the ways
/// that have been seen.
class OutlineTable {
 public:
  explicit OutlineTable(std::size_t most) : slots_(large_vector<std::uint64_t>(most * 3 / 2 + 1)) {}

  /// Adds them, and calls `found` with each that has now been seen both ways.
  template <class Found>
  void add(std::span<const Outline> outlines, const Found& found) {
    for (std::size_t i = 0; i < outlines.size(); ++i) {
      __builtin_prefetch(&slots_[home_of(outlines[std::min(i + 32, outlines.size() - 1)].key)]);
      const std::uint64_t key = outlines[i].key;
      for (std::size_t place = home_of(key);; place = place + 1 < slots_.size() ? place + 1 : 0) {
        const std::atomic_ref slot(slots_[place]);
        std::uint64_t held = slot.load(std::memory_order_relaxed);
        if (held == 0 && slot.compare_exchange_strong(held, key, std::memory_order_relaxed)) break;
        if ((held | kWays) != (key | kWays)) continue;
        if (((slot.fetch_or(key, std::memory_order_relaxed) | key) & kWays) == kWays)
          found(outlines[i]);
        break;
      }
    }
  }

 private:
  [[nodiscard]] std::size_t home_of(std::uint64_t key) const {
    return (key >> 32U) * slots_.size() >> 32U;
  }

  std::vector<std::uint64_t> slots_;
};

}  // namespace

std::vector<std::vector<bool>> find_twins(std::span<const MeshData> meshes,
                                          const Workers& workers) {
  std::vector<std::vector<bool>> twins(meshes.size());
  const std::vector<FaceRun> runs = face_runs(meshes);
  if (runs.empty()) return twins;
  const std::size_t faces = runs.back().number + runs.back().end_face - runs.back().first_face;
  OutlineTable table(2 * faces);
  std::atomic<bool> any = false;
  workers.run(runs.size(), [&](std::size_t run, int) {
    table.add(runs[run].outlines(), [&](const Outline&) { any = true; });
  });
  if (!any) return twins;

  // The second time round, the first of each pair is found too.
  std::vector<bool> has_twin(faces);
  for (const FaceRun& run : runs) {
    table.add(run.outlines(), [&](const Outline& outline) {
      has_twin[outline.face] = true;
      if (outline.with_previous) has_twin[outline.face - 1] = true;
    });
  }
  for (const FaceRun& run : runs) {
    std::vector<bool>& own = twins[run.mesh - meshes.data()];
    for (std::size_t face = run.first_face; face < run.end_face; ++face)
      own.insert(own.end(), run.size_of(face) - 2, has_twin[run.number + face - run.first_face]);
  }
  for (std::vector<bool>& own : twins) {
    if (std::find(own.begin(), own.end(), true) == own.end()) own.clear();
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
