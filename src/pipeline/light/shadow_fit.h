#pragma once

// Aiming shadow maps at what the camera sees.

#include <span>
#include <vector>

#include "pipeline/camera/resolved_camera.h"
#include "texture/lookup/depth_map.h"
#include "weft/scene.h"

namespace weft::detail {

/// A point that the camera sees, and how large its pixel is there.
struct Receiver {
  glm::dvec3 position;
  double pixel_size;
  /// Zero unless the key light needs it.
  glm::vec3 normal;
};

/// The corners of the part of a box that a camera can see.
std::vector<glm::dvec3> corners_in_view(const Bounds& bounds, const ResolvedCamera& camera);

/// Cameras at a light that between them hold all that it can light of `in_view`, a convex hull's
/// corners.
std::vector<ResolvedCamera> light_cameras(const Light& light, const Scene& scene,
                                          const Bounds& bounds,
                                          std::span<const glm::dvec3> in_view);

/// The part of a camera's view that holds `in_view`, if that is simple to tell, as a map with this
/// many texels.
ResolvedCamera fit_to(const ResolvedCamera& camera, std::span<const glm::dvec3> in_view,
                      Size texels);

/// Up to `count` closer cameras within `outer`, each where it most helps the receivers. Finest
/// first.
std::vector<ResolvedCamera> fit_inner_cascades(const ResolvedCamera& outer,
                                               std::span<const Receiver> receivers, int count);

/// By how many octaves the texel of the first map that holds a receiver is coarser than its pixel,
/// on average.
double mean_undersampling(std::span<const ResolvedCamera> maps,
                          std::span<const Receiver> receivers);

/// Gives a map the size and geometry of a camera, for positions measured from `origin`.
void set_map_camera(const ResolvedCamera& camera, const glm::dvec3& origin, DepthMap& map);

}  // namespace weft::detail
