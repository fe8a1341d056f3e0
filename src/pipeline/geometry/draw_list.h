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

/// What a pass over the scene makes. Those that do not make colour treat sorted blends as cut-outs.
enum class Pass {
  color,
  /// The same without the surfaces that transmit, to be seen through them.
  behind_glass,
  /// The camera's other outputs.
  aovs,
  /// A map for shadows, in which both sides of faces count, and lines, points and clear glass do
  /// not.
  depth,
};

inline bool makes_color(Pass pass) {
  return pass == Pass::color || pass == Pass::behind_glass;
}

/// A point of clip space, with x and y measured from the frame's centre.
inline glm::dvec4 centered(const glm::dvec4& clip, glm::dvec2 center) {
  return clip - glm::dvec4(center * clip.w, 0, 0);
}

/// From OpenGL's clip space to that of ClipPlane, but for z, which stays as it is.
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
  /// On the screen, its faces' fronts run clockwise.
  bool winding_flipped;
  Frustum::Overlap overlap = Frustum::Overlap::none;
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
  void prepare(const Scene& scene, const ResolvedCamera& camera, const Frustum& frustum, Pass pass,
               const Overrides& overrides, const Workers& workers);

  /// One for each object of the scene.
  [[nodiscard]] const std::vector<Draw>& draws() const { return draws_; }
  /// For each cluster of the objects in sight, its draw.
  [[nodiscard]] const std::vector<std::uint32_t>& owners() const { return owners_; }

  [[nodiscard]] std::uint32_t owner_of(PrimitiveId id) const { return owners_[id >> kClusterBits]; }

  /// Of those drawn in their turn, the ids below the first go before the opaque surfaces and
  /// cut-outs, and those below the second before the sorted blends.
  [[nodiscard]] PrimitiveId ordered_before_opaque() const { return ordered_before_opaque_; }
  [[nodiscard]] PrimitiveId ordered_before_sorted() const { return ordered_before_sorted_; }

  /// What the id outputs say of a cluster's primitives.
  struct OutputIds {
    std::int32_t object;
    /// It wraps round, from an id to its face.
    std::uint32_t to_face;
  };
  /// For kNoPrimitive too.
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
