#include <string>

#include "io/image/codecs.h"
#include "io/model/loaders.h"
#include "io/text.h"

namespace weft::detail {

Bytes ModelFile::read_asset(std::string_view name) const {
  const std::optional found = find_asset(folder(), name, options);
  if (!found) throw Error("is not found");
  return read_file(*found, options);
}

Scene load_model(ByteSpan bytes, const ModelFile& file) {
  const std::string extension = extension_of(file.path);
  Scene scene;
  if (as_text(bytes).starts_with("glTF") || extension == ".gltf") {
    scene = load_gltf(bytes, file);
  } else if (extension == ".glb") {
    throw Error("is not a GLB: it does not start with 'glTF'");
  } else if (extension == ".obj") {
    scene = load_obj(bytes, file);
  } else if (extension == ".ply" || extension == ".stl" || extension == ".fbx" ||
             extension == ".dae") {
    scene = load_with_assimp(bytes, file);
  } else if (looks_like_image(bytes)) {
    throw Error("is an image, not a model");
  } else {
    throw Error("is not a model that Weft reads (.gltf, .glb, .obj, .ply, .stl, .fbx or .dae)");
  }
  number_faces(scene);
  return scene;
}

void number_faces(Scene& scene, std::size_t first) {
  std::size_t faces = 0;
  for (Object& object : std::span(scene.objects).subspan(first)) {
    object.first_face = static_cast<std::int32_t>(faces);
    faces += object.mesh.primitive_count();
  }
}

void check_primitives(double count, const Limits& limits) {
  if (count <= static_cast<double>(limits.primitives)) return;
  throw Error("has more primitives than the limit of " + std::to_string(limits.primitives) +
              " (--max-primitives, or Limits::primitives)");
}

void check_instances(double count, const Limits& limits) {
  if (count <= static_cast<double>(limits.instances)) return;
  throw Error("has more instances than the limit of " + std::to_string(limits.instances) +
              " (--max-instances, or Limits::instances)");
}

void check_node_depth(int depth, const Limits& limits) {
  if (depth <= limits.node_depth) return;
  throw Error("has nodes nested deeper than the limit of " + std::to_string(limits.node_depth) +
              " (--max-node-depth, or Limits::node_depth)");
}

}  // namespace weft::detail
