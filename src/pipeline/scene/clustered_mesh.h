#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "core/workers.h"
#include "pipeline/scene/box.h"
#include "pipeline/scene/tangents.h"
#include "simd/batch.h"
#include "weft/mesh.h"

namespace weft::detail {

/// A cluster, or meshlet, is a few neighbouring primitives with their own copy of their vertices.
/// It is culled as a whole, transformed with plain vector loads, and set up without leaving the
/// first-level cache.
inline constexpr int kClusterBits = 7;
inline constexpr int kClusterPrimitives = 1 << kClusterBits;
inline constexpr int kClusterVertices = 256;
static_assert(kClusterVertices <= 256, "a corner is one byte");
static_assert(kClusterVertices % kMaxLanes == 0 && kClusterPrimitives % kMaxLanes == 0,
              "padding must fit in arrays of these sizes");

struct Cluster {
  Box box;
  std::uint16_t primitives;
  std::uint16_t vertices;
  /// Where the cluster starts in the padded arrays.
  std::size_t first_coordinate;
  std::size_t first_number;
};

/// What a Mesh holds.
class ClusteredMesh {
 public:
  /// A mesh that is drawn once is not sorted, as finding each primitive's neighbours costs more
  /// than it saves in one frame.
  enum class Use { once, often };
  /// If `ws` has a w for each position, the positions are in clip space.
  ClusteredMesh(MeshData data, Use use, std::vector<float> ws = {});

  /// As Mesh::update(), once the counts are checked.
  void move_vertices(std::span<const glm::vec3> positions, std::span<const glm::vec3> normals,
                     std::span<const glm::vec4> tangents, const Workers& workers);

  [[nodiscard]] const MeshData& data() const { return data_; }
  [[nodiscard]] int corners_per_primitive() const { return corners_per_primitive_; }
  [[nodiscard]] bool in_clip_space() const { return !ws_.empty(); }
  [[nodiscard]] const std::vector<float>& ws() const { return ws_; }
  /// Empty for a mesh in clip space, which is not in the world.
  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] const std::vector<Cluster>& clusters() const { return clusters_; }

  /// One coordinate of each of a cluster's vertices, padded to a multiple of kMaxLanes with
  /// copies of the last. In clip space, w is the fourth.
  [[nodiscard]] const float* coordinates(const Cluster& cluster, int axis) const {
    return &coordinates_[cluster.first_coordinate + axis * padded(cluster.vertices)];
  }
  /// One corner of each of a cluster's primitives, as an index of its vertices. Padded with 0.
  [[nodiscard]] const std::uint8_t* corners(const Cluster& cluster, int corner) const {
    return &corners_[cluster.first_number * corners_per_primitive_ +
                     corner * padded(cluster.primitives)];
  }
  /// The number in data() of each of a cluster's primitives. Padded with 0.
  [[nodiscard]] const std::int32_t* numbers(const Cluster& cluster) const {
    return &numbers_[cluster.first_number];
  }

  /// Made when first asked for, on any thread. Empty unless the mesh is triangles with normals and
  /// the chosen set of uvs.
  [[nodiscard]] const VertexTangents& derived_tangents(bool second_uvs) const;

 private:
  static std::size_t padded(std::size_t count) {
    return (count + kMaxLanes - 1) / kMaxLanes * kMaxLanes;
  }

  BoxBuilder add_cluster(std::span<const std::uint32_t> vertices,
                         std::span<const std::uint8_t> corners);

  void find_sources();
  BoxBuilder gather(Cluster& cluster, std::span<const glm::vec3> positions);

  struct Derived {
    std::once_flag made;
    VertexTangents tangents;
  };

  MeshData data_;
  std::vector<float> ws_;
  int corners_per_primitive_;
  Box box_;
  std::vector<Cluster> clusters_;
  std::vector<float> coordinates_;
  std::vector<std::uint8_t> corners_;
  std::vector<std::int32_t> numbers_;
  /// For each vertex of each cluster, its index in the mesh. Only a mesh that moves needs these.
  std::vector<std::uint32_t> sources_;
  /// For each set of uvs.
  std::shared_ptr<std::array<Derived, 2>> derived_ = std::make_shared<std::array<Derived, 2>>();
};

}  // namespace weft::detail
