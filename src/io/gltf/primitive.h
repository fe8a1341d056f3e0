#pragma once

#include <memory>
#include <string>

#include "io/model/gltf_accessor.h"
#include "io/model/gltf_compression.h"

namespace weft::detail {

/// One primitive of a glTF mesh, whether its data is in accessors or compressed with Draco.
class GltfPrimitive {
 public:
  GltfPrimitive(const GltfDocument& document, const tinygltf::Primitive& primitive);

  /// Empty if the primitive has no attribute of this name.
  [[nodiscard]] Elements attribute(const std::string& name) const;

  /// With strips, fans and loops unrolled.
  [[nodiscard]] MeshData mesh() const;

 private:
  const GltfDocument& document_;
  const tinygltf::Primitive& primitive_;
  const tinygltf::Value& draco_settings_;
  std::unique_ptr<DracoMesh> draco_;
};

/// How many triangles, lines or points it claims, without reading them.
double claimed_primitives(const tinygltf::Model& model, const tinygltf::Primitive& primitive);

}  // namespace weft::detail
