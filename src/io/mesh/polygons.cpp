#include "io/model/surfaces.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/geometric.hpp>
#include <numeric>
#include <tuple>

namespace weft::detail {
namespace {

/// Faces that meet at more than 40 degrees keep their own normals.
constexpr float kCreaseCosine = 0.766F;

/// Ear clipping takes the square of this in time, so larger polygons become fans.
constexpr std::size_t kMaxConcaveCorners = 20000;

/// Comparing the faces round a vertex likewise, so a vertex with more is left sharp.
constexpr std::size_t kMaxSmoothFaces = 1024;

double turn(glm::dvec2 a, glm::dvec2 b, glm::dvec2 c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/// The corners in the axis plane that shows the polygon best, running anticlockwise.
std::vector<glm::dvec2> flatten(std::span<const std::uint32_t> polygon,
                                const std::vector<glm::vec3>& positions) {
  const auto at = [&](std::size_t k) {
    return glm::dvec3(positions[polygon[k]]) - glm::dvec3(positions[polygon[0]]);
  };
  glm::dvec3 normal(0);
  for (std::size_t k = 2; k < polygon.size(); ++k) normal += glm::cross(at(k - 1), at(k));
  const glm::dvec3 size = glm::abs(normal);
  const int axis = size.x > size.y && size.x > size.z ? 0 : size.y > size.z ? 1 : 2;
  std::vector<glm::dvec2> points;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    points.emplace_back(at(k)[(axis + 1) % 3] * (normal[axis] < 0 ? -1 : 1), at(k)[(axis + 2) % 3]);
  }
  return points;
}

template <class T>
void copy_vertex(std::vector<T>& attribute, std::uint32_t vertex) {
  if (!attribute.empty()) attribute.push_back(T(attribute[vertex]));
}

/// The corners of all triangles, sorted so that those at one place are together, whichever vertices
/// they use: a seam in the uvs is no crease.
std::vector<std::uint32_t> corners_by_place(const MeshData& mesh,
                                            std::vector<std::uint32_t>& starts) {
  const auto key = [&](std::uint32_t vertex) {
    const glm::vec3 p = mesh.positions[vertex] + 0.0F;
    return std::tuple(std::bit_cast<std::uint32_t>(p.x), std::bit_cast<std::uint32_t>(p.y),
                      std::bit_cast<std::uint32_t>(p.z));
  };
  const std::size_t slots = std::bit_ceil(2 * mesh.positions.size());
  constexpr std::uint32_t kFree = ~0U;
  std::vector<std::uint32_t> table(slots, kFree);
  std::vector<std::uint32_t> place(mesh.positions.size());
  for (std::uint32_t vertex = 0; vertex < place.size(); ++vertex) {
    const auto [x, y, z] = key(vertex);
    constexpr std::uint64_t kMix = 0x9E3779B97F4A7C15;
    std::size_t slot = (((x * kMix + y) * kMix + z) * kMix >> 32) & (slots - 1);
    while (table[slot] != kFree && key(table[slot]) != key(vertex)) slot = (slot + 1) & (slots - 1);
    if (table[slot] == kFree) table[slot] = vertex;
    place[vertex] = table[slot];
  }

  starts.assign(place.size() + 1, 0);
  for (const std::uint32_t vertex : mesh.indices) ++starts[place[vertex]];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::uint32_t> corners(mesh.indices.size());
  for (std::size_t corner = corners.size(); corner-- > 0;) {
    corners[--starts[place[mesh.indices[corner]]]] = static_cast<std::uint32_t>(corner);
  }
  return corners;
}

}  // namespace

void triangulate(std::span<const std::uint32_t> polygon, const std::vector<glm::vec3>& positions,
                 std::vector<std::uint32_t>& triangles) {
  const std::size_t count = polygon.size();
  if (count <= 3) {
    if (count == 3) triangles.insert(triangles.end(), polygon.begin(), polygon.end());
    return;
  }
  const std::vector<glm::dvec2> points = flatten(polygon, positions);
  std::vector<std::size_t> next(count);
  std::vector<std::size_t> reflex;
  for (std::size_t k = 0; k < count; ++k) {
    next[k] = (k + 1) % count;
    if (turn(points[(k + count - 1) % count], points[k], points[next[k]]) < 0) reflex.push_back(k);
  }
  const auto is_ear = [&](std::size_t first) {
    const glm::dvec2 a = points[first];
    const glm::dvec2 b = points[next[first]];
    const glm::dvec2 c = points[next[next[first]]];
    return turn(a, b, c) >= 0 && std::none_of(reflex.begin(), reflex.end(), [&](std::size_t k) {
             const glm::dvec2 p = points[k];
             return p != a && p != b && p != c && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 &&
                    turn(c, a, p) >= 0;
           });
  };
  // A convex polygon comes out as a fan. One that crosses itself may have no ear, and ends as one.
  bool fan = count > kMaxConcaveCorners;
  std::size_t first = 0;
  for (std::size_t left = count, misses = 0; left >= 3;) {
    if (fan || is_ear(first)) {
      triangles.insert(triangles.end(),
                       {polygon[first], polygon[next[first]], polygon[next[next[first]]]});
      std::erase(reflex, next[first]);
      next[first] = next[next[first]];
      --left;
      misses = 0;
    } else {
      first = next[first];
      fan = ++misses >= left;
    }
  }
}

void add_normals(MeshData& mesh) {
  std::vector<glm::vec3> faces(mesh.indices.size() / 3);
  std::vector<float> angles(mesh.indices.size());
  for (std::size_t f = 0; f < faces.size(); ++f) {
    const auto at = [&](std::size_t k) {
      return glm::dvec3(mesh.positions[mesh.indices[3 * f + k % 3]]);
    };
    const glm::dvec3 normal = glm::cross(at(1) - at(0), at(2) - at(0));
    const double area = glm::length(normal);
    if (!(area > 0) || !std::isfinite(area)) continue;
    faces[f] = normal / area;
    for (std::size_t k = 0; k < 3; ++k) {
      // Weighting by angle makes the normal independent of how the faces are cut into triangles.
      const double cosine = glm::dot(at(k + 1) - at(k), at(k + 2) - at(k));
      angles[3 * f + k] = std::atan2(1.0F, static_cast<float>(cosine / area));
    }
  }

  std::vector<std::uint32_t> starts;
  const std::vector<std::uint32_t> corners = corners_by_place(mesh, starts);
  mesh.normals.assign(mesh.positions.size(), glm::vec3(0));
  for (std::size_t place = 0; place + 1 < starts.size(); ++place) {
    const auto here = std::span(corners).subspan(starts[place], starts[place + 1] - starts[place]);
    for (const std::uint32_t corner : here) {
      glm::vec3 sum(0);
      for (const std::uint32_t other :
           here.size() > kMaxSmoothFaces ? std::span(&corner, 1) : here) {
        if (glm::dot(faces[corner / 3], faces[other / 3]) > kCreaseCosine)
          sum += faces[other / 3] * angles[other];
      }
      if (sum == glm::vec3(0)) continue;
      const glm::vec3 normal = glm::normalize(sum);
      std::uint32_t& vertex = mesh.indices[corner];
      if (mesh.normals[vertex] == glm::vec3(0)) mesh.normals[vertex] = normal;
      if (mesh.normals[vertex] == normal) continue;
      copy_vertex(mesh.positions, vertex);
      copy_vertex(mesh.tangents, vertex);
      copy_vertex(mesh.uvs, vertex);
      copy_vertex(mesh.second_uvs, vertex);
      copy_vertex(mesh.colors, vertex);
      vertex = static_cast<std::uint32_t>(mesh.normals.size());
      mesh.normals.push_back(normal);
    }
  }
}

glm::dvec3 local_origin(const glm::dvec3& low, const glm::dvec3& high) {
  const glm::dvec3 center = (low + high) / 2.0;
  return glm::length(center) > 16 * glm::distance(low, high) ? center : glm::dvec3(0);
}

}  // namespace weft::detail
