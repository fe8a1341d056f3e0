// Moving a mesh's vertices. Its clusters keep their primitives, since what was near stays near.

#include <algorithm>
#include <cstring>
#include <string>

#include "core/memory.h"
#include "pipeline/scene/clustered_mesh.h"
#include "weft/error.h"

namespace weft {
namespace detail {
namespace {

/// Copies piece number `piece`, of `pieces` equal pieces.
template <class T>
void copy_piece(std::span<const T> from, std::size_t piece, std::size_t pieces,
                std::vector<T>& to) {
  const std::size_t first = from.size() * piece / pieces;
  const std::size_t end = from.size() * (piece + 1) / pieces;
  if (from.data() != to.data())
    std::copy(from.begin() + first, from.begin() + end, to.begin() + first);
}

}  // namespace

void ClusteredMesh::find_sources() {
  sources_.resize(coordinates_.size() / 3);
  for (const Cluster& cluster : clusters_) {
    std::uint32_t* sources = &sources_[cluster.first_coordinate / 3];
    for (int corner = 0; corner < corners_per_primitive_; ++corner) {
      for (int i = 0; i < cluster.primitives; ++i) {
        const std::size_t primitive = numbers(cluster)[i];
        sources[corners(cluster, corner)[i]] =
            data_.indices[primitive * corners_per_primitive_ + corner];
      }
    }
    std::fill(sources + cluster.vertices, sources + padded(cluster.vertices),
              sources[cluster.vertices - 1]);
  }
}

BoxBuilder ClusteredMesh::gather(Cluster& cluster, std::span<const glm::vec3> positions) {
  using Four = float __attribute__((vector_size(16)));
  const std::size_t padded_count = padded(cluster.vertices);
  const std::uint32_t* sources = &sources_[cluster.first_coordinate / 3];
  glm::vec3 low;
  glm::vec3 high;
  // This sum becomes NaN if any coordinate is not finite.
  Four zero{};
  for (int axis = 0; axis < 3; ++axis) {
    float* to = &coordinates_[cluster.first_coordinate + axis * padded_count];
    const float* from = &positions[0].x + axis;
    const auto at = [&](std::size_t i) { return from[std::size_t{3} * sources[i]]; };
    Four lows = Four{} + at(0);
    Four highs = lows;
    for (std::size_t i = 0; i < padded_count; i += 4) {
      const Four values{at(i), at(i + 1), at(i + 2), at(i + 3)};
      std::memcpy(to + i, &values, sizeof(values));
      lows = values < lows ? values : lows;
      highs = values > highs ? values : highs;
      zero += values * 0.0F;
    }
    low[axis] = std::min({lows[0], lows[1], lows[2], lows[3]});
    high[axis] = std::max({highs[0], highs[1], highs[2], highs[3]});
  }
  BoxBuilder box;
  if (zero[0] + zero[1] + zero[2] + zero[3] == 0) {
    box.add(low);
    box.add(high);
  } else {
    for (int i = 0; i < cluster.vertices; ++i) box.add(positions[sources[i]]);
  }
  cluster.box = box.box();
  return box;
}

void ClusteredMesh::move_vertices(std::span<const glm::vec3> positions,
                                  std::span<const glm::vec3> normals,
                                  std::span<const glm::vec4> tangents, const Workers& workers) {
  if (sources_.empty()) find_sources();
  if (!normals.empty()) data_.normals.resize(normals.size());
  if (!tangents.empty()) data_.tangents.resize(tangents.size());
  derived_ = std::make_shared<std::array<Derived, 2>>();
  constexpr std::size_t kClustersPerUpdate = 64;
  std::vector<BoxBuilder> boxes(clusters_.size() / kClustersPerUpdate + 1);
  workers.run(boxes.size(), [&](std::size_t task, int) {
    copy_piece(positions, task, boxes.size(), data_.positions);
    copy_piece(normals, task, boxes.size(), data_.normals);
    copy_piece(tangents, task, boxes.size(), data_.tangents);
    const std::size_t end = std::min(clusters_.size(), (task + 1) * kClustersPerUpdate);
    BoxBuilder box;
    for (std::size_t i = task * kClustersPerUpdate; i < end; ++i)
      box.add(gather(clusters_[i], positions));
    boxes[task] = box;
  });
  BoxBuilder whole;
  for (const BoxBuilder& box : boxes) whole.add(box);
  box_ = whole.box();
}

}  // namespace detail

void Mesh::update(std::span<const glm::vec3> positions, std::span<const glm::vec3> normals,
                  std::span<const glm::vec4> tangents, const Execution& execution) {
  const auto check = [&](std::size_t given, const char* name) {
    if (given == data().positions.size()) return;
    throw Error("the mesh has " + std::to_string(data().positions.size()) +
                " vertices, but was given " + std::to_string(given) + " " + name);
  };
  check(positions.size(), "positions");
  if (!normals.empty()) check(normals.size(), "normals");
  if (!tangents.empty()) check(tangents.size(), "tangents");
  const detail::Workers workers(execution);
  if (detail::ClusteredMesh* own = detail::if_unshared(mesh_))
    return own->move_vertices(positions, normals, tangents, workers);
  const auto copy = std::make_shared<detail::ClusteredMesh>(*mesh_);
  copy->move_vertices(positions, normals, tangents, workers);
  mesh_ = copy;
}

}  // namespace weft
