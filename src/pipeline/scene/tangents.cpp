#include "pipeline/scene/tangents.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

namespace weft::detail {
namespace {

/// The vertices that stand for one vertex after welding.
struct Weld {
  /// The one that stands for all the vertices with this position, normal and uv.
  std::uint32_t same;
  /// The one that also stands for those whose uv is whole periods away, as at the seam of a
  /// cylinder.
  std::uint32_t wrapped;
};

std::vector<Weld> welded(const MeshData& mesh, std::span<const glm::vec2> uvs) {
  // Rounding hides the last bits, in which a seam's two sides often differ.
  float largest = 0;
  for (const glm::vec3& position : mesh.positions) {
    const float size = std::abs(position.x) + std::abs(position.y) + std::abs(position.z);
    if (std::isfinite(size)) largest = std::max(largest, size);
  }
  using Key = std::array<std::uint32_t, 10>;
  std::vector<std::pair<Key, std::uint32_t>> order(uvs.size());
  for (std::uint32_t i = 0; i < order.size(); ++i) {
    // Adding zero makes -0 the same as 0.
    const glm::vec3 p = glm::round(mesh.positions[i] / largest * 0x1p21F) + 0.0F;
    const glm::vec3 n = glm::round(mesh.normals[i] * 0x1p12F) + 0.0F;
    const glm::vec2 uv = glm::round(uvs[i] * 0x1p16F) * 0x1p-16F + 0.0F;
    const glm::vec2 part = glm::fract(uv);
    order[i] = {
        std::bit_cast<Key>(std::array{p.x, p.y, p.z, n.x, n.y, n.z, part.x, part.y, uv.x, uv.y}),
        i};
  }
  std::sort(order.begin(), order.end());
  std::vector<Weld> welds(uvs.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    const auto& [key, vertex] = order[i];
    Weld& weld = welds[vertex] = {vertex, vertex};
    if (i == 0 || !std::equal(key.begin(), key.end() - 2, order[i - 1].first.begin())) continue;
    weld = welds[order[i - 1].second];
    if (key != order[i - 1].first) weld.same = vertex;
  }
  return welds;
}

/// MikkTSpace leaves a crease where the uvs wrap. Where the two sides nearly agree, this joins
/// them.
void join_seams(std::span<const Weld> welds, VertexTangents& sums) {
  constexpr float kLeastCosine = 0.6F;
  for (int side = 0; side < 2; ++side) {
    std::vector<std::uint32_t> joined;
    for (std::uint32_t i = 0; i < welds.size(); ++i) {
      const glm::vec3 own = sums[i][side];
      const glm::vec3 other = sums[welds[i].wrapped][side];
      if (welds[i].wrapped != i &&
          glm::dot(own, other) > kLeastCosine * glm::length(own) * glm::length(other))
        joined.push_back(i);
    }
    for (const std::uint32_t i : joined) sums[welds[i].wrapped][side] += sums[i][side];
    for (const std::uint32_t i : joined) sums[i][side] = sums[welds[i].wrapped][side];
  }
}

/// The unit vector along the part of `v` that is at right angles to `normal`, or zero.
glm::dvec3 flattened(const glm::dvec3& v, const glm::dvec3& normal) {
  const glm::dvec3 along = v - normal * glm::dot(normal, v);
  const double length = glm::length(along);
  return length > 0 && std::isfinite(length) ? along / length : glm::dvec3(0);
}

}  // namespace

VertexTangents derive_tangents(const MeshData& mesh, std::span<const glm::vec2> uvs) {
  const std::vector<Weld> welds = welded(mesh, uvs);
  VertexTangents tangents(uvs.size(), {glm::vec4(0), glm::vec4(0)});
  for (std::size_t face = 0; face < mesh.indices.size(); face += 3) {
    const std::uint32_t* corners = &mesh.indices[face];
    const auto edge = [&](int from, int to) {
      return glm::dvec3(mesh.positions[corners[to % 3]]) -
             glm::dvec3(mesh.positions[corners[from]]);
    };
    const glm::vec2 a = uvs[corners[1]] - uvs[corners[0]];
    const glm::vec2 b = uvs[corners[2]] - uvs[corners[0]];
    if (a.x * b.y == a.y * b.x) continue;
    const int side = tangent_side(a, b);
    const double sign = side == 1 ? 1 : -1;
    const glm::dvec3 right = (edge(0, 1) * double{b.y} - edge(0, 2) * double{a.y}) * sign;
    const glm::dvec3 up = (edge(0, 1) * double{b.x} - edge(0, 2) * double{a.x}) * sign;
    // A face counts at each corner by its angle there, seen along the normal.
    for (int k = 0; k < 3; ++k) {
      const glm::dvec3 normal = flattened(mesh.normals[corners[k]], glm::dvec3(0));
      const double cosine =
          glm::dot(flattened(edge(k, k + 1), normal), flattened(edge(k, k + 2), normal));
      const double w = glm::dot(glm::cross(normal, right), up) < 0 ? -1 : 1;
      tangents[welds[corners[k]].same][side] +=
          glm::dvec4(flattened(right, normal), w) * std::acos(std::clamp(cosine, -1.0, 1.0));
    }
  }
  join_seams(welds, tangents);
  for (std::size_t i = 0; i < tangents.size(); ++i) {
    const std::array<glm::vec4, 2> sums = tangents[welds[i].same];
    // A face whose uvs have no area borrows from its neighbours.
    for (int side = 0; side < 2; ++side)
      tangents[i][side] = sums[sums[side].w != 0 ? side : 1 - side];
  }
  return tangents;
}

}  // namespace weft::detail
