#include "pipeline/scene/bounds.h"

#include <array>
#include <cmath>
#include <glm/geometric.hpp>

#include "core/access.h"
#include "pipeline/scene/clustered_mesh.h"

namespace weft {
namespace detail {
namespace {

/// Raises `extent` to the largest dot(plane, (p, 1)) over the mesh. Boxes that cannot raise it are
/// passed over, which leaves few vertices to look at.
void extend(const ClusteredMesh& mesh, const glm::dvec4& plane, double& extent) {
  const glm::dvec3 direction(plane);
  const auto may_raise = [&](const Box& box) {
    return !box.empty() && glm::dot(direction, glm::dvec3(box.center)) + plane.w +
                                   glm::dot(glm::abs(direction), glm::dvec3(box.half_size)) >
                               extent;
  };
  if (!may_raise(mesh.box())) return;
  for (const Cluster& cluster : mesh.clusters()) {
    if (!may_raise(cluster.box)) continue;
    for (int i = 0; i < cluster.vertices; ++i) {
      double value = plane.w;
      for (int axis = 0; axis < 3; ++axis)
        value += direction[axis] * mesh.coordinates(cluster, axis)[i];
      if (value > extent && std::isfinite(value)) extent = value;
    }
  }
}

}  // namespace

std::vector<double> scene_extents(const Scene& scene, std::span<const glm::dvec3> directions) {
  std::vector<double> extents(directions.size(), -HUGE_VAL);
  for (const Object& object : scene.objects) {
    for (std::size_t k = 0; k < directions.size(); ++k) {
      extend(Access::clusters(object.mesh), glm::dvec4(directions[k], 0) * object.transform,
             extents[k]);
    }
  }
  return extents;
}

Ground ground_under(const Scene& scene, const glm::dvec3& up) {
  const glm::dvec3 down = -glm::normalize(up);
  const double depth = scene_extents(scene, {&down, 1}).front();
  return {std::isfinite(depth) ? down * depth : glm::dvec3(0), -down};
}

Bounds loose_bounds(const Scene& scene) {
  Bounds bounds{glm::dvec3(HUGE_VAL), glm::dvec3(-HUGE_VAL)};
  for (const Object& object : scene.objects) {
    const Box& box = Access::clusters(object.mesh).box();
    const glm::dvec3 center = object.transform * glm::dvec4(box.center, 1);
    glm::dvec3 half(0);
    for (int axis = 0; axis < 3; ++axis)
      half += glm::abs(glm::dvec3(object.transform[axis])) * double{box.half_size[axis]};
    if (box.empty() || !std::isfinite(glm::length(center) + glm::length(half))) continue;
    bounds = {glm::min(bounds.min, center - half), glm::max(bounds.max, center + half)};
  }
  return bounds;
}

double reach_from(const glm::dvec3& point, const Bounds& bounds) {
  return bounds.empty() ? 1 : glm::length(glm::max(point - bounds.min, bounds.max - point));
}

}  // namespace detail

Bounds Scene::bounds() const {
  constexpr std::array<glm::dvec3, 6> kAxes{
      {{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const std::vector<double> e = detail::scene_extents(*this, kAxes);
  if (!std::isfinite(e[0])) return {};
  return {{-e[0], -e[1], -e[2]}, {e[3], e[4], e[5]}};
}

}  // namespace weft
