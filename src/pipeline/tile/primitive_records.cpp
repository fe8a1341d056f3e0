#include "pipeline/tile/primitive_records.h"

#include <bit>
#include <cassert>
#include <cmath>
#include <glm/matrix.hpp>
#include <utility>

#include "core/work.h"
#include "pipeline/shading/attributes.h"

namespace weft::detail {
namespace {

/// A tile with very many blended layers starts afresh at this size, in floats.
constexpr std::size_t kMaxRecords = std::size_t{1} << 20;

/// A position in the tile where the pixel's primitive is seen.
glm::dvec2 sample_position(const BlockPart& part, int pixel, const Grid& grid) {
  const glm::dvec2 center =
      block_origin(part.block) + glm::ivec2(kBlockX<int>[pixel], kBlockY<int>[pixel]);
  if (part.samples == nullptr) return center;
  const SampleOffset sample =
      grid.offsets[std::countr_zero(static_cast<unsigned>(part.samples[pixel]))];
  return center + glm::dvec2(sample.x, sample.y) / double{kSubpixels};
}

}  // namespace

void PrimitiveRecords::start_tile(const PassContext& pass, int tile) {
  pass_ = &pass;
  tile_origin_ = pass.grid.tile_origin(tile);
  stale_ = true;
}

PrimitiveRecords::Requests PrimitiveRecords::start(const ShadingPlan& plan, std::size_t most) {
  if (std::exchange(stale_, false) || records_.size() > kMaxRecords) {
    records_.clear();
    // A frame that ran out of memory may have left corners waiting to be lit.
    unlit_.clear();
    cache_.fill({kNoPrimitive, 0});
  }
  if (requests_.size() <= most) requests_.resize(most + 1);
  Requests requests;
  requests.cache_ = cache_.data();
  requests.end_ = requests_.data();
  requests.next_record_ = static_cast<std::int32_t>(records_.size()) + kHeaderFloats;
  requests.record_floats_ = kHeaderFloats + plan.record_floats;
  return requests;
}

void PrimitiveRecords::finish(const ShadingPlan& plan, const Requests& requests) {
  const std::span<Request> missing(requests_.data(), requests.end_);
  const std::int32_t step = requests.record_floats_;
  const std::int32_t first = records_.add(missing.size() * step) + kHeaderFloats;
  assert(first + std::ssize(missing) * step == requests.next_record_);
  // In short loops, one primitive's waits for memory and division overlap with the next one's.
  for (Request& request : missing) fetch(request, plan);
  for (int i = 0; i < std::ssize(missing); ++i) set_up_weights(missing[i], plan, first + i * step);
  for (int i = 0; i < std::ssize(missing); ++i)
    set_up_attributes(missing[i], plan, first + i * step);
  if (!unlit_.empty()) light_corners(plan);
}

/// A line repeats its first vertex, and a point its only one, so that the weights which they lack
/// change nothing.
void PrimitiveRecords::fetch(Request& request, const ShadingPlan& plan) const {
  const PrimitiveId id = request.part->ids[request.pixel];
  const DrawList& draw_list = pass_->geometry.draw_list();
  const Draw& draw = draw_list.draws()[draw_list.owner_of(id)];
  request.draw = &draw;
  const MeshData& mesh = draw.mesh->data();
  const std::size_t count = draw.mesh->corners_per_primitive();
  const std::uint32_t* first = &mesh.indices[(id - draw.first_id()) * count];
  request.vertices = {first[0], first[count > 1 ? 1 : 0], first[count > 2 ? 2 : 0]};
  const PrimitiveVertices vertices(request.vertices);
  vertices.prefetch(mesh.positions);
  if (plan.map_count > 0) vertices.prefetch(mesh.uvs);
  if (plan.color) vertices.prefetch(mesh.colors);
  if (plan.position || plan.corner_diffuse) vertices.prefetch(mesh.normals);
  if (plan.tangent) vertices.prefetch(mesh.tangents);
}

void PrimitiveRecords::set_up_weights(Request& request, const ShadingPlan& plan,
                                      std::int32_t record) {
  const Draw& draw = *request.draw;
  const ClipPlane plane =
      clip_plane(draw, PrimitiveVertices(request.vertices), pass_->camera.near_plane);
  if (plan.facing) records_.set(record + *plan.facing, side_seen(draw, plane), 0, 0);
  const auto [at_anchor, thin, divisions] = pass_->plans.interpolator().set_up(
      plane, {tile_origin_, sample_position(*request.part, request.pixel, pass_->grid)}, records_,
      record);
  records_.data()[record - kHeaderFloats] = static_cast<float>(thin);
  request.at_anchor = at_anchor;
  count_divisions(pass_->plans.execution().work, divisions);
}

void PrimitiveRecords::set_up_attributes(const Request& request, const ShadingPlan& plan,
                                         std::int32_t record) {
  const Draw& draw = *request.draw;
  const MeshData& mesh = draw.mesh->data();
  const PrimitiveVertices vertices(request.vertices);
  const glm::vec2 at_anchor = request.at_anchor;
  float* groups = records_.data() + record;
  for (int k = 0; plan.varyings && k < plan.material->shader.varyings; ++k)
    Attribute::of(vertices.varying(mesh, k))
        .write<1>(at_anchor, groups + group_at(*plan.varyings, k));
  for (int role = 0; role < plan.map_count; ++role) {
    if (const std::optional<BoundMap>& map = plan.maps[role]; map && !map->shares_slot)
      write_map(*map, mesh, vertices, request.at_anchor, groups + map->slot);
  }
  if (plan.color) Attribute::of(vertices.of(mesh.colors)).write<4>(at_anchor, groups + *plan.color);
  if (plan.anchor_weights) records_.set(record + *plan.anchor_weights, at_anchor.x, at_anchor.y, 0);
  if (!plan.position && !plan.corner_diffuse) return;

  const bool flat = plan.shading == Shading::flat;
  const Surface surface(draw, vertices, pass_->camera, flat);
  if (plan.position) {
    surface.position.write<3>(at_anchor, groups + *plan.position);
    surface.normal.write<3>(at_anchor, groups + *plan.normal);
  }
  if (plan.face) {
    const glm::vec3 face = surface.unit_face();
    records_.set(record + *plan.face, face.x, face.y, face.z);
  }
  if (plan.tangent) {
    const BoundMap& map = *plan.maps[plan.maps[kNormalMap] ? kNormalMap : kClearcoatNormalMap];
    Attribute::of(tangents_of(draw, vertices, surface, *map.map))
        .write<4>(at_anchor, groups + *plan.tangent);
  }
  if (plan.scale)
    records_.set(record + *plan.scale,
                 std::cbrt(std::abs(glm::determinant(glm::dmat3(draw.to_world)))), 0, 0);
  if (!plan.corner_diffuse) return;

  if (3 * (unlit_.size() + 1) > kBatch) light_corners(plan);
  for (int k = 0; k < 3; ++k) {
    const glm::vec2 weights = flat ? glm::vec2(1.0F / 3) : glm::vec2(k == 1, k == 2);
    const Four position = surface.position.at(weights.x, weights.y);
    const Four normal = surface.normal.at(weights.x, weights.y);
    for (int axis = 0; axis < 3; ++axis) {
      corners_.position[axis][3 * unlit_.size() + k] = position[axis];
      corners_.normal[axis][3 * unlit_.size() + k] = normal[axis];
    }
  }
  unlit_.push_back({record, at_anchor});
}

void PrimitiveRecords::light_corners(const ShadingPlan& plan) {
  Lobe reflected;
  light_plainly(pass_->plans.lighting(), *plan.material, static_cast<int>(3 * unlit_.size()),
                pass_->isa, corners_, reflected);
  for (std::size_t i = 0; i < unlit_.size(); ++i) {
    const auto write = [&](int slot, const Vectors& part) {
      const auto at = [&](std::size_t k) { return glm::vec3(part[0][k], part[1][k], part[2][k]); };
      Attribute::of(PerCorner<glm::vec3>{at(3 * i), at(3 * i + 1), at(3 * i + 2)})
          .write<3>(unlit_[i].at_anchor, records_.data() + unlit_[i].record + slot);
    };
    write(*plan.corner_diffuse, reflected.diffuse);
    write(*plan.corner_specular, reflected.specular);
  }
  unlit_.clear();
}

}  // namespace weft::detail
