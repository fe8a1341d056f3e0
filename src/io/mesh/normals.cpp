#include "io/mesh/normals.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/geometric.hpp>
#include <numbers>
#include <numeric>
#include <optional>

#include "io/mesh/places.h"
#include "io/mesh/polygons.h"

namespace weft::detail {
namespace {

/// Faces that meet at more than 40 degrees keep their own normals.
constexpr float kCreaseCosine = 0.766F;
/// Faces that are all within half of that of one direction have no crease between them.
constexpr float kHalfCreaseCosine = 0.9397F;

/// Comparing the faces round a place takes the square of their number, so more than this stay flat.
constexpr std::size_t kMaxSmoothFaces = 1024;

constexpr std::size_t kNormalsStep = 1 << 16;

/// Abramowitz and Stegun's 4.4.45, good to 7e-5.
float arc_cosine(float cosine) {
  const float x = std::min(std::abs(cosine), 1.0F);
  const float angle =
      std::sqrt(1 - x) * (1.5707288F + x * (-0.2121144F + x * (0.0742610F - x * 0.0187293F)));
  return cosine < 0 ? std::numbers::pi_v<float> - angle : angle;
}

struct Facet {
  static constexpr int kHalfTurn = 0xFFFF;

  Facet() = default;
  Facet(const glm::dvec3& a, const glm::dvec3& b, const glm::dvec3& c) {
    const glm::dvec3 across = glm::cross(b - a, c - a);
    const double area = glm::length(across);
    if (!(area > 0) || !std::isfinite(area)) return;
    normal = across * (1 / area);
    const auto angle = [](const glm::dvec3& u, const glm::dvec3& v) {
      const double cosine = glm::dot(u, v) / std::sqrt(glm::dot(u, u) * glm::dot(v, v));
      return static_cast<std::uint16_t>(arc_cosine(static_cast<float>(cosine)) *
                                        (kHalfTurn / std::numbers::pi_v<float>));
    };
    angles = {angle(b - a, c - a), angle(c - b, a - b)};
  }

  /// Weighting by angle makes the sum independent of how the faces are cut into triangles.
  [[nodiscard]] glm::vec3 weighted(std::uint32_t corner) const {
    const int angle = corner < 2 ? angles[corner] : kHalfTurn - angles[0] - angles[1];
    return normal * static_cast<float>(std::max(angle, 1));
  }

  /// Zero if it has no area.
  glm::vec3 normal{0.0F};
  std::array<std::uint16_t, 2> angles{};
};

/// The triangles' corners, sorted by where they are and not by their vertices: a seam in the uvs
/// is no crease.
class CornersByPlace {
 public:
  explicit CornersByPlace(const MeshData& mesh)
      : starts_(large_vector<std::uint32_t>(mesh.positions.size() + 1)),
        corners_(large_vector<std::uint32_t>(mesh.indices.size())) {
    const std::vector<std::uint32_t> place = first_at_each_place(mesh.positions);
    for (const std::uint32_t vertex : mesh.indices) ++starts_[place[vertex]];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (std::size_t corner = corners_.size(); corner-- > 0;)
      corners_[--starts_[place[mesh.indices[corner]]]] = static_cast<std::uint32_t>(corner);
  }

  /// None, unless the vertex is the first at its place.
  std::span<const std::uint32_t> operator[](std::size_t vertex) const {
    return std::span(corners_).subspan(starts_[vertex], starts_[vertex + 1] - starts_[vertex]);
  }

 private:
  std::vector<std::uint32_t> starts_, corners_;
};

/// Finds the normals of some places. What it cannot store in their vertices, it keeps for later.
class alignas(64) Smoother {
 public:
  Smoother(MeshData& mesh, std::span<const Facet> facets, std::span<const std::uint32_t> groups)
      : mesh_(mesh), facets_(facets), groups_(groups) {}

  /// What smooth() will read, if the triangles are in no order, is all over memory.
  void fetch(std::span<const std::uint32_t> corners) const {
    for (const std::uint32_t corner : corners) {
      __builtin_prefetch(&facets_[corner / 3]);
      __builtin_prefetch(&mesh_.indices[corner]);
    }
  }

  void smooth(std::span<const std::uint32_t> corners) {
    glm::vec3 mean;
    if (is_smooth(corners, mean)) {
      for (const std::uint32_t corner : corners) mesh_.normals[mesh_.indices[corner]] = mean;
      return;
    }
    weighted_.resize(corners.size());
    for (std::size_t k = 0; k < corners.size(); ++k)
      weighted_[k] = facets_[corners[k] / 3].weighted(corners[k] % 3);
    const std::size_t first_copy = copies_.size();
    for (const std::uint32_t corner : corners) {
      const glm::vec3 normal = creased_normal(corner, corners);
      const std::uint32_t vertex = mesh_.indices[corner];
      if (mesh_.normals[vertex] == glm::vec3(0)) mesh_.normals[vertex] = normal;
      if (mesh_.normals[vertex] == normal || normal == glm::vec3(0)) continue;
      std::size_t copy = corners.size() > kMaxSmoothFaces ? copies_.size() : first_copy;
      while (copy < copies_.size() && copies_[copy] != std::pair(vertex, normal)) ++copy;
      if (copy == copies_.size()) copies_.emplace_back(vertex, normal);
      moves_.emplace_back(corner, static_cast<std::uint32_t>(copy));
    }
  }

  [[nodiscard]] std::size_t new_vertices() const { return copies_.size(); }

  /// The mesh has room for them from `first` on.
  void split_vertices(std::size_t first) {
    for (std::size_t i = 0; i < copies_.size(); ++i) {
      for_each_attribute(mesh_,
                         [&](auto& values) { values[first + i] = values[copies_[i].first]; });
      mesh_.normals[first + i] = copies_[i].second;
    }
    for (const auto& [corner, copy] : moves_)
      mesh_.indices[corner] = static_cast<std::uint32_t>(first + copy);
  }

 private:
  [[nodiscard]] std::uint32_t group_of(std::uint32_t corner) const {
    return groups_.empty() ? 1 : groups_[corner / 3];
  }

  /// Whether all the corners share a normal, as nearly all do, and what it is.
  bool is_smooth(std::span<const std::uint32_t> corners, glm::vec3& mean) const {
    mean = glm::vec3(0);
    for (const std::uint32_t corner : corners) mean += facets_[corner / 3].weighted(corner % 3);
    mean = glm::normalize(mean);
    const std::uint32_t group = group_of(corners.front());
    return group != 0 && std::all_of(corners.begin(), corners.end(), [&](std::uint32_t corner) {
             return glm::dot(facets_[corner / 3].normal, mean) > kHalfCreaseCosine &&
                    group_of(corner) == group;
           });
  }

  /// Zero if its face has no area. `weighted_` must hold those of the corners.
  [[nodiscard]] glm::vec3 creased_normal(std::uint32_t own,
                                         std::span<const std::uint32_t> corners) const {
    const glm::vec3 normal = facets_[own / 3].normal;
    const std::uint32_t group = group_of(own);
    if (corners.size() > kMaxSmoothFaces || group == 0 || normal == glm::vec3(0)) return normal;
    glm::vec3 sum(0);
    for (std::size_t k = 0; k < corners.size(); ++k) {
      // Which faces count is a coin toss to the branch predictor on a rough surface.
      const float counts =
          0.5F +
          std::copysign(0.5F, glm::dot(normal, facets_[corners[k] / 3].normal) - kCreaseCosine);
      if (group_of(corners[k]) == group) sum += weighted_[k] * counts;
    }
    return glm::normalize(sum);
  }

  MeshData& mesh_;
  std::span<const Facet> facets_;
  std::span<const std::uint32_t> groups_;
  std::vector<glm::vec3> weighted_;
  /// Vertices to be copied, with their new normals, and the corners that move to each copy.
  std::vector<std::pair<std::uint32_t, glm::vec3>> copies_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> moves_;
};

}  // namespace

void add_normals(MeshData& mesh, const Workers& workers, std::span<const std::uint32_t> groups) {
  std::vector facets = large_vector<Facet>(mesh.indices.size() / 3);
  std::optional<CornersByPlace> corners;
  // The first task sorts the corners, while the others measure the triangles.
  workers.run(1 + ceil_div(facets.size(), kNormalsStep), [&](std::size_t task, int) {
    if (task == 0) return void(corners.emplace(mesh));
    for (std::size_t f = (task - 1) * kNormalsStep;
         f < std::min(task * kNormalsStep, facets.size()); ++f) {
      const std::uint32_t* index = &mesh.indices[3 * f];
      facets[f] = {mesh.positions[index[0]], mesh.positions[index[1]], mesh.positions[index[2]]};
    }
  });

  const std::size_t vertices = mesh.positions.size();
  mesh.normals = large_vector<glm::vec3>(vertices);
  std::vector smoothers(ceil_div(vertices, kNormalsStep), Smoother(mesh, facets, groups));
  workers.run_in_steps(vertices, kNormalsStep, [&](std::size_t first, std::size_t end) {
    Smoother& smoother = smoothers[first / kNormalsStep];
    for (std::size_t vertex = first; vertex < end; ++vertex) {
      smoother.fetch((*corners)[std::min(vertex + 4, end - 1)]);
      if (!(*corners)[vertex].empty()) smoother.smooth((*corners)[vertex]);
    }
  });
  std::vector<std::size_t> firsts{vertices};
  for (const Smoother& smoother : smoothers)
    firsts.push_back(firsts.back() + smoother.new_vertices());
  for_each_attribute(mesh, [&](auto& values) {
    reserve_large(values, firsts.back());
    values.resize(firsts.back());
  });
  workers.run(smoothers.size(),
              [&](std::size_t k, int) { smoothers[k].split_vertices(firsts[k]); });
}

void drop_empty_normals(MeshData& mesh) {
  if (std::none_of(mesh.normals.begin(), mesh.normals.end(),
                   [](const glm::vec3& normal) { return glm::dot(normal, normal) > 0; }))
    mesh.normals = std::vector<glm::vec3>();
}

}  // namespace weft::detail
