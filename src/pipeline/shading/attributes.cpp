#include "pipeline/shading/attributes.h"

#include <algorithm>
#include <cmath>
#include <glm/matrix.hpp>

namespace weft::detail {
namespace {

/// Finds smooth tangents in the mesh's own axes, along the map as it is transformed. Returns
/// whether the mesh has any.
bool derive_smooth(const ClusteredMesh& mesh, const PrimitiveVertices& vertices,
                   const PerCorner<glm::vec2>& uvs, const TextureMap& map,
                   PerCorner<glm::vec4>& tangents) {
  const VertexTangents& derived = mesh.derived_tangents(map.use_second_uvs);
  if (derived.empty()) return false;
  const int side = tangent_side(uvs[1] - uvs[0], uvs[2] - uvs[0]);
  for (int k = 0; k < 3; ++k) tangents[k] = derived[vertices.index(k)][side];
  const glm::mat2 linear(map.transform);
  if (linear == glm::mat2(1)) return true;
  // The first column of the transform's inverse, up to scale, is the direction in which the map's u
  // grows.
  const float sign = std::copysign(1.0F, glm::determinant(linear));
  for (int k = 0; k < 3; ++k) {
    const glm::vec3 right(tangents[k]);
    const float w = std::copysign(1.0F, tangents[k].w);
    const glm::vec3 up =
        glm::cross(glm::normalize(mesh.data().normals[vertices.index(k)]), right) * w;
    tangents[k] = glm::vec4(right * linear[1].y + up * linear[0].y, w) * sign;
  }
  return true;
}

}  // namespace

ClipPlane clip_plane(const Draw& draw, const PrimitiveVertices& vertices, double near_plane) {
  const PerCorner<glm::vec3> positions = vertices.of(draw.mesh->data().positions);
  const glm::dvec3 first(positions[0]);
  const auto direction = [&](const glm::dvec3& v) {
    return draw.to_clip[0] * v.x + draw.to_clip[1] * v.y + draw.to_clip[2] * v.z;
  };
  ClipPlane plane{direction(first) + draw.to_clip[3], direction(glm::dvec3(positions[1]) - first),
                  direction(glm::dvec3(positions[2]) - first), near_plane};
  if (draw.mesh->in_clip_space()) [[unlikely]] {
    const PerCorner<float> w = vertices.of(draw.mesh->ws());
    plane.corner = direction(first) + draw.to_clip[3] * double{w[0]};
    plane.edge1 += draw.to_clip[3] * (double{w[1]} - w[0]);
    plane.edge2 += draw.to_clip[3] * (double{w[2]} - w[0]);
    plane.near_plane = 1e-6 * std::max({w[0], w[1], w[2]});
    for (int k = 0; k < 3; ++k) {
      const int next = (k + 1) % 3;
      const double from = double{positions[k].z} + w[k];
      const double to = double{positions[next].z} + w[next];
      if ((from < 0) != (to < 0))
        plane.near_plane = std::max(plane.near_plane, w[k] + (w[next] - w[k]) * from / (from - to));
    }
    // In clip space, only w tells the distance.
    for (glm::dvec4* vector : {&plane.corner, &plane.edge1, &plane.edge2}) vector->z = vector->w;
  }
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

float side_seen(const Draw& draw, const ClipPlane& plane) {
  const auto on_screen = [](const glm::dvec4& v) { return glm::dvec3(v.x, v.y, v.w); };
  const bool clockwise = glm::dot(on_screen(plane.corner),
                                  glm::cross(on_screen(plane.edge1), on_screen(plane.edge2))) > 0;
  return draw.mesh->corners_per_primitive() < 3 || clockwise == draw.winding_flipped ? 1 : -1;
}

void write_map(const BoundMap& bound, const MeshData& mesh, const PrimitiveVertices& vertices,
               glm::dvec2 at_anchor, float* groups) {
  const PerCorner<glm::vec2> uvs =
      vertices.of(bound.map->use_second_uvs ? mesh.second_uvs : mesh.uvs);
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
    const Four group = four(glm::vec3(glm::dvec3(here[k], edge1[k], edge2[k]) * size[k]));
    std::memcpy(groups + group_at(0, k), &group, sizeof(group));
  }
}

Surface::Surface(const Draw& draw, const PrimitiveVertices& vertices, const ResolvedCamera& camera,
                 bool flat) {
  const MeshData& mesh = draw.mesh->data();
  const PerCorner<glm::vec3> positions = vertices.of(mesh.positions);
  const glm::dvec3 first(positions[0]);
  const auto direction = [&](const glm::dvec3& v) {
    return draw.to_world[0] * v.x + draw.to_world[1] * v.y + draw.to_world[2] * v.z;
  };
  const glm::dvec3 corner = direction(first) + draw.to_world[3];
  edges = {direction(glm::dvec3(positions[1]) - first),
           direction(glm::dvec3(positions[2]) - first)};
  position = {four(glm::vec3(corner)), four(glm::vec3(edges[0])), four(glm::vec3(edges[1]))};

  const auto turned = [&](Four v) {
    const glm::mat3& m = draw.normal_to_world;
    return four(m[0]) * v[0] + four(m[1]) * v[1] + four(m[2]) * v[2];
  };
  const Attribute own = Attribute::of(vertices.of(mesh.normals));
  normal = {turned(own.corner), turned(own.edge1), turned(own.edge2)};
  if (draw.mesh->in_clip_space()) [[unlikely]] {
    face = -camera.axes.forward;
    normal = {four(unit_face()), Four{}, Four{}};
    return;
  }
  if (mesh.topology != Topology::triangles) {
    face = -camera.axes.forward;
    // A point has no back. Scanners' normals point either way, or nowhere.
    if (mesh.topology != Topology::points || mesh.normals.empty()) return;
    const glm::dvec3 own_way(normal.corner[0], normal.corner[1], normal.corner[2]);
    if (!(glm::dot(own_way, own_way) > 0)) normal.corner = four(glm::vec3(face));
    if (glm::dot(own_way, camera.orthographic ? camera.axes.forward : corner) > 0)
      normal.corner = -normal.corner;
    return;
  }

  face = glm::cross(edges[0], edges[1]);
  const double away =
      std::copysign(1.0, glm::dot(face, camera.orthographic ? camera.axes.forward : corner));
  face *= -away;
  // As in glTF, a face's back has the opposite normals.
  flipped = (away > 0) != draw.mirrored;
  const Four sum = normal.at(1.0F / 3, 1.0F / 3);
  const glm::dvec3 mean(sum[0], sum[1], sum[2]);
  if (flat || !(glm::dot(mean, mean) > 0)) {
    normal = {four(unit_face()), Four{}, Four{}};
    return;
  }
  // But if the normals point nearly straight into the face, its corners are just wound the wrong
  // way.
  constexpr double kCosine2 = 0.5;
  const double agreement = glm::dot(flipped ? -face : face, mean);
  if (agreement < 0 && draw.material->double_sided &&
      agreement * agreement > kCosine2 * glm::dot(face, face) * glm::dot(mean, mean))
    flipped = !flipped;
  if (flipped) normal = {-normal.corner, -normal.edge1, -normal.edge2};
}

PerCorner<glm::vec4> tangents_of(const Draw& draw, const PrimitiveVertices& vertices,
                                 const Surface& surface, const TextureMap& map) {
  const MeshData& mesh = draw.mesh->data();
  const PerCorner<glm::vec2> uvs = vertices.of(map.use_second_uvs ? mesh.second_uvs : mesh.uvs);
  PerCorner<glm::vec4> tangents = vertices.of(mesh.tangents);
  // Exporters write zeros or NaN where they could find none.
  const bool supplied = !mesh.normals.empty() &&
                        std::all_of(tangents.begin(), tangents.end(), [](const glm::vec4& tangent) {
                          return glm::dot(glm::vec3(tangent), glm::vec3(tangent)) > 0;
                        });
  if (supplied || derive_smooth(*draw.mesh, vertices, uvs, map, tangents)) {
    // From behind, the whole frame is turned round, so that bumps are dents.
    for (glm::vec4& tangent : tangents) {
      const glm::dvec3 turned = draw.to_world * glm::dvec4(glm::vec3(tangent), 0);
      const double length = glm::length(turned);
      tangent = {length > 0 ? turned / length : turned, (tangent.w < 0) != draw.mirrored ? -1 : 1};
      if (surface.flipped) tangent = -tangent;
    }
    return tangents;
  }
  // The face is flat, and has one tangent of its own.
  const glm::dvec2 a = glm::mat2(map.transform) * (uvs[1] - uvs[0]);
  const glm::dvec2 b = glm::mat2(map.transform) * (uvs[2] - uvs[0]);
  const double sign = (a.x * b.y - a.y * b.x < 0) != surface.flipped ? -1 : 1;
  const glm::dvec3 right = (surface.edges[0] * b.y - surface.edges[1] * a.y) * sign;
  const glm::dvec3 up = (surface.edges[0] * b.x - surface.edges[1] * a.x) * sign;
  const double length = glm::length(right);
  tangents.fill({length > 0 ? right / length : right,
                 glm::dot(glm::cross(surface.face, right), up) < 0 ? -1 : 1});
  return tangents;
}

}  // namespace weft::detail
