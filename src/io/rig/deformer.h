#pragma once

// Morph targets and skins.

#include <cstdint>
#include <glm/mat4x4.hpp>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "weft/mesh.h"

namespace weft::detail {

/// What bending changes about a mesh. Normals and tangents may be empty.
struct Shape {
  std::vector<glm::vec3> positions{}, normals{};
  std::vector<glm::vec4> tangents{};
};

struct Deformer {
  /// Changes to a Shape, each empty or one for every vertex.
  struct Target {
    std::vector<glm::vec3> positions{}, normals{}, tangents{};
    /// Why it could not be read, which matters only once it has weight.
    std::string fault{};
  };
  struct Joint {
    /// As Rig numbers them. Without one, it stands at the origin.
    std::optional<std::size_t> place;
    /// From the mesh to the joint.
    glm::dmat4 bind;
  };
  struct Influence {
    std::uint32_t joint;
    float weight;
  };

  explicit Deformer(const MeshData& mesh) : rest{mesh.positions, mesh.normals, mesh.tangents} {}

  /// Gives the next vertex its joints.
  void add_vertex(std::span<const Influence> its_influences);

  /// Bends the mesh. If it has joints, returns the transform that then takes it to the world.
  std::optional<glm::dmat4> apply(std::span<const double> weights,
                                  std::span<const glm::dmat4> places, const Execution& execution,
                                  Mesh& mesh) const;

  Shape rest;
  std::vector<Target> targets;
  std::vector<Joint> joints;
  /// Those of each vertex run from its start to the next one's.
  std::vector<Influence> influences;
  std::vector<std::size_t> starts{0};
};

}  // namespace weft::detail
