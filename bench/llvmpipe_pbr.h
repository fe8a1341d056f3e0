#pragma once

// A lean glTF shader for llvmpipe: metallic-roughness maps in an environment, by the split sum.

#include <vector>

#include "weft/scene.h"

namespace weft::bench {

/// Its maps are on units 0, and 2 to 5. Each has a #define, as the other shader's features do.
extern const char* const kPbrFragmentShader;
inline constexpr int kRoughnessUnit = 2;
inline constexpr int kOcclusionUnit = 3;
inline constexpr int kNormalUnit = 4;
inline constexpr int kEmissiveUnit = 5;

/// Leaves two cube maps and the table of albedo on the next three units. They hold Weft's own
/// blurred light, so the pictures differ only by how it is looked up.
void upload_environment(const Environment& environment);

/// The mesh's own, or else those that Weft derives.
std::vector<glm::vec4> tangents_for(const Mesh& mesh);

}  // namespace weft::bench
