#pragma once

// The two glTF extensions that compress geometry.

#include <memory>
#include <vector>

#include "io/gltf/document.h"

namespace draco {
class Mesh;
}

namespace weft::detail {

/// A buffer view of EXT_meshopt_compression. `settings` is the extension's object.
Bytes decode_meshopt(ByteSpan packed, const tinygltf::Value& settings);

/// A primitive of KHR_draco_mesh_compression.
class DracoMesh {
 public:
  explicit DracoMesh(ByteSpan packed);
  ~DracoMesh();

  [[nodiscard]] std::vector<std::uint32_t> indices() const;
  /// `width` values for each vertex, as stored: integers are not yet normalised.
  [[nodiscard]] std::vector<float> attribute(int id, int width) const;

 private:
  std::unique_ptr<draco::Mesh> mesh_;
};

}  // namespace weft::detail
