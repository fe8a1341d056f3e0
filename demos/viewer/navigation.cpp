#include "viewer/navigation.h"

#include <glm/gtc/quaternion.hpp>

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

void fly(Camera& camera, const glm::dvec3& step) {
  move(camera, axes_of(camera) * step * glm::distance(camera.eye, camera.target));
}

}  // namespace weft::viewer
