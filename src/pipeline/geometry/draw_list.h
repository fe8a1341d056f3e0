#pragma once

// A frame's objects as the camera sees them, and the numbering of their primitives.

#include <cstdint>
#include <glm/mat3x3.hpp>
#include <glm/mat4x3.hpp>
#include <glm/mat4x4.hpp>
#include <vector>

#include "core/workers.h"
#include "pipeline/camera/frustum.h"
#include "pipeline/camera/resolved_camera.h"
#include "pipeline/scene/clustered_mesh.h"
#include "pipeline/scene/materials.h"
#include "raster/bins.h"

namespace weft::detail {

/// What a pass over the scene makes. A pass that does not make colour treats sorted blends as
/// cut-outs.
enum class Pass {
  color,
  /// Colour without the surfaces that transmit, to be seen through those surfaces.
  behind_glass,
  /// The outputs other than colour: depth, normals, ids and so on.
  aovs,
  /// A shadow map. Both sides of faces count in it, and lines, points and clear glass do not.
  depth,
};

inline bool makes_color(Pass pass) {
  return pass == Pass::color || pass == Pass::behind_glass;
}

/// A point of clip space, with x and y measured from the frame's centre.
inline glm::dvec4 centered(const glm::dvec4& clip, glm::dvec2 center) {
  return clip - glm::dvec4(center * clip.w, 0, 0);
}

/// The matrix from OpenGL's clip space to ClipPlane's, except that z stays as it is.
glm::dmat4 from_gl_clip(const ResolvedCamera& camera);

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
  /// On the screen, the fronts of the object's faces run clockwise.
  bool winding_flipped;
  Frustum::Overlap overlap = Frustum::Overlap::none;
  BinState bin_state;
  /// Where the object's clusters start among all those of the frame.
  std::uint32_t first_cluster;
  std::uint32_t clusters;

  /// A cluster, by its number in the frame.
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

/// Each cluster of the frame is given kClusterPrimitives ids. An object numbers its primitives from
/// the first id of its first cluster.
class DrawList {
 public:
  /// Throws Error for a bad material index, or more primitives than there are ids.
  void prepare(const Scene& scene, const ResolvedCamera& camera, const Frustum& frustum, Pass pass,
               const Overrides& overrides, const Workers& workers);

  /// One for each object of the scene.
  [[nodiscard]] const std::vector<Draw>& draws() const { return draws_; }
  /// For each cluster of the objects in sight, the index of its draw.
  [[nodiscard]] const std::vector<std::uint32_t>& owners() const { return owners_; }

  [[nodiscard]] std::uint32_t owner_of(PrimitiveId id) const { return owners_[id >> kClusterBits]; }

  /// Where the other queues fall within RenderQueue::ordered. Its ids below the first value are
  /// drawn before the opaque surfaces and cut-outs, and its ids below the second before the sorted
  /// blends.
  [[nodiscard]] PrimitiveId ordered_before_opaque() const { return ordered_before_opaque_; }
  [[nodiscard]] PrimitiveId ordered_before_sorted() const { return ordered_before_sorted_; }

  /// What the id outputs say of a cluster's primitives.
  struct OutputIds {
    std::int32_t object;
    /// Added to a primitive's id, modulo 2^32, it gives the face id.
    std::uint32_t to_face;
  };
  /// `id` may be kNoPrimitive.
  [[nodiscard]] const OutputIds& output_ids_of(PrimitiveId id) const {
    return output_ids_[(id >> kClusterBits) + 1];
  }

 private:
  void number_clusters(Pass pass);

  std::vector<Draw> draws_;
  std::vector<std::uint32_t> owners_;
  std::vector<OutputIds> output_ids_;
  PrimitiveId ordered_before_opaque_ = 0;
  PrimitiveId ordered_before_sorted_ = 0;
};

}  // namespace weft::detail
