#include "common/photo_view.h"

#include <glm/geometric.hpp>

namespace weft::cli {

Camera view_like(std::span<const Projector> photos) {
  const auto back_of = [](const Camera& camera) {
    return glm::normalize(camera.eye - camera.target);
  };
  glm::dvec3 back(0);
  glm::dvec3 up(0);
  for (const Projector& photo : photos) {
    back += back_of(photo.camera) / static_cast<double>(photos.size());
    up += glm::normalize(photo.camera.up) / static_cast<double>(photos.size());
  }
  const Camera& first = photos.front().camera;
  constexpr double kAgreement = 0.6;
  const bool one_side = glm::length(back) > kAgreement;
  if (glm::length(up) > kAgreement)
    return {.eye = one_side ? glm::normalize(back) : back_of(first), .up = glm::normalize(up)};
  if (!one_side) return {.eye = back_of(first), .up = first.up};
  // They face one way with their tops every way, as an aircraft's do when it looks down.
  back = glm::normalize(back);
  return {.eye = glm::normalize(back - 0.5 * glm::normalize(first.up)), .up = back};
}

}  // namespace weft::cli
