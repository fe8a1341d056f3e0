#include <map>

#include "io/model/gltf_materials.h"
#include "io/model/gltf_nodes.h"
#include "io/model/gltf_primitive.h"

namespace weft::detail {
namespace {

class SceneBuilder {
 public:
  explicit SceneBuilder(const GltfDocument& document) : document_(document), materials_(document) {}

  Scene build() {
    for (const PlacedNode& placed : place_nodes(document_, rest_poses(document_.model()))) {
      if (document_.model().nodes[placed.index].mesh >= 0) add_objects(placed);
    }
    scene_.materials = materials_.finish();
    return std::move(scene_);
  }

 private:
  /// Primitives that differ only in their material share their geometry.
  const Mesh& mesh_of(const tinygltf::Primitive& primitive) {
    const int draco = index_in(
        member(extension(primitive.extensions, "KHR_draco_mesh_compression"), "bufferView"));
    const auto [entry, is_new] =
        meshes_.try_emplace({primitive.attributes, primitive.indices, primitive.mode, draco});
    if (is_new) entry->second = Mesh(GltfPrimitive(document_, primitive).mesh());
    return entry->second;
  }

  void add_objects(const PlacedNode& placed) {
    const tinygltf::Node& node = document_.model().nodes[placed.index];
    for (const glm::dmat4& instance : instance_transforms(document_, node)) {
      for (const tinygltf::Primitive& primitive : document_.model().meshes[node.mesh].primitives) {
        scene_.objects.push_back(
            {mesh_of(primitive), materials_.use(primitive.material), placed.to_world * instance});
      }
    }
  }

  const GltfDocument& document_;
  GltfMaterials materials_;
  std::map<std::tuple<std::map<std::string, int>, int, int, int>, Mesh> meshes_;
  Scene scene_;
};

}  // namespace

Scene load_gltf(ByteSpan bytes, const ModelFile& file) {
  const GltfDocument document(bytes, file);
  return SceneBuilder(document).build();
}

}  // namespace weft::detail
