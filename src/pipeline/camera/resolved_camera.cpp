#include "pipeline/camera/resolved_camera.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>
#include <glm/trigonometric.hpp>

#include "core/limits.h"
#include "mapping/lens_model.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

/// The default near plane, as a fraction of how far the nearest object extends: about where floats
/// lose its vertices. One vertex may have been flung far off, so the distance to the target limits
/// that extent too.
constexpr double kNearFraction = 1e-8;
constexpr double kMaxScaleInTargetDistances = 1e4;

void check(const Camera& camera) {
  for (const glm::dvec3& v : {camera.eye, camera.target, camera.up}) {
    if (!std::isfinite(v.x + v.y + v.z))
      throw Error("the camera's eye, target and up must be finite");
  }
  if (camera.eye == camera.target) throw Error("the camera's eye and target are the same point");
  if (camera.up == glm::dvec3(0)) throw Error("the camera's up direction is zero");
  if (camera.projection) return;
  if (camera.calibration) {
    const auto& [size, lens] = *camera.calibration;
    check_image("the camera's picture", size, {});
    if (!(lens.focal.x > 0 && lens.focal.y > 0) || !is_finite(lens)) {
      throw Error("the camera's focal lengths must be above 0, and all its intrinsics finite");
    }
  } else if (camera.ortho_height) {
    if (!(*camera.ortho_height > 0) || !std::isfinite(*camera.ortho_height)) {
      throw Error("the camera's orthographic height must be above 0");
    }
  } else if (!(camera.fov > 0 && camera.fov < 180)) {
    throw Error("the camera's field of view must be between 0 and 180 degrees");
  }
  if (!std::isnormal(camera.aspect.value_or(1)) || camera.aspect.value_or(1) < 0)
    throw Error("the camera's aspect must be above 0");
  if ((camera.calibration || !camera.ortho_height) && !(camera.near_plane.value_or(1) > 0)) {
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

ResolvedCamera::ResolvedCamera(const Camera& camera, Size picture_size, double scene_scale)
    : axes(camera),
      heading(axes),
      eye(camera.eye),
      orthographic(camera.ortho_height && !camera.calibration),
      far_plane(camera.far_plane.value_or(HUGE_VAL)),
      size(picture_size) {
  scene_scale =
      std::min(scene_scale, kMaxScaleInTargetDistances * glm::distance(camera.eye, camera.target));
  near_plane = camera.near_plane.value_or(
      orthographic ? 0 : std::max(kNearFraction * std::min(scene_scale, far_plane), 1e-30));
  if (camera.projection) {
    decompose(*camera.projection * glm::dmat4(glm::transpose(axes.gl_matrix())));
    if (!orthographic && !(near_plane > 0))
      near_plane = std::max(kNearFraction * std::min(scene_scale, far_plane), 1e-30);
    near_plane = std::max(near_plane, camera.near_plane.value_or(-HUGE_VAL));
    far_plane = std::min(far_plane, camera.far_plane.value_or(HUGE_VAL));
    return;
  }
  if (camera.calibration) {
    lens = camera.calibration->lens;
    *this = cropped(glm::dvec2(-0.5), extent(camera.calibration->size) - 0.5, size);
  } else {
    const double height =
        camera.aspect ? std::min<double>(size.height, size.width / *camera.aspect) : size.height;
    lens.focal = glm::dvec2(
        height / camera.ortho_height.value_or(2 * std::tan(glm::radians(camera.fov) / 2)));
    lens.center = center_of(size);
  }
  const double nearest = camera.near_plane.value_or(std::min(0.1, far_plane / 2));
  to_gl_clip = gl_matrix_between(
      nearest, std::isfinite(far_plane) ? far_plane : std::max(1000.0, 2 * nearest));
}

ResolvedCamera ResolvedCamera::cropped(glm::dvec2 low, glm::dvec2 high, Size new_size) const {
  const glm::dvec2 scale = extent(new_size) / (high - low);
  ResolvedCamera view = *this;
  view.size = new_size;
  view.lens.focal *= scale;
  view.lens.skew *= scale.x;
  view.lens.center = (lens.center - low) * scale - 0.5;
  return view;
}

glm::dmat4 ResolvedCamera::to_clip() const {
  const glm::dvec4 z(axes.forward, 0);
  const glm::dvec4 w = orthographic ? glm::dvec4(0, 0, 0, 1) : z;
  const glm::dvec4 x =
      glm::dvec4(axes.right * lens.focal.x - axes.up * lens.skew, 0) + w * lens.center.x;
  const glm::dvec4 y = glm::dvec4(axes.up * -lens.focal.y, 0) + w * lens.center.y;
  return glm::transpose(glm::dmat4(x, y, z, w));
}

glm::dvec3 ResolvedCamera::unproject(glm::dvec2 pixel, double depth) const {
  const double down = (pixel.y - lens.center.y) / lens.focal.y;
  const double across = (pixel.x - lens.center.x - lens.skew * down) / lens.focal.x;
  return (axes.right * across - axes.up * down) * (orthographic ? 1 : depth) + axes.forward * depth;
}

}  // namespace weft::detail
