#include "weft/mesh.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <string>
#include <utility>

#include "core/memory.h"
#include "pipeline/scene/clustered_mesh.h"
#include "pipeline/scene/morton_order.h"
#include "weft/error.h"

namespace weft {
namespace {

template <class T>
void check_attribute(const std::vector<T>& values, const char* name, std::size_t positions) {
  if (values.empty() || values.size() == positions) return;
  throw Error("the mesh has " + std::to_string(values.size()) + " " + name + " for " +
              std::to_string(positions) + " positions");
}

void cut_into_fans(MeshData& data) {
  const std::uint64_t total =
      std::accumulate(data.polygon_sizes.begin(), data.polygon_sizes.end(), std::uint64_t{0});
  if (total != data.indices.size()) {
    throw Error("the mesh's polygons have " + std::to_string(total) + " corners, but it has " +
                std::to_string(data.indices.size()) + " indices");
  }
  std::vector<std::uint32_t> triangles;
  const std::uint32_t* polygon = data.indices.data();
  for (const std::uint32_t size : data.polygon_sizes) {
    for (std::uint32_t k = 2; k < size; ++k) {
      triangles.insert(triangles.end(), {polygon[0], polygon[k - 1], polygon[k]});
    }
    polygon += size;
  }
  data.topology = Topology::triangles;
  data.indices = std::move(triangles);
  data.polygon_sizes.clear();
}

int corner_count(Topology topology) {
  return topology == Topology::points ? 1 : topology == Topology::lines ? 2 : 3;
}

MeshData checked(MeshData data) {
  const std::size_t vertices = data.positions.size();
  check_attribute(data.normals, "normals", vertices);
  check_attribute(data.tangents, "tangents", vertices);
  check_attribute(data.uvs, "uvs", vertices);
  check_attribute(data.second_uvs, "second uvs", vertices);
  check_attribute(data.colors, "colours", vertices);
  if (vertices > 0 && data.varyings.size() % vertices != 0)
    throw Error("the mesh's varyings are not the same count for each position");
  if (data.indices.empty()) {
    data.indices.resize(vertices);
    std::iota(data.indices.begin(), data.indices.end(), 0U);
  }
  for (const std::uint32_t index : data.indices) {
    if (index < vertices) continue;
    throw Error("the mesh has index " + std::to_string(index) + ", but only " +
                std::to_string(vertices) + " positions");
  }
  if (data.topology == Topology::polygons) cut_into_fans(data);
  if (const int corners = corner_count(data.topology); data.indices.size() % corners != 0) {
    throw Error("the mesh has " + std::to_string(data.indices.size()) +
                " indices, which is not a multiple of " + std::to_string(corners));
  }
  return data;
}

}  // namespace

namespace detail {

ClusteredMesh::ClusteredMesh(MeshData data, Use use, std::vector<float> ws)
    : data_(checked(std::move(data))),
      ws_(std::move(ws)),
      corners_per_primitive_(corner_count(data_.topology)) {
  const std::size_t per = corners_per_primitive_;
  const MortonOrder order(data_, corners_per_primitive_,
                          use == Use::often && data_.indices.size() > per * kClusterPrimitives);
  // Enough for most meshes, with their padding and the vertices that clusters share.
  reserve_large(numbers_, order.size() * 5 / 4);
  reserve_large(corners_, per * numbers_.capacity());
  reserve_large(coordinates_, std::min(6 * data_.positions.size(), 3 * corners_.capacity()));

  // Each vertex's index in the last cluster that used it. The entry may be stale, which a look at
  // `vertices` tells.
  std::vector slots = large_vector<std::uint8_t>(data_.positions.size());
  std::array<std::uint32_t, kClusterVertices> vertices{};
  std::array<std::uint8_t, std::size_t{3} * kClusterPrimitives> corners{};
  const auto corners_ahead = [&](std::size_t rank) {
    return &data_.indices[order[std::min(rank, order.size() - 1)] * per];
  };
  BoxBuilder box;
  for (std::size_t rank = 0; rank < order.size();) {
    const std::size_t end = order.end_of_cluster(rank, kClusterPrimitives);
    std::size_t vertex_count = 0;
    std::size_t corner_total = 0;
    for (; rank < end && vertex_count + per <= kClusterVertices; ++rank) {
      // The mesh's own order may have nothing to do with the curve's, so fetch ahead.
      __builtin_prefetch(corners_ahead(rank + 32));
      for (const std::uint32_t index : std::span(corners_ahead(rank + 16), per)) {
        __builtin_prefetch(&slots[index]);
        __builtin_prefetch(&data_.positions[index]);
      }
      numbers_.push_back(static_cast<std::int32_t>(order[rank]));
      for (const std::uint32_t index : std::span(&data_.indices[order[rank] * per], per)) {
        // Whether the vertex is new is a coin toss to the branch predictor, so this is arithmetic
        // instead.
        const std::size_t old = slots[index];
        const std::size_t known = static_cast<std::size_t>(old < vertex_count) &
                                  static_cast<std::size_t>(vertices[old] == index);
        corners[corner_total++] = slots[index] =
            static_cast<std::uint8_t>(vertex_count + known * (old - vertex_count));
        vertices[vertex_count] = index;
        vertex_count += 1 - known;
      }
    }
    box.add(add_cluster({vertices.data(), vertex_count}, {corners.data(), corner_total}));
  }
  if (!in_clip_space()) box_ = box.box();
}

BoxBuilder ClusteredMesh::add_cluster(std::span<const std::uint32_t> vertices,
                                      std::span<const std::uint8_t> corners) {
  const std::size_t per = corners_per_primitive_;
  const std::size_t primitives = corners.size() / per;
  const std::size_t first_number = numbers_.size() - primitives;
  const std::size_t first_coordinate = coordinates_.size();
  const std::size_t padded_count = padded(vertices.size());
  numbers_.resize(padded(numbers_.size()));
  corners_.resize(per * numbers_.size());
  coordinates_.resize(first_coordinate + (in_clip_space() ? 4 : 3) * padded_count);

  BoxBuilder box;
  for (std::size_t i = 0; i < padded_count; ++i) {
    const glm::vec3 position = data_.positions[vertices[std::min(i, vertices.size() - 1)]];
    box.add(position);
    for (int axis = 0; axis < 3; ++axis)
      coordinates_[first_coordinate + axis * padded_count + i] = position[axis];
  }
  for (std::size_t i = 0; in_clip_space() && i < padded_count; ++i)
    coordinates_[first_coordinate + 3 * padded_count + i] =
        ws_[vertices[std::min(i, vertices.size() - 1)]];
  for (std::size_t corner = 0; corner < per; ++corner) {
    std::uint8_t* to = &corners_[per * first_number + corner * padded(primitives)];
    for (std::size_t i = 0; i < primitives; ++i) to[i] = corners[i * per + corner];
  }
  clusters_.push_back({box.box(), static_cast<std::uint16_t>(primitives),
                       static_cast<std::uint16_t>(vertices.size()), first_coordinate,
                       first_number});
  return box;
}

const VertexTangents& ClusteredMesh::derived_tangents(bool second_uvs) const {
  Derived& derived = (*derived_)[second_uvs ? 1 : 0];
  std::call_once(derived.made, [&] {
    const std::vector<glm::vec2>& uvs = second_uvs ? data_.second_uvs : data_.uvs;
    if (corners_per_primitive_ == 3 && !data_.normals.empty() && !uvs.empty())
      derived.tangents = derive_tangents(data_, uvs);
  });
  return derived.tangents;
}

}  // namespace detail

Mesh::Mesh() {
  static const detail::ClusteredMesh nothing({}, detail::ClusteredMesh::Use::once);
  mesh_ = {std::shared_ptr<void>(), &nothing};
}

// NOLINTNEXTLINE(bugprone-exception-escape): nothing can be wrong with an empty mesh.
Mesh::Mesh(Mesh&& other) noexcept : Mesh() {
  mesh_.swap(other.mesh_);
}

Mesh& Mesh::operator=(Mesh&& other) noexcept {
  Mesh(std::move(other)).mesh_.swap(mesh_);
  return *this;
}

Mesh::Mesh(MeshData data)
    : mesh_(std::make_shared<detail::ClusteredMesh>(std::move(data),
                                                    detail::ClusteredMesh::Use::often)) {}

const MeshData& Mesh::data() const {
  return mesh_->data();
}

std::size_t Mesh::primitive_count() const {
  return data().indices.size() / mesh_->corners_per_primitive();
}

}  // namespace weft
