#include "pipeline/camera/camera_blend.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/quaternion.hpp>

#include "core/limits.h"
#include "pipeline/camera/resolved_camera.h"
#include "weft/error.h"

namespace weft::detail {

Camera blended_camera(std::span<const WeightedCamera> cameras) {
  const ResolvedCamera first(cameras.front().camera, cameras.front().size, 1);
  const auto turn_of = [](const ResolvedCamera& view) {
    return glm::quat_cast(view.axes.gl_matrix());
  };
  Camera camera{.eye = glm::dvec3(0)};
  glm::dquat turn = turn_of(first);
  Lens lens{.focal = glm::dvec2(0)};
  double distance = 0;
  double so_far = 0;
  for (const auto& [own, size, weight] : cameras) {
    const ResolvedCamera view =
        ResolvedCamera(own, size, 1).cropped(glm::dvec2(-0.5), extent(size) - 0.5, first.size);
    if (view.orthographic != first.orthographic)
      throw Error("there is no camera between an orthographic one and one with perspective");
    if (view.axes.mirrored() || (view.orthographic && own.projection))
      throw Error("views cannot be blended if their matrices mirror, or are orthographic");
    if (weight == 0) continue;
    so_far += weight;
    camera.eye += view.eye * weight;
    turn = glm::slerp(turn, turn_of(view), weight / so_far);
    lens = {lens.focal + view.lens.focal * weight, lens.center + view.lens.center * weight,
            lens.skew + view.lens.skew * weight};
    distance += glm::distance(view.eye, own.target) * weight;
  }
  camera.target = camera.eye + turn * glm::dvec3(0, 0, -distance);
  camera.up = turn * glm::dvec3(0, 1, 0);
  if (first.orthographic) {
    camera.ortho_height = first.size.height / lens.focal.y;
  } else if (std::any_of(cameras.begin(), cameras.end(), [](const WeightedCamera& c) {
               return c.camera.calibration || c.camera.projection;
             })) {
    camera.calibration = {first.size, lens};
  } else {
    camera.fov = glm::degrees(2 * std::atan(first.size.height / lens.focal.y / 2));
  }
  return camera;
}

}  // namespace weft::detail
