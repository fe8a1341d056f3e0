#include "pipeline/primitive_records.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/gtc/vec1.hpp>
#include <utility>

#include "core/work.h"

namespace weft::detail {
namespace {

/// A tile with very many blended layers starts afresh at this size, in floats.
constexpr std::size_t kMaxRecords = std::size_t{1} << 20;

template <class T>
using PerCorner = std::array<T, 3>;

/// A primitive's vertices.
class Corners {
 public:
  explicit Corners(const PerCorner<std::uint32_t>& indices) : indices_(indices) {}

  template <class T>
  void prefetch(const std::vector<T>& attribute) const {
    if (attribute.empty()) return;
    for (const std::uint32_t index : indices_) __builtin_prefetch(&attribute[index]);
  }

  template <class T>
  [[nodiscard]] PerCorner<T> of(const std::vector<T>& attribute) const {
    if (attribute.empty()) return {T(0), T(0), T(0)};
    return {attribute[indices_[0]], attribute[indices_[1]], attribute[indices_[2]]};
  }

  [[nodiscard]] PerCorner<glm::vec1> varying(const MeshData& mesh, int k) const {
    const std::size_t stride = mesh.varyings.size() / mesh.positions.size();
    const auto at = [&](int corner) {
      return glm::vec1(mesh.varyings[indices_[corner] * stride + k]);
    };
    return {at(0), at(1), at(2)};
  }

 private:
  PerCorner<std::uint32_t> indices_;
};

/// A place where the pixel's primitive is seen.
glm::dvec2 place_in_tile(const Patch& patch, int pixel, const Grid& grid) {
  const glm::dvec2 center =
      block_origin(patch.block) + glm::ivec2(kBlockX<int>[pixel], kBlockY<int>[pixel]);
  if (patch.samples == nullptr) return center;
  const SampleOffset sample =
      grid.offsets[std::countr_zero(static_cast<unsigned>(patch.samples[pixel]))];
  return center + glm::dvec2(sample.x, sample.y) / double{kSubpixels};
}

ClipPlane clip_plane(const Draw& draw, const PerCorner<glm::vec3>& positions, double near_plane) {
  const glm::dvec3 first(positions[0]);
  const auto direction = [&](const glm::dvec3& v) {
    return draw.to_clip[0] * v.x + draw.to_clip[1] * v.y + draw.to_clip[2] * v.z;
  };
  ClipPlane plane{direction(first) + draw.to_clip[3], direction(glm::dvec3(positions[1]) - first),
                  direction(glm::dvec3(positions[2]) - first), near_plane};
  if (draw.mesh->corners_per_primitive() == 3) return plane;

  // Lines and points are spread into a plane by directions on the screen.
  const glm::dvec4 end = plane.corner + plane.edge1;
  const double pixel = std::max(plane.corner.w, end.w);
  if (draw.mesh->corners_per_primitive() == 1) plane.edge1 = {pixel, 0, 0, 0};
  const glm::dvec2 along =
      glm::dvec2(plane.edge1) * plane.corner.w - glm::dvec2(plane.corner) * plane.edge1.w;
  plane.edge2 = glm::dvec4(glm::normalize(glm::dvec2(-along.y, along.x)) * pixel, 0, 0);
  return plane;
}

template <class Vector>
void write_attribute(Records& records, std::int32_t slot, const PerCorner<Vector>& values,
                     glm::dvec2 at_anchor) {
  using Scalar = typename Vector::value_type;
  const Vector edge1 = values[1] - values[0];
  const Vector edge2 = values[2] - values[0];
  const Vector here = values[0] + edge1 * Scalar(at_anchor.x) + edge2 * Scalar(at_anchor.y);
  for (int k = 0; k < Vector::length(); ++k) records.set(slot + 4 * k, here[k], edge1[k], edge2[k]);
}

void write_map(Records& records, std::int32_t record, const BoundMap& bound, const MeshData& mesh,
               const Corners& corners, glm::dvec2 at_anchor) {
  const PerCorner<glm::vec2> uvs =
      corners.of(bound.map->use_second_uvs ? mesh.second_uvs : mesh.uvs);
  const glm::dmat3x2 transform(bound.map->transform);
  const auto direction = [&](glm::dvec2 v) { return transform[0] * v.x + transform[1] * v.y; };
  const glm::dvec2 edge1 = direction(glm::dvec2(uvs[1]) - glm::dvec2(uvs[0]));
  const glm::dvec2 edge2 = direction(glm::dvec2(uvs[2]) - glm::dvec2(uvs[0]));
  glm::dvec2 here = direction(uvs[0]) + transform[2] + edge1 * at_anchor.x + edge2 * at_anchor.y;

  const Pyramid& pyramid = bound.sampler.pyramid();
  const glm::dvec2 size(pyramid.size().width, pyramid.size().height);
  for (int k = 0; k < 2; ++k) {
    // Far along a tiled surface, dropping whole periods leaves the floats' precision for the rest.
    const Wrap wrap = k == 0 ? pyramid.options().wrap_u : pyramid.options().wrap_v;
    if (std::abs(here[k]) > 16 && (wrap == Wrap::repeat || wrap == Wrap::mirror)) {
      here[k] -= 2 * std::floor(here[k] / 2);
    }
    records.set(record + bound.slot + 4 * k, here[k] * size[k], edge1[k] * size[k],
                edge2[k] * size[k]);
  }
}

struct Surface {
  PerCorner<glm::vec3> positions, normals;
  /// Of unit length, toward the camera.
  glm::vec3 face;
  /// The normals have been turned round.
  bool flipped;
  std::array<glm::dvec3, 2> edges;
};

/// Normals come out on the side that is seen.
Surface surface_of(const Draw& draw, const Corners& corners, const View& view, bool flat) {
  const MeshData& mesh = draw.mesh->data();
  PerCorner<glm::dvec3> world{};
  Surface surface{{}, corners.of(mesh.normals), -view.axes.forward, false, {}};
  const PerCorner<glm::vec3> positions = corners.of(mesh.positions);
  for (int k = 0; k < 3; ++k) {
    surface.positions[k] = world[k] = draw.to_world * glm::dvec4(positions[k], 1);
    surface.normals[k] = draw.normal_to_world * surface.normals[k];
  }
  if (mesh.topology != Topology::triangles) return surface;
  surface.edges = {world[1] - world[0], world[2] - world[0]};

  glm::dvec3 face = glm::cross(surface.edges[0], surface.edges[1]);
  if (glm::dot(face, view.orthographic ? view.axes.forward : world[0]) > 0) face = -face;
  surface.face = glm::normalize(face);
  const double agreement =
      glm::dot(face, glm::dvec3(surface.normals[0] + surface.normals[1] + surface.normals[2]));
  if (flat || !(std::abs(agreement) > 0)) {
    surface.normals.fill(surface.face);
  } else if (agreement < 0) {
    for (glm::vec3& normal : surface.normals) normal = -normal;
    surface.flipped = true;
  }
  return surface;
}

/// In the world. The bitangent is w cross(normal, tangent), and points up the image.
PerCorner<glm::vec4> tangents_of(const Draw& draw, const Corners& corners, const Surface& surface,
                                 const TextureMap& map) {
  const MeshData& mesh = draw.mesh->data();
  PerCorner<glm::vec4> tangents = corners.of(mesh.tangents);
  if (!mesh.tangents.empty() && !mesh.normals.empty()) {
    // From behind, the whole frame is turned round, so that bumps are dents.
    for (glm::vec4& tangent : tangents) {
      tangent = {glm::normalize(draw.to_world * glm::dvec4(glm::vec3(tangent), 0)),
                 draw.mirrored ? -tangent.w : tangent.w};
      if (surface.flipped) tangent = -tangent;
    }
    return tangents;
  }
  const PerCorner<glm::vec2> uvs = corners.of(map.use_second_uvs ? mesh.second_uvs : mesh.uvs);
  const glm::dvec2 a = glm::mat2(map.transform) * (uvs[1] - uvs[0]);
  const glm::dvec2 b = glm::mat2(map.transform) * (uvs[2] - uvs[0]);
  const double sign = (a.x * b.y - a.y * b.x < 0) != surface.flipped ? -1 : 1;
  const glm::dvec3 right = (surface.edges[0] * b.y - surface.edges[1] * a.y) * sign;
  const glm::dvec3 up = (surface.edges[0] * b.x - surface.edges[1] * a.x) * sign;
  const double length = glm::length(right);
  tangents.fill({length > 0 ? right / length : right,
                 glm::dot(glm::cross(glm::dvec3(surface.face), right), up) < 0 ? -1 : 1});
  return tangents;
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
  std::int32_t record = records_.add(missing.size() * requests.record_floats_) + kHeaderFloats;
  for (Request& request : missing) fetch(request, shader);
  for (const Request& request : missing) {
    set_up(request, shader, record);
    record += requests.record_floats_;
  }
  if (!unlit_.empty()) light_corners(shader);
}

const Draw& PrimitiveRecords::draw_of(const Request& request) const {
  const DrawList& draw_list = frame_->geometry.draw_list();
  return draw_list.draws()[draw_list.owner_of(request.patch->ids[request.pixel])];
}

/// A line repeats its first vertex, and a point its only one, so that the weights which they lack
/// change nothing.
void PrimitiveRecords::fetch(Request& request, const Shader& shader) const {
  const Draw& draw = draw_of(request);
  const MeshData& mesh = draw.mesh->data();
  const std::size_t count = draw.mesh->corners_per_primitive();
  const std::uint32_t* first =
      &mesh.indices[(request.patch->ids[request.pixel] - draw.first_id()) * count];
  request.vertices = {first[0], first[count > 1 ? 1 : 0], first[count > 2 ? 2 : 0]};
  const Corners corners(request.vertices);
  corners.prefetch(mesh.positions);
  if (shader.map_count > 0) corners.prefetch(mesh.uvs);
  if (shader.color) corners.prefetch(mesh.colors);
  if (shader.surface || shader.light) corners.prefetch(mesh.normals);
  if (shader.tangent) corners.prefetch(mesh.tangents);
}

void PrimitiveRecords::set_up(const Request& request, const Shader& shader, std::int32_t record) {
  const Draw& draw = draw_of(request);
  const MeshData& mesh = draw.mesh->data();
  const Corners corners(request.vertices);
  const auto [at_anchor, thin, divisions] = frame_->shaders.interpolator().set_up(
      clip_plane(draw, corners.of(mesh.positions), frame_->view.near_plane),
      {tile_origin_, place_in_tile(*request.patch, request.pixel, frame_->grid)}, records_, record);
  records_.set(record - kHeaderFloats, static_cast<double>(thin), 0, 0);

  count_divisions(frame_->shaders.execution().work, divisions);
  for (int k = 0; shader.varyings && k < shader.material->shader.varyings; ++k)
    write_attribute(records_, record + *shader.varyings + 4 * k, corners.varying(mesh, k),
                    at_anchor);
  for (int role = 0; role < shader.map_count; ++role) {
    if (shader.maps[role])
      write_map(records_, record, *shader.maps[role], mesh, corners, at_anchor);
  }
  if (shader.color)
    write_attribute(records_, record + *shader.color, corners.of(mesh.colors), at_anchor);
  if (shader.weights) records_.set(record + *shader.weights, at_anchor.x, at_anchor.y, 0);
  if (!shader.surface && !shader.light) return;

  Surface surface = surface_of(draw, corners, frame_->view, shader.shading == Shading::flat);
  if (shader.surface) {
    write_attribute(records_, record + *shader.surface, surface.positions, at_anchor);
    write_attribute(records_, record + *shader.surface + 12, surface.normals, at_anchor);
  }
  if (shader.face)
    records_.set(record + *shader.face, surface.face.x, surface.face.y, surface.face.z);
  if (shader.tangent) {
    write_attribute(records_, record + *shader.tangent,
                    tangents_of(draw, corners, surface, shader.material->normal_map), at_anchor);
  }
  if (shader.light) {
    if (shader.shading == Shading::flat)
      surface.positions.fill((surface.positions[0] + surface.positions[1] + surface.positions[2]) /
                             3.0F);
    if (3 * (unlit_.size() + 1) > kBatch) light_corners(shader);
    for (int k = 0; k < 3; ++k) {
      for (int axis = 0; axis < 3; ++axis) {
        corners_.position[axis][3 * unlit_.size() + k] = surface.positions[k][axis];
        corners_.normal[axis][3 * unlit_.size() + k] = surface.normals[k][axis];
      }
    }
    unlit_.push_back({record + *shader.light, at_anchor});
  }
}

void PrimitiveRecords::light_corners(const Shader& shader) {
  Reflected reflected;
  light_plainly(frame_->shaders.lighting(), *shader.material, static_cast<int>(3 * unlit_.size()),
                frame_->isa, corners_, reflected);
  for (std::size_t i = 0; i < unlit_.size(); ++i) {
    const auto write = [&](int offset, const Vectors& part) {
      const auto at = [&](std::size_t k) { return glm::vec3(part[0][k], part[1][k], part[2][k]); };
      write_attribute(records_, unlit_[i].slot + offset,
                      PerCorner<glm::vec3>{at(3 * i), at(3 * i + 1), at(3 * i + 2)},
                      unlit_[i].at_anchor);
    };
    write(0, reflected.diffuse);
    write(12, reflected.specular);
  }
  unlit_.clear();
}

}  // namespace weft::detail
