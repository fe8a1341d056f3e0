#include "pipeline/primitive_records.h"

#include <bit>
#include <utility>

#include "core/work.h"
#include "pipeline/attributes.h"

namespace weft::detail {
namespace {

/// A tile with very many blended layers starts afresh at this size, in floats.
constexpr std::size_t kMaxRecords = std::size_t{1} << 20;

/// A place where the pixel's primitive is seen.
glm::dvec2 place_in_tile(const Patch& patch, int pixel, const Grid& grid) {
  const glm::dvec2 center =
      block_origin(patch.block) + glm::ivec2(kBlockX<int>[pixel], kBlockY<int>[pixel]);
  if (patch.samples == nullptr) return center;
  const SampleOffset sample =
      grid.offsets[std::countr_zero(static_cast<unsigned>(patch.samples[pixel]))];
  return center + glm::dvec2(sample.x, sample.y) / double{kSubpixels};
}

}  // namespace

void PrimitiveRecords::start_tile(const FrameContext& frame, int tile) {
  frame_ = &frame;
  tile_origin_ = frame.grid.tile_origin(tile);
  stale_ = true;
}

PrimitiveRecords::Requests PrimitiveRecords::start(const Shader& shader, std::size_t most) {
  if (std::exchange(stale_, false) || records_.size() > kMaxRecords) {
    records_.clear();
    cache_.fill({kNoPrimitive, 0});
  }
  if (requests_.size() <= most) requests_.resize(most + 1);
  Requests requests;
  requests.cache_ = cache_.data();
  requests.end_ = requests_.data();
  requests.next_record_ = static_cast<std::int32_t>(records_.size()) + kHeaderFloats;
  requests.record_floats_ = kHeaderFloats + shader.record_floats;
  return requests;
}

void PrimitiveRecords::finish(const Shader& shader, const Requests& requests) {
  const std::span<Request> missing(requests_.data(), requests.end_);
  const std::int32_t step = requests.record_floats_;
  const std::int32_t first = records_.add(missing.size() * step) + kHeaderFloats;
  // In short loops, one primitive's waits for memory and division overlap with the next one's.
  for (Request& request : missing) fetch(request, shader);
  for (int i = 0; i < std::ssize(missing); ++i) set_up_weights(missing[i], first + i * step);
  for (int i = 0; i < std::ssize(missing); ++i)
    set_up_attributes(missing[i], shader, first + i * step);
  if (!unlit_.empty()) light_corners(shader);
}

/// A line repeats its first vertex, and a point its only one, so that the weights which they lack
/// change nothing.
void PrimitiveRecords::fetch(Request& request, const Shader& shader) const {
  const PrimitiveId id = request.patch->ids[request.pixel];
  const DrawList& draw_list = frame_->geometry.draw_list();
  const Draw& draw = draw_list.draws()[draw_list.owner_of(id)];
  request.draw = &draw;
  const MeshData& mesh = draw.mesh->data();
  const std::size_t count = draw.mesh->corners_per_primitive();
  const std::uint32_t* first = &mesh.indices[(id - draw.first_id()) * count];
  request.vertices = {first[0], first[count > 1 ? 1 : 0], first[count > 2 ? 2 : 0]};
  const Corners corners(request.vertices);
  corners.prefetch(mesh.positions);
  if (shader.map_count > 0) corners.prefetch(mesh.uvs);
  if (shader.color) corners.prefetch(mesh.colors);
  if (shader.surface || shader.light) corners.prefetch(mesh.normals);
  if (shader.tangent) corners.prefetch(mesh.tangents);
}

void PrimitiveRecords::set_up_weights(Request& request, std::int32_t record) {
  const Draw& draw = *request.draw;
  const auto [at_anchor, thin, divisions] = frame_->shaders.interpolator().set_up(
      clip_plane(draw, Corners(request.vertices).of(draw.mesh->data().positions),
                 frame_->view.near_plane),
      {tile_origin_, place_in_tile(*request.patch, request.pixel, frame_->grid)}, records_, record);
  records_.data()[record - kHeaderFloats] = static_cast<float>(thin);
  request.at_anchor = at_anchor;
  count_divisions(frame_->shaders.execution().work, divisions);
}

void PrimitiveRecords::set_up_attributes(const Request& request, const Shader& shader,
                                         std::int32_t record) {
  const Draw& draw = *request.draw;
  const MeshData& mesh = draw.mesh->data();
  const Corners corners(request.vertices);
  const glm::vec2 at_anchor = request.at_anchor;
  float* groups = records_.data() + record;
  for (int k = 0; shader.varyings && k < shader.material->shader.varyings; ++k)
    Attribute::of(corners.varying(mesh, k)).write<1>(at_anchor, groups + *shader.varyings + 4 * k);
  for (int role = 0; role < shader.map_count; ++role) {
    if (const std::optional<BoundMap>& map = shader.maps[role])
      write_map(*map, mesh, corners, request.at_anchor, groups + map->slot);
  }
  if (shader.color)
    Attribute::of(corners.of(mesh.colors)).write<4>(at_anchor, groups + *shader.color);
  if (shader.weights) records_.set(record + *shader.weights, at_anchor.x, at_anchor.y, 0);
  if (!shader.surface && !shader.light) return;

  const bool flat = shader.shading == Shading::flat;
  const Surface surface(draw, corners, frame_->view, flat);
  if (shader.surface) {
    surface.position.write<3>(at_anchor, groups + *shader.surface);
    surface.normal.write<3>(at_anchor, groups + *shader.surface + 12);
  }
  if (shader.face) {
    const glm::vec3 face = surface.unit_face();
    records_.set(record + *shader.face, face.x, face.y, face.z);
  }
  if (shader.tangent) {
    Attribute::of(tangents_of(draw, corners, surface, shader.material->normal_map))
        .write<4>(at_anchor, groups + *shader.tangent);
  }
  if (!shader.light) return;

  if (3 * (unlit_.size() + 1) > kBatch) light_corners(shader);
  for (int k = 0; k < 3; ++k) {
    const glm::vec2 weights = flat ? glm::vec2(1.0F / 3) : glm::vec2(k == 1, k == 2);
    const Four position = surface.position.at(weights.x, weights.y);
    const Four normal = surface.normal.at(weights.x, weights.y);
    for (int axis = 0; axis < 3; ++axis) {
      corners_.position[axis][3 * unlit_.size() + k] = position[axis];
      corners_.normal[axis][3 * unlit_.size() + k] = normal[axis];
    }
  }
  unlit_.push_back({record + *shader.light, at_anchor});
}

void PrimitiveRecords::light_corners(const Shader& shader) {
  Reflected reflected;
  light_plainly(frame_->shaders.lighting(), *shader.material, static_cast<int>(3 * unlit_.size()),
                frame_->isa, corners_, reflected);
  for (std::size_t i = 0; i < unlit_.size(); ++i) {
    const auto write = [&](int offset, const Vectors& part) {
      const auto at = [&](std::size_t k) { return glm::vec3(part[0][k], part[1][k], part[2][k]); };
      Attribute::of(PerCorner<glm::vec3>{at(3 * i), at(3 * i + 1), at(3 * i + 2)})
          .write<3>(unlit_[i].at_anchor, records_.data() + unlit_[i].slot + offset);
    };
    write(0, reflected.diffuse);
    write(12, reflected.specular);
  }
  unlit_.clear();
}

}  // namespace weft::detail
