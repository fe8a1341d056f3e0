#include "weft/camera.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/gtc/quaternion.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "core/limits.h"
#include "mapping/lens_model.h"
#include "pipeline/camera/resolved_camera.h"
#include "pipeline/scene/bounds.h"
#include "weft/error.h"

namespace weft {
namespace {

/// How much of the picture a framed scene spans.
constexpr double kFill = 0.88;

}  // namespace

Camera Camera::from_opencv(Size size, const std::array<double, 9>& k,
                           const std::array<double, 9>& r, const glm::dvec3& t,
                           const std::array<double, 5>& d) {
  if (k[3] != 0 || k[6] != 0 || k[7] != 0 || k[8] != 1) {
    throw Error("K must be [[fx, skew, cx], [0, fy, cy], [0, 0, 1]], row by row");
  }
  // Its columns are R's rows: the camera's right, down and forward.
  glm::dmat3 axes = glm::make_mat3(r.data());
  const glm::dmat3 error = glm::transpose(axes) * axes - glm::dmat3(1);
  if (!(std::max({glm::length(error[0]), glm::length(error[1]), glm::length(error[2])}) < 0.15) ||
      !(glm::determinant(axes) > 0)) {
    throw Error("R is not a rotation: it scales, shears or mirrors");
  }
  // Newton's method for the polar decomposition finds the nearest rotation.
  for (int step = 0; step < 4; ++step) axes = (axes + glm::inverse(glm::transpose(axes))) / 2.0;
  const glm::dvec3 eye = axes * -t;
  const Camera camera{.eye = eye,
                      .target = eye + axes[2],
                      .up = -axes[1],
                      .calibration = Calibration{
                          size, {{k[0], k[4]}, {k[2], k[5]}, k[1], d[0], d[1], d[2], d[3], d[4]}}};
  // Refuses the rest of what cannot be a camera.
  const detail::CameraAxes checked(camera);
  return camera;
}

std::optional<glm::dvec3> Camera::project(const glm::dvec3& point, Size size) const {
  const detail::ResolvedCamera view(*this, size, 1);
  const glm::dvec3 ray = (point - view.eye) * view.axes.matrix();
  if (view.orthographic) {
    const glm::dvec3 seen(view.to_clip() * glm::dvec4(point - view.eye, 1));
    return ray.z > std::min(view.near_plane, 0.0) ? std::optional(seen) : std::nullopt;
  }
  const std::optional pixel = detail::LensModel(view.lens, ray).project(ray);
  if (!pixel) return {};
  return glm::dvec3(*pixel, ray.z);
}

Camera Camera::framing(const Scene& scene, Size size) {
  // Models face +z. From a little above and to the side, no face of a box is edge-on, and a long
  // lens keeps it in proportion.
  return Camera{
      .eye = detail::upright_axes(scene.up) * glm::dvec3(0.5, 0.4, 1), .up = scene.up, .fov = 30}
      .framed(scene, size);
}

Camera Camera::framed(const Scene& scene, Size size) const {
  detail::check_image("the picture", size, {});
  const detail::CameraAxes axes(*this);
  const Bounds bounds = detail::tight_bounds(scene, detail::Strays::skip);
  if (bounds.empty()) return *this;
  const glm::dvec3 center = bounds.center();
  const double diagonal = glm::distance(bounds.min, bounds.max);
  const double scale = diagonal > 0 ? diagonal : 1;

  // The four sides of the view, drawn in to leave a margin, are each pushed against the scene.
  const double shape = static_cast<double>(size.width) / size.height;
  const double slope = ortho_height ? 0 : kFill * std::tan(glm::radians(fov) / 2);
  const std::array directions{
      axes.right - axes.forward * slope * shape, -axes.right - axes.forward * slope * shape,
      axes.up - axes.forward * slope, -axes.up - axes.forward * slope, -axes.forward};
  std::vector<double> extents = detail::scene_extents(scene, directions, detail::Strays::skip);
  for (std::size_t k = 0; k < directions.size(); ++k) extents[k] -= glm::dot(directions[k], center);
  const double half_height =
      std::max((extents[0] + extents[1]) / shape, extents[2] + extents[3]) / 2;

  Camera camera = *this;
  camera.calibration.reset();
  camera.aspect.reset();
  camera.projection.reset();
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
