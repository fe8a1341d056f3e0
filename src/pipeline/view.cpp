#include "pipeline/view.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>
#include <glm/trigonometric.hpp>

#include "weft/error.h"

namespace weft::detail {
namespace {

/// The default near plane, as a share of the scene's reach: about where floats lose its vertices.
constexpr double kNearShare = 1e-8;

void check(const Camera& camera) {
  for (const glm::dvec3& v : {camera.eye, camera.target, camera.up}) {
    if (!std::isfinite(v.x + v.y + v.z))
      throw Error("the camera's eye, target and up must be finite");
  }
  if (camera.eye == camera.target) throw Error("the camera's eye and target are the same point");
  if (camera.up == glm::dvec3(0)) throw Error("the camera's up direction is zero");
  if (camera.ortho_height) {
    if (!(*camera.ortho_height > 0) || !std::isfinite(*camera.ortho_height)) {
      throw Error("the camera's orthographic height must be above 0");
    }
  } else if (!(camera.fov > 0 && camera.fov < 180)) {
    throw Error("the camera's field of view must be between 0 and 180 degrees");
  } else if (!(camera.near_plane.value_or(1) > 0)) {
    throw Error("a perspective camera's near plane must be above 0");
  }
  if (!(camera.far_plane.value_or(HUGE_VAL) > camera.near_plane.value_or(0))) {
    throw Error("the camera's far plane must be beyond its near plane");
  }
}

}  // namespace

CameraAxes::CameraAxes(const Camera& camera) {
  check(camera);
  forward = glm::normalize(camera.target - camera.eye);
  right = glm::cross(forward, glm::normalize(camera.up));
  if (glm::length(right) < 1e-9) {
    // Looking along `up`, keep x to the right, as a camera that had tilted there from +z would.
    const glm::dvec3 axis = std::abs(forward.x) < 0.9 ? glm::dvec3(1, 0, 0) : glm::dvec3(0, 0, 1);
    right = axis - forward * glm::dot(axis, forward);
  }
  right = glm::normalize(right);
  up = glm::cross(right, forward);
}

View::View(const Camera& camera, Size size, double reach)
    : axes(camera),
      eye(camera.eye),
      orthographic(camera.ortho_height.has_value()),
      far_plane(camera.far_plane.value_or(HUGE_VAL)) {
  near_plane = camera.near_plane.value_or(
      orthographic ? 0 : std::max(kNearShare * std::min(reach, far_plane), 1e-30));
  const double focal =
      size.height / camera.ortho_height.value_or(2 * std::tan(glm::radians(camera.fov) / 2));
  const glm::dvec4 z(axes.forward, 0);
  const glm::dvec4 w = orthographic ? glm::dvec4(0, 0, 0, 1) : z;
  const glm::dvec4 x = glm::dvec4(axes.right * focal, 0) + w * ((size.width - 1) / 2.0);
  const glm::dvec4 y = glm::dvec4(axes.up * -focal, 0) + w * ((size.height - 1) / 2.0);
  to_clip = glm::transpose(glm::dmat4(x, y, z, w));
}

}  // namespace weft::detail
