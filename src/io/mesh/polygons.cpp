#include "io/mesh/polygons.h"

#include <algorithm>
#include <glm/geometric.hpp>

namespace weft::detail {
namespace {

/// Ear clipping takes the square of this in time, so larger polygons become fans.
constexpr std::size_t kMaxConcaveCorners = 20000;

/// A vertex that has been split more often than this is not searched to the end, only split again.
constexpr int kMaxSplitsSearched = 16;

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

void clip_ears(std::span<const std::uint32_t> polygon, const std::vector<glm::vec3>& positions,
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

}  // namespace

void triangulate(MeshData& mesh) {
  if (mesh.topology != Topology::polygons) return;
  if (mesh.indices.size() != 3 * mesh.polygon_sizes.size()) {
    std::vector<std::uint32_t> triangles;
    triangles.reserve(3 * (mesh.indices.size() - 2 * mesh.polygon_sizes.size()));
    std::span<const std::uint32_t> rest = mesh.indices;
    for (const std::uint32_t size : mesh.polygon_sizes) {
      clip_ears(rest.first(size), mesh.positions, triangles);
      rest = rest.subspan(size);
    }
    mesh.indices = std::move(triangles);
  }
  mesh.topology = Topology::triangles;
  mesh.polygon_sizes = std::vector<std::uint32_t>();
}

template <class T>
void set_at_corners(MeshData& mesh, std::vector<T> MeshData::*attribute,
                    const std::vector<T>& at_corners) {
  if (at_corners.empty()) return;
  std::vector<T>& values = mesh.*attribute;
  values.assign(mesh.positions.size(), T(0));
  // A vertex and its copies form a chain.
  constexpr std::uint32_t kUnused = ~0U;
  constexpr std::uint32_t kLast = kUnused - 1;
  std::vector<std::uint32_t> next(values.size(), kUnused);
  for (std::size_t corner = 0; corner < mesh.indices.size(); ++corner) {
    const std::uint32_t first = mesh.indices[corner];
    if (next[first] == kUnused) {
      next[first] = kLast;
      values[first] = at_corners[corner];
      continue;
    }
    std::uint32_t vertex = first;
    for (int searched = 0; vertex != kLast && values[vertex] != at_corners[corner]; ++searched)
      vertex = searched < kMaxSplitsSearched ? next[vertex] : kLast;
    if (vertex == kLast) {
      vertex = static_cast<std::uint32_t>(values.size());
      for_each_attribute(mesh, [&](auto& each) { each.push_back(each[first]); });
      values[vertex] = at_corners[corner];
      next.push_back(next[first]);
      next[first] = vertex;
    }
    mesh.indices[corner] = vertex;
  }
}

template void set_at_corners(MeshData&, std::vector<glm::vec2> MeshData::*,
                             const std::vector<glm::vec2>&);
template void set_at_corners(MeshData&, std::vector<glm::vec3> MeshData::*,
                             const std::vector<glm::vec3>&);
template void set_at_corners(MeshData&, std::vector<glm::vec4> MeshData::*,
                             const std::vector<glm::vec4>&);

MeshData MeshCutter::cut(Topology topology, std::span<const std::uint32_t> indices) {
  renamed_.resize(whole_.positions.size());
  MeshData part{.topology = topology};
  part.indices.reserve(indices.size());
  std::vector<std::uint32_t> used;
  for (const std::uint32_t index : indices) {
    if (renamed_[index] == 0) {
      used.push_back(index);
      renamed_[index] = static_cast<std::uint32_t>(used.size());
    }
    part.indices.push_back(renamed_[index] - 1);
  }
  const auto copy = [&](auto attribute) {
    if ((whole_.*attribute).empty()) return;
    (part.*attribute).reserve(used.size());
    for (const std::uint32_t index : used) (part.*attribute).push_back((whole_.*attribute)[index]);
  };
  std::apply([&](auto... attribute) { (copy(attribute), ...); }, kVertexAttributes);
  for (const std::uint32_t index : used) renamed_[index] = 0;
  return part;
}

}  // namespace weft::detail
