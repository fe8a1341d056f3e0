#include "pipeline/camera/frustum.h"

#include <cmath>
#include <glm/geometric.hpp>

namespace weft::detail {

Frustum::Frustum(const ResolvedCamera& camera, double margin)
    : sides{{{1, 0, 0, margin},
             {-1, 0, 0, camera.size.width - 1 + margin},
             {0, 1, 0, margin},
             {0, -1, 0, camera.size.height - 1 + margin}}},
      near_plane(camera.near_plane),
      far_plane(camera.far_plane) {}

Frustum::Overlap Frustum::overlap(const Box& box, const glm::dmat4& to_clip) const {
  if (box.empty()) return Overlap::none;
  const glm::dvec4 center = to_clip * glm::dvec4(box.center, 1);
  const glm::dvec4 x = to_clip[0] * double{box.half_size.x};
  const glm::dvec4 y = to_clip[1] * double{box.half_size.y};
  const glm::dvec4 z = to_clip[2] * double{box.half_size.z};
  // The slack covers the rounding of vertices, which are transformed as floats.
  const double half_depth =
      std::abs(x.z) + std::abs(y.z) + std::abs(z.z) + 1e-6 * std::abs(center.z);
  if (!(center.z + half_depth >= near_plane && center.z - half_depth <= far_plane))
    return Overlap::none;
  bool whole = center.z - half_depth >= near_plane && center.z + half_depth <= far_plane;
  for (const glm::dvec4& side : sides) {
    const double radius =
        std::abs(glm::dot(side, x)) + std::abs(glm::dot(side, y)) + std::abs(glm::dot(side, z));
    if (!(glm::dot(side, center) + radius >= 0)) return Overlap::none;
    whole &= glm::dot(side, center) >= radius;
  }
  return whole ? Overlap::all : Overlap::some;
}

}  // namespace weft::detail
