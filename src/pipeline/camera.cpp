#include "weft/camera.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/gtc/quaternion.hpp>

#include "core/limits.h"
#include "pipeline/extent.h"
#include "pipeline/view.h"

namespace weft {
namespace {

/// How much of the picture a framed scene spans.
constexpr double kFill = 0.88;

}  // namespace

Camera Camera::framing(const Scene& scene, Size size) {
  // Models face +z. From a little above and to the side, no face of a box is edge-on.
  return Camera{.eye = {0.5, 0.38, 1.0}}.framed(scene, size);
}

Camera Camera::framed(const Scene& scene, Size size) const {
  detail::check_image("the picture", size, {});
  const detail::CameraAxes axes(*this);
  const Bounds bounds = scene.bounds();
  if (bounds.empty()) return *this;
  const glm::dvec3 center = bounds.center();
  const double diagonal = glm::distance(bounds.min, bounds.max);
  const double scale = diagonal > 0 ? diagonal : 1;

  // The four sides of the view, drawn in to leave a margin, are each pushed against the scene.
  const double aspect = static_cast<double>(size.width) / size.height;
  const double slope = ortho_height ? 0 : kFill * std::tan(glm::radians(fov) / 2);
  const std::array directions{
      axes.right - axes.forward * slope * aspect, -axes.right - axes.forward * slope * aspect,
      axes.up - axes.forward * slope, -axes.up - axes.forward * slope, -axes.forward};
  std::vector<double> extents = detail::scene_extents(scene, directions);
  for (std::size_t k = 0; k < directions.size(); ++k) extents[k] -= glm::dot(directions[k], center);
  const double half_height =
      std::max((extents[0] + extents[1]) / aspect, extents[2] + extents[3]) / 2;

  Camera camera = *this;
  camera.target = center + axes.right * ((extents[0] - extents[1]) / 2) +
                  axes.up * ((extents[2] - extents[3]) / 2);
  double distance = 2 * scale;
  if (ortho_height) {
    camera.ortho_height = half_height > 0 ? 2 * half_height / kFill : scale;
  } else {
    distance = std::max(half_height / slope, extents[4] + 0.01 * scale);
  }
  camera.eye = camera.target - axes.forward * distance;
  return camera;
}

Camera Camera::orbited(double degrees) const {
  Camera camera = *this;
  if (degrees != 0) {
    camera.eye =
        target + glm::angleAxis(glm::radians(degrees), glm::normalize(up)) * (eye - target);
  }
  return camera;
}

}  // namespace weft
