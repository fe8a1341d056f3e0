#include "pipeline/geometry/draw_list.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>
#include <span>
#include <utility>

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

BinState bin_state_of(const Material& material, const ClusteredMesh& mesh, bool winding_flipped,
                      Pass pass) {
  if (pass == Pass::depth) {
    const bool solid = material.alpha_mode == AlphaMode::opaque && !blends(material);
    return {Cull::none, solid ? RenderQueue::opaque : RenderQueue::cutout};
  }
  const Cull cull = material.double_sided || mesh.corners_per_primitive() < 3 ? Cull::none
                    : winding_flipped                                         ? Cull::anticlockwise
                                                                              : Cull::clockwise;
  if (material.state) {
    if (!(std::abs(material.state->depth_offset) <= 1e6F))
      throw Error("a depth offset must be from -1000000 to 1000000");
    return {cull, RenderQueue::ordered, material.state->depth_offset};
  }
  return {cull, material.alpha_mode == AlphaMode::opaque   ? RenderQueue::opaque
                : material.alpha_mode == AlphaMode::cutout ? RenderQueue::cutout
                                                           : RenderQueue::sorted};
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

  const ClusteredMesh& mesh = Access::clusters(object.mesh);
  const bool winding_flipped = !mesh.in_clip_space() && mirrored != camera.axes.mirrored();
  const glm::dmat4 mesh_to_clip =
      mesh.in_clip_space() ? from_gl_clip(camera) : to_clip * glm::dmat4(to_world);
  glm::mat4 to_centered;
  for (int k = 0; k < 4; ++k) to_centered[k] = centered(mesh_to_clip[k], center_of(camera.size));
  return {.object = &object,
          .mesh = &mesh,
          .material = &material,
          .to_clip = mesh_to_clip,
          .to_centered = to_centered,
          .to_world = to_world,
          .normal_to_world = glm::mat3(normals),
          .mirrored = mirrored,
          .winding_flipped = winding_flipped,
          .bin_state = bin_state_of(material, mesh, winding_flipped, pass),
          .first_cluster = 0,
          .clusters = static_cast<std::uint32_t>(mesh.clusters().size())};
}

bool counts_in(Pass pass, const Object& object, const Material& material,
               const Overrides& overrides) {
  if (pass == Pass::color) return true;
  if (pass == Pass::behind_glass) return !overrides.transmits(material);
  if (material.state && !material.state->depth_write) return false;
  if (pass == Pass::aovs) return true;
  const bool clear = overrides.transmits(material) && material.transmission_map.texture.empty() &&
                     material.transmission * (1 - material.metallic) > 0.5F;
  return object.casts_shadow && !Access::clusters(object.mesh).in_clip_space() &&
         object.mesh.data().topology == Topology::triangles && !clear &&
         blend_mode(material) != BlendMode::add && blend_mode(material) != BlendMode::multiply;
}

/// An object that is drawn after all glass with no depth test, as a HUD is, does not show through
/// the glass.
void leave_out_overlays(std::span<Draw> draws, const Overrides& overrides) {
  for (std::size_t k = draws.size(); k-- > 0;) {
    const Material& material = *draws[k].material;
    if (overrides.transmits(material)) return;
    if (material.state && material.state->depth_test == DepthTest::always)
      draws[k].overlap = Frustum::Overlap::none;
  }
}

/// Objects without a DrawState may be drawn in any order, but must not pass an object that has one.
/// Returns the first and the end of the range of such objects that has the most clusters, and so
/// gains most from reordering.
std::pair<std::size_t, std::size_t> largest_reorderable_range(std::span<const Draw> draws) {
  std::pair<std::size_t, std::size_t> best{0, 0};
  std::size_t most = 0;
  for (std::size_t i = 0, first = 0, clusters = 0; i < draws.size(); ++i) {
    clusters = draws[i].material->state ? 0 : clusters + draws[i].clusters;
    if (draws[i].material->state) first = i + 1;
    if (clusters <= most) continue;
    most = clusters;
    best = {first, i + 1};
  }
  return best;
}

}  // namespace

glm::dmat4 from_gl_clip(const ResolvedCamera& camera) {
  const glm::dmat4 whole = camera.to_clip() * glm::inverse(camera.to_gl_clip);
  return {
      {whole[0].x, 0, 0, 0}, {0, whole[1].y, 0, 0}, {0, 0, 1, 0}, {whole[3].x, whole[3].y, 0, 1}};
}

void DrawList::prepare(const Scene& scene, const ResolvedCamera& camera, const Frustum& frustum,
                       Pass pass, const Overrides& overrides, const Workers& workers) {
  const glm::dmat4 to_clip = camera.to_clip();
  draws_.resize(scene.objects.size());
  workers.run(ceil_div(draws_.size(), kObjectsPerTask), [&](std::size_t task, int) {
    const std::size_t end = std::min(draws_.size(), (task + 1) * kObjectsPerTask);
    for (std::size_t i = task * kObjectsPerTask; i < end; ++i) {
      check_affine(scene.objects[i].transform, i);
      const Object& object = scene.objects[i];
      Draw& draw = draws_[i] = make_draw(object, material_of(scene, i), camera, to_clip, pass);
      if (!counts_in(pass, object, *draw.material, overrides)) continue;
      draw.overlap = draw.mesh->in_clip_space() ? Frustum::Overlap::all
                                                : frustum.overlap(draw.mesh->box(), draw.to_clip);
    }
  });
  if (pass == Pass::behind_glass) leave_out_overlays(draws_, overrides);
  number_clusters(pass);
}

void DrawList::number_clusters(Pass pass) {
  const auto [first_free, end_free] = pass == Pass::depth ? std::pair(std::size_t{0}, draws_.size())
                                                          : largest_reorderable_range(draws_);
  const auto next_id = [&] { return static_cast<PrimitiveId>(owners_.size() << kClusterBits); };
  owners_.clear();
  output_ids_.assign(1, {-1, 0});
  ordered_before_opaque_ = ordered_before_sorted_ = 0;
  for (std::uint32_t i = 0; i < draws_.size(); ++i) {
    Draw& draw = draws_[i];
    if (i == first_free) ordered_before_opaque_ = next_id();
    if (!draw.material->state) ordered_before_sorted_ = next_id();
    if (draw.overlap == Frustum::Overlap::none) continue;
    if ((i < first_free || i >= end_free) && draw.bin_state.queue != RenderQueue::sorted)
      draw.bin_state.queue = RenderQueue::ordered;
    const std::size_t end = owners_.size() + draw.clusters;
    if (end >= kMaxClusters) throw Error("the view holds more primitives than one frame can draw");
    draw.first_cluster = static_cast<std::uint32_t>(owners_.size());
    owners_.resize(end, i);
    output_ids_.resize(end + 1,
                       {draw.object->id.value_or(i),
                        static_cast<std::uint32_t>(draw.object->first_face) - draw.first_id()});
    if (!draw.material->state) ordered_before_sorted_ = next_id();
  }
}

}  // namespace weft::detail
