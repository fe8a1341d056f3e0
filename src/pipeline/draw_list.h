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

  enum class Sight { none, some, all };
  /// It errs toward `some`.
  [[nodiscard]] Sight sees(const Box& box, const glm::dmat4& to_clip) const;
};

/// What a pass over the scene makes. All but the first treat blended surfaces as cut-outs.
enum class Pass {
  color,
  /// The camera's other outputs.
  surfaces,
  /// A map for shadows, in which both sides of faces count, and lines and points do not.
  depth,
};

/// One object.
struct Draw {
  const Object* object;
  const ClusteredMesh* mesh;
  const Material* material;
  glm::dmat4 to_clip;
  /// The same, with x and y as Projection has them.
  glm::mat4 to_centered;
  /// To world coordinates with the eye as their origin, where floats are precise.
  glm::dmat4x3 to_world;
  glm::mat3 normal_to_world;
  bool mirrored;
  Frustum::Sight sight = Frustum::Sight::none;
  BinState bin_state;
  /// Where the object's clusters start among all those of the frame.
  std::uint32_t first_cluster;
  std::uint32_t clusters;

  /// By its number in the frame.
  [[nodiscard]] const Cluster& cluster(std::uint32_t number) const {
    return mesh->clusters()[number - first_cluster];
  }
  [[nodiscard]] PrimitiveId first_id() const {
    return static_cast<PrimitiveId>(first_cluster << kClusterBits);
  }
  [[nodiscard]] PrimitiveId end_id() const {
    return static_cast<PrimitiveId>((first_cluster + clusters) << kClusterBits);
  }
};

/// Each cluster of the frame is given kClusterPrimitives ids, and an object numbers its primitives
/// from the first of its own.
class DrawList {
 public:
  /// Throws Error for a bad material index, or more primitives than there are ids.
  void prepare(const Scene& scene, const View& view, const Frustum& frustum, Pass pass,
               const Workers& workers);

  /// One for each object of the scene.
  [[nodiscard]] const std::vector<Draw>& draws() const { return draws_; }
  /// For each cluster of the objects in sight, its draw.
  [[nodiscard]] const std::vector<std::uint32_t>& owners() const { return owners_; }

  [[nodiscard]] std::uint32_t owner_of(PrimitiveId id) const { return owners_[id >> kClusterBits]; }

 private:
  std::vector<Draw> draws_;
  std::vector<std::uint32_t> owners_;
};

/// For objects that name no material.
const Material& default_material();

/// Holds the scene, not always tightly. It costs a few operations for each object.
Bounds loose_bounds(const Scene& scene);

/// No point of the box is further than this from `point`.
double reach_from(const glm::dvec3& point, const Bounds& bounds);

}  // namespace weft::detail
