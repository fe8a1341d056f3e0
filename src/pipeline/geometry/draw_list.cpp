#include "pipeline/geometry/draw_list.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

#include "core/access.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

constexpr std::size_t kMaxClusters = std::size_t{1} << (31 - kClusterBits);
constexpr std::size_t kObjectsPerTask = 256;

/// An inverse may leave rounding in the last row. NaN passes, as such an object is merely not
/// drawn.
void check_affine(const glm::dmat4& transform, std::size_t object) {
  const glm::dvec4 off(transform[0].w, transform[1].w, transform[2].w, transform[3].w - 1);
  if (!(glm::dot(off, off) > 1e-10)) return;
  throw Error(
      "object " + std::to_string(object) +
      " has a transform that is not affine: its last row must be 0, 0, 0, 1. Is it transposed?");
}

Draw make_draw(const Object& object, const Material& material, const ResolvedCamera& camera,
               const glm::dmat4& to_clip, Pass pass) {
  glm::dmat4x3 to_world(object.transform);
  to_world[3] -= camera.eye;

  // Cofactors are the inverse transpose up to scale, and exist even for a flattening transform.
  glm::dmat3 normals(glm::cross(to_world[1], to_world[2]), glm::cross(to_world[2], to_world[0]),
                     glm::cross(to_world[0], to_world[1]));
  const bool mirrored = glm::dot(normals[0], to_world[0]) < 0;
  const double size = glm::length(normals[0]) + glm::length(normals[1]) + glm::length(normals[2]);
  if (size > 0) normals *= (mirrored ? -1 : 1) / size;

  const Cull back = mirrored ? Cull::anticlockwise : Cull::clockwise;
  const bool cut_out = !makes_color(pass) && material.alpha_mode == AlphaMode::blend;
  const glm::dmat4 mesh_to_clip = to_clip * glm::dmat4(to_world);
  glm::mat4 to_centered;
  for (int k = 0; k < 4; ++k) to_centered[k] = centered(mesh_to_clip[k], center_of(camera.size));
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

bool counts_in(Pass pass, const Draw& draw, const Overrides& overrides) {
  const Material& material = *draw.material;
  if (pass == Pass::behind_glass) return !overrides.transmits(material);
  if (pass != Pass::depth) return true;
  const bool clear = overrides.transmits(material) && material.transmission_map.texture.empty() &&
                     material.transmission * (1 - material.metallic) > 0.5F;
  return draw.mesh->data().topology == Topology::triangles && !clear;
}

}  // namespace

void DrawList::prepare(const Scene& scene, const ResolvedCamera& camera, const Frustum& frustum,
                       Pass pass, const Overrides& overrides, const Workers& workers) {
  const glm::dmat4 to_clip = camera.to_clip();
  draws_.resize(scene.objects.size());
  workers.run(ceil_div(draws_.size(), kObjectsPerTask), [&](std::size_t task, int) {
    const std::size_t end = std::min(draws_.size(), (task + 1) * kObjectsPerTask);
    for (std::size_t i = task * kObjectsPerTask; i < end; ++i) {
      check_affine(scene.objects[i].transform, i);
      Draw& draw = draws_[i] =
          make_draw(scene.objects[i], material_of(scene, i), camera, to_clip, pass);
      if (counts_in(pass, draw, overrides))
        draw.overlap = frustum.overlap(draw.mesh->box(), draw.to_clip);
    }
  });

  owners_.clear();
  for (std::uint32_t i = 0; i < draws_.size(); ++i) {
    Draw& draw = draws_[i];
    if (draw.overlap == Frustum::Overlap::none) continue;
    const std::size_t end = owners_.size() + draw.clusters;
    if (end >= kMaxClusters) throw Error("the view holds more primitives than one frame can draw");
    draw.first_cluster = static_cast<std::uint32_t>(owners_.size());
    owners_.resize(end, i);
  }
}

}  // namespace weft::detail
