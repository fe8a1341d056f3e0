#include "pipeline/draw_list.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>
#include <string>

#include "core/access.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

constexpr std::size_t kMaxClusters = std::size_t{1} << (31 - kClusterBits);
constexpr std::size_t kObjectsPerTask = 256;

const Material& material_of(const Scene& scene, std::size_t object) {
  const std::optional<std::size_t> index = scene.objects[object].material;
  if (!index) return default_material();
  if (*index < scene.materials.size()) return scene.materials[*index];
  throw Error("object " + std::to_string(object) + " uses material " + std::to_string(*index) +
              ", but the scene has " + std::to_string(scene.materials.size()));
}

Draw make_draw(const Object& object, const Material& material, const View& view,
               const glm::dmat4& to_clip, Pass pass) {
  glm::dmat4x3 to_world(object.transform);
  to_world[3] -= view.eye;

  // Cofactors are the inverse transpose up to scale, and exist even for a flattening transform.
  glm::dmat3 normals(glm::cross(to_world[1], to_world[2]), glm::cross(to_world[2], to_world[0]),
                     glm::cross(to_world[0], to_world[1]));
  const bool mirrored = glm::dot(normals[0], to_world[0]) < 0;
  const double size = glm::length(normals[0]) + glm::length(normals[1]) + glm::length(normals[2]);
  if (size > 0) normals *= (mirrored ? -1 : 1) / size;

  const Cull back = mirrored ? Cull::anticlockwise : Cull::clockwise;
  const bool cut_out = pass != Pass::color && material.alpha_mode == AlphaMode::blend;
  const glm::dmat4 mesh_to_clip = to_clip * glm::dmat4(to_world);
  const glm::dvec4 center((view.size.width - 1) / 2.0, (view.size.height - 1) / 2.0, 0, 0);
  glm::mat4 to_centered;
  for (int k = 0; k < 4; ++k) to_centered[k] = mesh_to_clip[k] - center * mesh_to_clip[k].w;
  return {.object = &object,
          .mesh = &Access::clusters(object.mesh),
          .material = &material,
          .to_clip = mesh_to_clip,
          .to_centered = to_centered,
          .to_world = to_world,
          .normal_to_world = glm::mat3(normals),
          .mirrored = mirrored,
          .bin_state = {material.double_sided || pass == Pass::depth ? Cull::none : back,
                        cut_out ? AlphaMode::cutout : material.alpha_mode},
          .first_cluster = 0,
          .clusters = static_cast<std::uint32_t>(Access::clusters(object.mesh).clusters().size())};
}

}  // namespace

Frustum::Frustum(const View& view, Size size, double margin)
    : sides{{{1, 0, 0, margin},
             {-1, 0, 0, size.width - 1 + margin},
             {0, 1, 0, margin},
             {0, -1, 0, size.height - 1 + margin}}},
      near_plane(view.near_plane),
      far_plane(view.far_plane) {}

Frustum::Sight Frustum::sees(const Box& box, const glm::dmat4& to_clip) const {
  if (box.empty()) return Sight::none;
  const glm::dvec4 center = to_clip * glm::dvec4(box.center, 1);
  const glm::dvec4 x = to_clip[0] * double{box.half_size.x};
  const glm::dvec4 y = to_clip[1] * double{box.half_size.y};
  const glm::dvec4 z = to_clip[2] * double{box.half_size.z};
  // The slack covers the rounding of vertices, which are transformed as floats.
  const double half_depth =
      std::abs(x.z) + std::abs(y.z) + std::abs(z.z) + 1e-6 * std::abs(center.z);
  if (!(center.z + half_depth >= near_plane && center.z - half_depth <= far_plane))
    return Sight::none;
  bool whole = center.z - half_depth >= near_plane && center.z + half_depth <= far_plane;
  for (const glm::dvec4& side : sides) {
    const double reach =
        std::abs(glm::dot(side, x)) + std::abs(glm::dot(side, y)) + std::abs(glm::dot(side, z));
    if (!(glm::dot(side, center) + reach >= 0)) return Sight::none;
    whole &= glm::dot(side, center) >= reach;
  }
  return whole ? Sight::all : Sight::some;
}

void DrawList::prepare(const Scene& scene, const View& view, const Frustum& frustum, Pass pass,
                       const Workers& workers) {
  const glm::dmat4 to_clip = view.to_clip();
  draws_.resize(scene.objects.size());
  workers.run(ceil_div(draws_.size(), kObjectsPerTask), [&](std::size_t task, int) {
    const std::size_t end = std::min(draws_.size(), (task + 1) * kObjectsPerTask);
    for (std::size_t i = task * kObjectsPerTask; i < end; ++i) {
      Draw& draw = draws_[i] =
          make_draw(scene.objects[i], material_of(scene, i), view, to_clip, pass);
      const bool counts = pass != Pass::depth || draw.mesh->data().topology == Topology::triangles;
      if (counts) draw.sight = frustum.sees(draw.mesh->box(), draw.to_clip);
    }
  });

  owners_.clear();
  for (std::uint32_t i = 0; i < draws_.size(); ++i) {
    Draw& draw = draws_[i];
    if (draw.sight == Frustum::Sight::none) continue;
    const std::size_t end = owners_.size() + draw.clusters;
    if (end >= kMaxClusters) throw Error("the view holds more primitives than one frame can draw");
    draw.first_cluster = static_cast<std::uint32_t>(owners_.size());
    owners_.resize(end, i);
  }
}

const Material& default_material() {
  static const Material material{.base_color = {0.8F, 0.8F, 0.8F, 1.0F}};
  return material;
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

}  // namespace weft::detail
