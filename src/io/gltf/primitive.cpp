#include "io/gltf/primitive.h"

#include <numeric>

namespace weft::detail {
namespace {

Topology topology_of(int mode) {
  if (mode < TINYGLTF_MODE_POINTS || mode > TINYGLTF_MODE_TRIANGLE_FAN) {
    throw Error("has a primitive of unknown mode " + std::to_string(mode));
  }
  if (mode == TINYGLTF_MODE_POINTS) return Topology::points;
  return mode < TINYGLTF_MODE_TRIANGLES ? Topology::lines : Topology::triangles;
}

std::vector<std::uint32_t> unrolled(std::vector<std::uint32_t> indices, int mode) {
  const std::size_t count = indices.size();
  std::vector<std::uint32_t> list;
  switch (mode) {
    case TINYGLTF_MODE_LINE_LOOP:
    case TINYGLTF_MODE_LINE_STRIP:
      for (std::size_t i = 1; i < count + (mode == TINYGLTF_MODE_LINE_LOOP ? 1 : 0); ++i) {
        list.insert(list.end(), {indices[i - 1], indices[i % count]});
      }
      return list;
    case TINYGLTF_MODE_TRIANGLE_STRIP:
      for (std::size_t i = 0; i + 2 < count; ++i) {
        list.insert(list.end(), {indices[i], indices[i + 1 + i % 2], indices[i + 2 - i % 2]});
      }
      return list;
    case TINYGLTF_MODE_TRIANGLE_FAN:
      for (std::size_t i = 2; i < count; ++i)
        list.insert(list.end(), {indices[i - 1], indices[i], indices[0]});
      return list;
    default:
      indices.resize(count - count % (mode == TINYGLTF_MODE_TRIANGLES ? 3
                                      : mode == TINYGLTF_MODE_LINE    ? 2
                                                                      : 1));
      return indices;
  }
}

}  // namespace

GltfPrimitive::GltfPrimitive(const GltfDocument& document, const tinygltf::Primitive& primitive)
    : document_(document),
      primitive_(primitive),
      draco_settings_(extension(primitive.extensions, "KHR_draco_mesh_compression")) {
  if (draco_settings_.IsObject()) {
    draco_ =
        std::make_unique<DracoMesh>(document.view(index_in(member(draco_settings_, "bufferView"))));
  }
}

Elements GltfPrimitive::attribute(const std::string& name) const {
  const auto found = primitive_.attributes.find(name);
  if (found == primitive_.attributes.end()) return {};
  const int id = index_in(member(member(draco_settings_, "attributes"), name));
  if (id < 0) return read_elements(document_, found->second);
  const tinygltf::Accessor& accessor = item(document_.model().accessors, found->second, "accessor");
  Elements elements{draco_->attribute(id, width_of(accessor)), width_of(accessor)};
  normalize(accessor, elements.values);
  return elements;
}

MeshData GltfPrimitive::mesh(UvSets sets) const {
  MeshData mesh{.topology = topology_of(primitive_.mode),
                .positions = attribute("POSITION").as<glm::vec3>()};
  if (mesh.positions.empty()) return {};
  if (draco_) {
    mesh.indices = draco_->indices();
  } else if (primitive_.indices >= 0) {
    mesh.indices = unrolled(read_indices(document_, primitive_.indices), primitive_.mode);
  } else {
    mesh.indices.resize(mesh.positions.size());
    std::iota(mesh.indices.begin(), mesh.indices.end(), 0U);
    mesh.indices = unrolled(std::move(mesh.indices), primitive_.mode);
  }
  if (mesh.indices.empty()) return {};
  mesh.normals = attribute("NORMAL").as<glm::vec3>();
  mesh.tangents = attribute("TANGENT").as(glm::vec4(1));
  mesh.uvs = attribute("TEXCOORD_" + std::to_string(sets[0])).as<glm::vec2>();
  mesh.second_uvs = attribute("TEXCOORD_" + std::to_string(sets[1])).as<glm::vec2>();
  mesh.colors = attribute("COLOR_0").as(glm::vec4(1));
  return mesh;
}

double claimed_primitives(const tinygltf::Model& model, const tinygltf::Primitive& primitive) {
  const auto positions = primitive.attributes.find("POSITION");
  if (positions == primitive.attributes.end()) return 0;
  const int accessor = primitive.indices >= 0 ? primitive.indices : positions->second;
  const auto count = static_cast<double>(item(model.accessors, accessor, "accessor").count);
  return count / (primitive.mode == TINYGLTF_MODE_TRIANGLES ? 3
                  : primitive.mode == TINYGLTF_MODE_LINE    ? 2
                                                            : 1);
}

}  // namespace weft::detail
