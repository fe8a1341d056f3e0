#pragma once

#include <map>
#include <set>

#include "io/gltf/document.h"
#include "io/gltf/primitive.h"
#include "io/model/texture_queue.h"

namespace weft::detail {

/// Converts a glTF file's materials as they are first used, so that unused textures are never read.
class GltfMaterials {
 public:
  explicit GltfMaterials(const GltfDocument& document) : document_(document) {}

  /// The place in the scene of the file's material, where -1 is glTF's default one.
  std::size_t use(int index);

  /// Which of a primitive's sets of texture coordinates the material at this place wants.
  [[nodiscard]] UvSets uv_sets(std::size_t place) const { return uv_sets_[place]; }

  std::vector<Material> finish();

 private:
  /// A material's reference to a texture.
  struct Reference {
    /// Of texture coordinates.
    [[nodiscard]] int set() const;

    int texture;
    int uv_set;
    const tinygltf::Value& transform;
  };

  template <class Info>
  static Reference reference(const Info& info);
  static Reference reference(const tinygltf::Value& info);
  void convert(const tinygltf::Material& source);
  /// The KHR_materials extensions that add to the metallic-roughness model.
  void convert_layers(const tinygltf::ExtensionMap& extensions);
  void convert_specular_glossiness(const tinygltf::Value& source);
  /// -1 if there is none.
  int image_of(const Reference& reference);
  /// Finds room for its set among the two that a mesh holds.
  bool uses_second_uvs(const Reference& reference);
  /// With `derive`, that makes the image, which is then the material's own.
  void add_map(const Reference& reference, TextureMap Material::*map, Encoding encoding,
               const std::function<Image()>& derive = nullptr);

  const GltfDocument& document_;
  std::vector<Material> materials_;
  std::map<int, std::size_t> places_;
  std::vector<UvSets> uv_sets_;
  /// By the material being converted.
  std::array<bool, 2> slots_taken_{};
  std::set<std::string> warnings_;
  TextureQueue queue_;
};

}  // namespace weft::detail
