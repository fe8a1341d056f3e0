#pragma once

// The nodes, skins and animations of a file that Assimp has read.

#include <assimp/scene.h>

#include <map>
#include <span>
#include <string>

#include "io/rig/rig.h"

namespace weft::detail {

class AssimpRig {
 public:
  /// `axes` takes the file's to ours. Throws Error if the nodes are nested beyond the limits.
  AssimpRig(const aiScene& source, const glm::dmat4& axes, const Limits& limits);

  /// By place. The first stands for the axes, and is null.
  [[nodiscard]] const std::vector<const aiNode*>& nodes() const { return nodes_; }

  /// For a mesh whose vertices are copies of these of the source's. It leaves out a skin that lacks
  /// a joint.
  [[nodiscard]] Deformer deformer_of(const aiMesh& source, const MeshData& mesh,
                                     std::span<const std::uint32_t> originals) const;

  Rig rig;

 private:
  void place(const aiNode& node, std::size_t parent, int depth, const Limits& limits);
  [[nodiscard]] Rig::Clip clip_of(const aiAnimation& animation) const;

  std::vector<const aiNode*> nodes_{nullptr};
  std::map<std::string, std::size_t, std::less<>> by_name_;
};

}  // namespace weft::detail
