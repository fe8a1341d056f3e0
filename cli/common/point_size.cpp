#include "common/point_size.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/limits.h"
#include "pipeline/camera/resolved_camera.h"

namespace weft::cli {

float suitable_point_size(const Scene& scene, const Camera& camera, Size size) {
  const auto is_cloud = [](const Object& object) {
    return object.mesh.data().topology == Topology::points;
  };
  std::size_t total = 0;
  for (const Object& object : scene.objects)
    total += is_cloud(object) ? object.mesh.primitive_count() : 0;
  if (total == 0) return 1;

  // The area that they cover is measured in cells large enough to hold several of those looked at.
  const std::size_t step = 1 + total / 100'000;
  const double side = std::min(size.width, size.height);
  const double cell =
      std::max(1.0, 3 * side / std::sqrt(static_cast<double>(total) / static_cast<double>(step)));
  const glm::dvec2 cells = glm::ceil(detail::extent(size) / cell);
  std::vector<bool> covered(static_cast<std::size_t>(cells.x * cells.y));
  const glm::dmat4 to_clip = detail::ResolvedCamera(camera, size, 1).to_clip();
  for (const Object& object : scene.objects) {
    const MeshData& mesh = object.mesh.data();
    for (std::size_t i = 0; is_cloud(object) && i < mesh.indices.size(); i += step) {
      const glm::dvec4 clip =
          to_clip * (object.transform * glm::dvec4(mesh.positions[mesh.indices[i]], 1) -
                     glm::dvec4(camera.eye, 0));
      const glm::dvec2 at = glm::floor(glm::dvec2(clip) / (clip.w * cell));
      if (clip.w > 0 && at.x >= 0 && at.y >= 0 && at.x < cells.x && at.y < cells.y)
        covered[static_cast<std::size_t>(at.y * cells.x + at.x)] = true;
    }
  }
  const auto area =
      static_cast<double>(std::count(covered.begin(), covered.end(), true)) * cell * cell;
  // Points that lie at random must overlap to close up.
  const double apart = 1.5 * std::sqrt(area / static_cast<double>(total));
  return static_cast<float>(
      std::clamp(std::round(apart), 1.0, std::max(3.0, std::round(side / 100))));
}

}  // namespace weft::cli
