#include "viewer/navigation.h"

#include <algorithm>
#include <glm/gtc/quaternion.hpp>
#include <utility>

namespace weft::viewer {
namespace {

/// Turned about `up`, and then toward it, but never quite to it.
glm::dvec3 turned(const Camera& camera, glm::dvec2 angles) {
  const glm::dvec3 up = glm::normalize(camera.up);
  const glm::dvec3 back = camera.eye - camera.target;
  const double height = std::asin(glm::clamp(glm::dot(glm::normalize(back), up), -1.0, 1.0));
  const double tilt = glm::clamp(height + angles.y, -1.56, 1.56) - height;
  return glm::angleAxis(-angles.x, up) * (glm::angleAxis(-tilt, axes_of(camera)[0]) * back);
}

void move(Camera& camera, const glm::dvec3& by) {
  camera.eye += by;
  camera.target += by;
}

}  // namespace

glm::dmat3 axes_of(const Camera& camera) {
  const glm::dvec3 back = glm::normalize(camera.eye - camera.target);
  const glm::dvec3 across = glm::cross(camera.up, back);
  const glm::dvec3 right =
      glm::length(across) > 1e-9 ? glm::normalize(across) : glm::dvec3(1, 0, 0);
  return {right, glm::cross(back, right), back};
}

double span_of(const Camera& camera) {
  return camera.ortho_height.value_or(2 * glm::distance(camera.eye, camera.target) *
                                      std::tan(glm::radians(camera.fov) / 2));
}

void orbit(Camera& camera, glm::dvec2 step) {
  camera.eye = camera.target + turned(camera, step * 3.5);
}

void look_around(Camera& camera, glm::dvec2 step) {
  camera.target = camera.eye - turned(camera, step * 2.0);
}

void pan(Camera& camera, glm::dvec2 step) {
  move(camera, axes_of(camera) * glm::dvec3(-step.x, step.y, 0) * span_of(camera));
}

void zoom(Camera& camera, double factor) {
  if (camera.ortho_height) {
    *camera.ortho_height /= factor;
  } else if (factor < 1 ||
             glm::distance(camera.eye, camera.target) > 1e-6 * glm::length(camera.target)) {
    camera.eye = glm::mix(camera.target, camera.eye, 1 / factor);
  }
}

void fly(Camera& camera, const glm::dvec3& step, const Bounds& scene) {
  double pace = 0.6 * glm::distance(camera.eye, camera.target);
  if (!scene.empty()) {
    const glm::dvec3 nearest = glm::clamp(camera.eye, scene.min, scene.max);
    const glm::dvec3 sides = scene.max - scene.min;
    pace = std::min(pace, 0.1 * std::max({sides.x, sides.y, sides.z}) +
                              0.3 * glm::distance(camera.eye, nearest));
  }
  move(camera, axes_of(camera) * step * pace);
}

Camera steerable(Camera camera, const Bounds& scene) {
  if (const std::optional<Calibration> known = std::exchange(camera.calibration, {})) {
    camera.fov = glm::degrees(2 * std::atan(known->size.height / known->lens.focal.y / 2));
    camera.target =
        camera.eye - axes_of(camera)[2] * std::max(glm::distance(camera.eye, scene.center()), 1e-3);
  }
  camera.projection.reset();
  return camera;
}

}  // namespace weft::viewer
