#include <string>

#include "io/image/codecs.h"
#include "io/model/loaders.h"
#include "io/text.h"

namespace weft {
namespace detail {

Bytes ModelFile::read_asset(std::string_view name) const {
  const std::optional found = find_asset(folder(), name, options);
  if (!found) throw Error("is not found");
  return read_file(*found, options);
}

Scene load_model(ByteSpan bytes, const ModelFile& file) {
  const std::string extension = extension_of(file.path);
  if (as_text(bytes).starts_with("glTF") || extension == ".gltf") return load_gltf(bytes, file);
  if (extension == ".glb") throw Error("is not a GLB: it does not start with 'glTF'");
  if (looks_like_image(bytes)) throw Error("is an image, not a model");
  if (extension == ".obj") return load_obj(bytes, file);
  throw Error("is not a model that Weft reads (.gltf, .glb or .obj)");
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

}  // namespace detail

Scene load_scene(const std::filesystem::path& path, const LoadOptions& options) {
  return detail::naming_file(path, [&] {
    return detail::load_model(detail::read_file(path, options), {path, options});
  });
}

}  // namespace weft
