#include "pipeline/scene/bounds.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/gtc/quaternion.hpp>

#include "core/access.h"
#include "pipeline/scene/clustered_mesh.h"
#include "pipeline/scene/materials.h"
#include "weft/error.h"

namespace weft {
namespace detail {
namespace {

/// Raises `extent` to the largest dot(plane, (p, 1)) over the mesh. Boxes that cannot raise it are
/// passed over, which leaves few vertices to look at.
void extend(const ClusteredMesh& mesh, const glm::dvec4& plane, const Bounds& within,
            double& extent) {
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
      const glm::dvec3 p(mesh.coordinates(cluster, 0)[i], mesh.coordinates(cluster, 1)[i],
                         mesh.coordinates(cluster, 2)[i]);
      const double value = plane.w + direction.x * p.x + direction.y * p.y + direction.z * p.z;
      if (value > extent && std::isfinite(value) && p == glm::clamp(p, within.min, within.max))
        extent = value;
    }
  }
}

/// A cloud's points are strays if they are outside the box of nearly all the others by more than
/// that box's longest side.
Bounds without_strays(const MeshData& mesh) {
  constexpr std::size_t kSamples = 4096;
  Bounds core{glm::dvec3(-HUGE_VAL), glm::dvec3(HUGE_VAL)};
  const std::size_t count = mesh.topology == Topology::points ? mesh.indices.size() : 0;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<float> values;
    for (std::size_t i = 0, n = std::min(count, kSamples); i < n; ++i) {
      const float value = mesh.positions[mesh.indices[i * count / n]][axis];
      if (std::isfinite(value)) values.push_back(value);
    }
    if (values.empty()) return {glm::dvec3(-HUGE_VAL), glm::dvec3(HUGE_VAL)};
    std::sort(values.begin(), values.end());
    // A few in a hundred at each end, and in a large cloud fewer.
    const std::size_t strays = std::min(values.size() / 16, 8 + values.size() / 50);
    core.min[axis] = values[strays];
    core.max[axis] = values[values.size() - 1 - strays];
  }
  const glm::dvec3 sides = core.max - core.min;
  const double margin = sides == glm::dvec3(0) ? HUGE_VAL : std::max({sides.x, sides.y, sides.z});
  return {core.min - margin, core.max + margin};
}

}  // namespace

std::vector<double> scene_extents(const Scene& scene, std::span<const glm::dvec3> directions,
                                  Strays strays) {
  std::vector<double> extents(directions.size(), -HUGE_VAL);
  for (const Object& object : scene.objects) {
    const Bounds within = strays == Strays::skip
                              ? without_strays(object.mesh.data())
                              : Bounds{glm::dvec3(-HUGE_VAL), glm::dvec3(HUGE_VAL)};
    for (std::size_t k = 0; k < directions.size(); ++k) {
      extend(Access::clusters(object.mesh), glm::dvec4(directions[k], 0) * object.transform, within,
             extents[k]);
    }
  }
  return extents;
}

Bounds tight_bounds(const Scene& scene, Strays strays) {
  constexpr std::array<glm::dvec3, 6> kAxes{
      {{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const std::vector<double> e = scene_extents(scene, kAxes, strays);
  if (!std::isfinite(e[0])) return {};
  return {{-e[0], -e[1], -e[2]}, {e[3], e[4], e[5]}};
}

glm::dmat3 upright_axes(const glm::dvec3& up) {
  if (!std::isnormal(glm::length(up)))
    throw Error("the scene's up direction is zero, or not finite");
  return glm::mat3_cast(glm::dquat(glm::dvec3(0, 1, 0), glm::normalize(up)));
}

Ground ground_under(const Scene& scene, const glm::dvec3& up) {
  const glm::dvec3 down = -glm::normalize(up);
  const double depth = scene_extents(scene, {&down, 1}, Strays::skip).front();
  return {std::isfinite(depth) ? down * depth : glm::dvec3(0), -down};
}

Bounds loose_bounds(const Object& object) {
  const Box& box = Access::clusters(object.mesh).box();
  const glm::dvec3 center = object.transform * glm::dvec4(box.center, 1);
  glm::dvec3 half(0);
  for (int axis = 0; axis < 3; ++axis)
    half += glm::abs(glm::dvec3(object.transform[axis])) * double{box.half_size[axis]};
  if (box.empty() || !std::isfinite(glm::dot(center, center) + glm::dot(half, half))) return {};
  return {center - half, center + half};
}

Bounds shadowed_bounds(const Scene& scene) {
  Bounds bounds{glm::dvec3(HUGE_VAL), glm::dvec3(-HUGE_VAL)};
  for (std::size_t i = 0; i < scene.objects.size(); ++i) {
    const bool counts = scene.objects[i].casts_shadow || !scene.projectors.empty() ||
                        material_of(scene, i).shading != Shading::unlit;
    if (const Bounds own = loose_bounds(scene.objects[i]); counts && !own.empty())
      bounds = {glm::min(bounds.min, own.min), glm::max(bounds.max, own.max)};
  }
  return bounds;
}

double local_scale(const glm::dvec3& point, const Scene& scene) {
  double least = HUGE_VAL;
  for (const Object& object : scene.objects) {
    const Bounds own = loose_bounds(object);
    if (const double distance = farthest_distance(point, own); !own.empty() && distance > 0)
      least = std::min(least, distance);
  }
  return std::isfinite(least) ? least : 1;
}

double farthest_distance(const glm::dvec3& point, const Bounds& bounds) {
  return bounds.empty() ? 1 : glm::length(glm::max(point - bounds.min, bounds.max - point));
}

}  // namespace detail

Bounds Scene::bounds() const {
  return detail::tight_bounds(*this, detail::Strays::keep);
}

}  // namespace weft
