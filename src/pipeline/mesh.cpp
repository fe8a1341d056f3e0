#include "weft/mesh.h"

#include <algorithm>
#include <glm/common.hpp>
#include <limits>
#include <numeric>
#include <string>
#include <utility>

#include "pipeline/clustered_mesh.h"
#include "pipeline/spatial_order.h"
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

class BoxBuilder {
 public:
  void add(const glm::vec3& point) {
    low_ = glm::min(low_, point);
    high_ = glm::max(high_, point);
  }
  [[nodiscard]] detail::Box box() const {
    if (low_.x > high_.x) return {};
    const glm::vec3 center = low_ / 2.0F + high_ / 2.0F;
    return {center, glm::max(high_ - center, center - low_)};
  }

 private:
  glm::vec3 low_{std::numeric_limits<float>::max()};
  glm::vec3 high_{std::numeric_limits<float>::lowest()};
};

}  // namespace

namespace detail {

ClusteredMesh::ClusteredMesh(MeshData data)
    : data_(checked(std::move(data))), corners_per_primitive_(corner_count(data_.topology)) {
  BoxBuilder box;
  for (const std::uint32_t index : data_.indices) {
    if (is_finite(data_.positions[index])) box.add(data_.positions[index]);
  }
  box_ = box.box();
  const SpatialOrder order(data_, corners_per_primitive_, box_.center,
                           std::max({box_.half_size.x, box_.half_size.y, box_.half_size.z}));

  // Where each vertex last was in a cluster. The entry may be stale, which `vertices` tells.
  std::vector<std::uint8_t> slots(data_.positions.size());
  std::vector<std::uint32_t> vertices;
  std::vector<std::uint8_t> corners;
  const std::size_t per = corners_per_primitive_;
  for (std::size_t place = 0; place < order.size();) {
    const std::size_t end = order.end_of_run(place, kClusterPrimitives);
    for (; place < end && vertices.size() + per <= kClusterVertices; ++place) {
      numbers_.push_back(static_cast<std::int32_t>(order[place]));
      for (std::size_t k = 0; k < per; ++k) {
        const std::uint32_t index = data_.indices[order[place] * per + k];
        if (slots[index] >= vertices.size() || vertices[slots[index]] != index) {
          slots[index] = static_cast<std::uint8_t>(vertices.size());
          vertices.push_back(index);
        }
        corners.push_back(slots[index]);
      }
    }
    add_cluster(vertices, corners);
    vertices.clear();
    corners.clear();
  }
}

void ClusteredMesh::add_cluster(const std::vector<std::uint32_t>& vertices,
                                const std::vector<std::uint8_t>& corners) {
  BoxBuilder box;
  for (const std::uint32_t index : vertices) {
    if (is_finite(data_.positions[index])) box.add(data_.positions[index]);
  }
  const std::size_t per = corners_per_primitive_;
  const std::size_t primitives = corners.size() / per;
  clusters_.push_back({box.box(), static_cast<std::uint16_t>(primitives),
                       static_cast<std::uint16_t>(vertices.size()), coordinates_.size(),
                       numbers_.size() - primitives});
  numbers_.resize(padded(numbers_.size()));
  for (int axis = 0; axis < 3; ++axis) {
    for (const std::uint32_t index : vertices) coordinates_.push_back(data_.positions[index][axis]);
    coordinates_.resize(padded(coordinates_.size()), data_.positions[vertices.back()][axis]);
  }
  for (std::size_t corner = 0; corner < per; ++corner) {
    for (std::size_t i = 0; i < primitives; ++i) corners_.push_back(corners[i * per + corner]);
    corners_.resize(padded(corners_.size()));
  }
}

}  // namespace detail

Mesh::Mesh() : Mesh(MeshData{}) {}

Mesh::Mesh(MeshData data) : mesh_(std::make_shared<detail::ClusteredMesh>(std::move(data))) {}

const MeshData& Mesh::data() const {
  return mesh_->data();
}

std::size_t Mesh::primitive_count() const {
  return data().indices.size() / mesh_->corners_per_primitive();
}

}  // namespace weft
