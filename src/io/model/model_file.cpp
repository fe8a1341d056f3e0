#include <array>
#include <string>

#include "io/image/codecs.h"
#include "io/model/loaders.h"
#include "io/text.h"

namespace weft::detail {
namespace {

struct ModelFormat {
  std::string_view extension;
  Scene (*load)(ByteSpan, const ModelFile&);
};

constexpr std::array<ModelFormat, 9> kModelFormats{{{".gltf", load_gltf},
                                                    {".glb", load_gltf},
                                                    {".obj", load_obj},
                                                    {".ply", load_ply},
                                                    {".stl", load_stl},
                                                    {".off", load_off},
                                                    {".3mf", load_3mf},
                                                    {".fbx", load_with_assimp},
                                                    {".dae", load_with_assimp}}};

const ModelFormat* model_format(std::string_view extension) {
  for (const ModelFormat& format : kModelFormats) {
    if (format.extension == extension) return &format;
  }
  return nullptr;
}

}  // namespace

bool is_model_name(const std::filesystem::path& path) {
  return model_format(extension_of(path)) != nullptr;
}

Image ModelFile::read_colors(std::string_view name) const {
  return to_srgb(decode_texture(read_asset(name), options.limits));
}

Bytes ModelFile::read_asset(std::string_view name) const {
  const std::optional found = find_asset(folder(), name, options);
  if (!found) throw Error(ErrorKind::not_found, "is not found");
  return read_file(*found, options);
}

Scene load_model(ByteSpan bytes, const ModelFile& file) {
  const std::string extension = extension_of(file.path);
  const bool glb = as_text(bytes).starts_with("glTF");
  if (extension == ".glb" && !glb) throw Error("is not a GLB: it does not start with 'glTF'");
  const ModelFormat* format = model_format(glb ? ".glb" : extension);
  if (format == nullptr) {
    if (looks_like_image(bytes)) throw Error("is an image, not a model");
    std::string known;
    for (const ModelFormat& each : kModelFormats)
      known.append(known.empty() ? "" : ", ").append(each.extension);
    throw Error(ErrorKind::unsupported, "is not a model that Weft reads (" + known + ")");
  }
  Scene scene = format->load(bytes, file);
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
  throw Error(ErrorKind::over_limit, "has more primitives than the limit of " +
                                         std::to_string(limits.primitives) +
                                         " (--max-primitives, or Limits::primitives)");
}

void check_instances(double count, const Limits& limits) {
  if (count <= static_cast<double>(limits.instances)) return;
  throw Error(ErrorKind::over_limit, "has more instances than the limit of " +
                                         std::to_string(limits.instances) +
                                         " (--max-instances, or Limits::instances)");
}

void check_node_depth(int depth, const Limits& limits) {
  if (depth <= limits.node_depth) return;
  throw Error(ErrorKind::over_limit, "has nodes nested deeper than the limit of " +
                                         std::to_string(limits.node_depth) +
                                         " (--max-node-depth, or Limits::node_depth)");
}

}  // namespace weft::detail
