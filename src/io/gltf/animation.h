#pragma once

// Posing a glTF model: animations, morph targets and skins.

#include "io/gltf/nodes.h"
#include "io/gltf/primitive.h"

namespace weft::detail {

/// Moves the nodes to LoadOptions::time, if there is one. Outside an animation's keys, the ends
/// hold.
void animate(const GltfDocument& document, std::vector<NodePose>& poses);

void apply_morph_targets(const GltfDocument& document, const tinygltf::Primitive& primitive,
                         const std::vector<double>& weights, MeshData& mesh);

/// Bends the mesh by its joints, and returns the transform that then takes it to the world.
glm::dmat4 apply_skin(const GltfDocument& document, const GltfPrimitive& primitive, int skin,
                      const std::vector<glm::dmat4>& node_to_world, MeshData& mesh);

}  // namespace weft::detail
