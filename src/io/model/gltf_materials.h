#pragma once

#include <map>

#include "io/model/gltf_document.h"
#include "io/model/texture_queue.h"

namespace weft::detail {

/// Converts a glTF file's materials as they are first used, so that unused textures are never read.
class GltfMaterials {
 public:
  explicit GltfMaterials(const GltfDocument& document) : document_(document) {}

  /// The place in the scene of the file's material, where -1 is glTF's default one.
  std::size_t use(int index);

  std::vector<Material> finish();

 private:
  /// A material's reference to a texture.
  struct Reference {
    int texture;
    int uv_set;
    const tinygltf::Value& transform;
  };

  template <class Info>
  static Reference reference(const Info& info);
  void convert(const tinygltf::Material& source);
  void add_map(const Reference& reference, TextureMap Material::*map, Encoding encoding);

  const GltfDocument& document_;
  std::vector<Material> materials_;
  std::map<int, std::size_t> places_;
  TextureQueue queue_;
};

}  // namespace weft::detail
