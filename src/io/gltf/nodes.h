#pragma once

#include <glm/gtc/quaternion.hpp>
#include <glm/mat4x4.hpp>
#include <optional>
#include <vector>

#include "io/gltf/document.h"

namespace weft::detail {

/// What an animation can change about a node.
struct NodePose {
  glm::dvec3 translation{0.0};
  glm::dquat rotation{1.0, 0.0, 0.0, 0.0};
  glm::dvec3 scale{1.0};
  /// Replaces the three above.
  std::optional<glm::dmat4> matrix{};
  /// Of its mesh's morph targets.
  std::vector<double> weights{};

  [[nodiscard]] glm::dmat4 transform() const;
};

/// A node at one of its places in the scene.
struct PlacedNode {
  int index;
  glm::dmat4 to_world;
};

/// Each node's pose as the file gives it.
std::vector<NodePose> rest_poses(const tinygltf::Model& model);

/// The nodes of the file's scene, parents first. Cycles, and hierarchies beyond the limits, are
/// refused before any is expanded.
std::vector<PlacedNode> place_nodes(const GltfDocument& document,
                                    const std::vector<NodePose>& poses);

/// The transforms of a node's EXT_mesh_gpu_instancing, or the identity alone.
std::vector<glm::dmat4> instance_transforms(const GltfDocument& document,
                                            const tinygltf::Node& node);

}  // namespace weft::detail
