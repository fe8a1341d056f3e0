#pragma once

#include <array>
#include <glm/mat4x4.hpp>

#include "pipeline/scene/clustered_mesh.h"
#include "raster/bins.h"
#include "simd/dispatch.h"

namespace weft::detail {

/// What the vertex stage needs to know of the camera and the frame. Its x and y are measured from
/// the frame's centre, where floats are finest.
struct Projection {
  bool orthographic;
  float near_plane, far_plane;
  /// Half the frame's size with Frustum's margin, in pixels.
  glm::vec2 half_size;
  /// In subpixels.
  glm::ivec2 center;
  /// Whether the near and far planes are oblique. Inside a plane, its dot product with (x, y, z, 1)
  /// is positive.
  bool slanted = false;
  std::array<glm::vec4, 2> planes{};
  /// For a mesh in OpenGL's clip space: takes (x / w, y / w, z / w, 1), with that space's z, to
  /// ScreenVertex::depth.
  glm::vec4 to_depth{0.0F};
};

/// A cluster's vertices on the screen.
struct alignas(64) ClusterVertices {
  std::array<ScreenVertex, kClusterVertices> screen;
};

/// The bounding box of a cluster's vertices on the screen.
struct ScreenBounds {
  /// In subpixels.
  glm::ivec2 low, high;
  float nearest;
  /// False if any vertex needs clipping, and then the other members mean nothing.
  bool valid;
};

using BoundKernel = ScreenBounds(const ClusteredMesh& mesh, const Cluster& cluster,
                                 const glm::mat4& to_clip, const Projection& projection);
extern const PerIsa<BoundKernel> bound_cluster;

using TransformKernel = void(const ClusteredMesh& mesh, const Cluster& cluster,
                             const glm::mat4& to_clip, const Projection& projection,
                             ClusterVertices& vertices);
extern const PerIsa<TransformKernel> transform_cluster;

}  // namespace weft::detail
