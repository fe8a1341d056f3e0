#pragma once

// A frame's objects as the camera sees them, and the numbering of their primitives.

#include <cstdint>
#include <glm/mat3x3.hpp>
#include <glm/mat4x3.hpp>
#include <glm/mat4x4.hpp>
#include <vector>

#include "core/workers.h"
#include "pipeline/clustered_mesh.h"
#include "pipeline/view.h"
#include "raster/bins.h"

namespace weft::detail {

/// The region outside which nothing can touch the frame. Each plane is positive inside.
struct Frustum {
  /// `margin` is how many pixels beyond the frame a vertex may be and still draw in it.
  Frustum(const View& view, Size size, double margin);

  /// In the coordinates of ClipPlane.
  std::array<glm::dvec4, 4> sides;
  double near_plane, far_plane;

  [[nodiscard]] bool may_see(const Box& box, const glm::dmat4& to_clip) const;
};

/// One object.
struct Draw {
  const ClusteredMesh* mesh;
  const Material* material;
  glm::dmat4 to_clip;
  /// To world coordinates with the eye as their origin, where floats are precise.
  glm::dmat4x3 to_world;
  glm::mat3 normal_to_world;
  BinState bin_state;
  /// Where the object's clusters start among all those of the frame.
  std::uint32_t first_cluster;
};

/// A primitive's id is its cluster's number in the frame, then its place in the cluster.
class DrawList {
 public:
  /// Throws Error for a bad material index, or more primitives than there are ids.
  void prepare(const Scene& scene, const View& view, const Frustum& frustum,
               const Workers& workers);

  /// One for each object of the scene.
  [[nodiscard]] const std::vector<Draw>& draws() const { return draws_; }
  /// For each cluster of the objects in sight, its draw.
  [[nodiscard]] const std::vector<std::uint32_t>& owners() const { return owners_; }

  [[nodiscard]] std::uint32_t owner_of(PrimitiveId id) const { return owners_[id >> kClusterBits]; }
  /// The primitive's place in its mesh.
  [[nodiscard]] static std::uint32_t primitive_of(PrimitiveId id, const Draw& draw) {
    return draw.mesh->clusters()[(id >> kClusterBits) - draw.first_cluster].first_primitive +
           (id & (kClusterPrimitives - 1));
  }

 private:
  std::vector<Draw> draws_;
  std::vector<std::uint32_t> owners_;
};

/// For objects that name no material.
const Material& default_material();

/// No vertex of the scene is further than this from the point.
double reach_from(const glm::dvec3& point, const Scene& scene);

}  // namespace weft::detail
