#pragma once

// Fitting shadow maps and their cascades to what the camera sees.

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

/// The outer cascades of a light: cameras that between them hold all that it can light of
/// `in_view`, the corners of a convex hull.
std::vector<ResolvedCamera> light_cameras(const Light& light, const Scene& scene,
                                          const Bounds& bounds,
                                          std::span<const glm::dvec3> in_view);

/// Crops a camera's view to the part that holds `in_view`, as a map with this many texels. If a
/// point is behind the camera, the whole view is kept.
ResolvedCamera fit_to(const ResolvedCamera& camera, std::span<const glm::dvec3> in_view,
                      Size texels);

/// Up to `count` finer cascades within `outer`, each placed where it most helps the receivers. The
/// finest is first.
std::vector<ResolvedCamera> fit_inner_cascades(const ResolvedCamera& outer,
                                               std::span<const Receiver> receivers, int count);

/// The mean number of octaves by which a receiver's shadow texel is coarser than its pixel. Each
/// receiver uses the first map that holds it.
double mean_undersampling(std::span<const ResolvedCamera> maps,
                          std::span<const Receiver> receivers);

/// Gives a map the size and geometry of a camera, for positions measured from `origin`.
void set_map_camera(const ResolvedCamera& camera, const glm::dvec3& origin, DepthMap& map);

}  // namespace weft::detail
