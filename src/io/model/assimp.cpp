// FBX and COLLADA through Assimp, which is given the file's bytes and no way to read others.

#include <assimp/config.h>
#include <assimp/scene.h>

#include <assimp/MemoryIOWrapper.h>
#include <algorithm>
#include <assimp/Importer.hpp>
#include <glm/gtc/quaternion.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <map>
#include <utility>

#include "io/image/codecs.h"
#include "io/mesh/normals.h"
#include "io/mesh/polygons.h"
#include "io/model/derived_maps.h"
#include "io/model/model_builder.h"
#include "io/text.h"

namespace weft::detail {
namespace {

/// Serves one file from memory.
class OneFile : public Assimp::IOSystem {
 public:
  OneFile(std::string name, ByteSpan bytes) : name_(std::move(name)), bytes_(bytes) {}

  bool Exists(const char* name) const override { return name == name_; }
  [[nodiscard]] char getOsSeparator() const override { return '/'; }
  Assimp::IOStream* Open(const char* name, const char* /*mode*/) override {
    return Exists(name) ? new Assimp::MemoryIOStream(bytes_.data(), bytes_.size()) : nullptr;
  }
  void Close(Assimp::IOStream* stream) override { delete stream; }

 private:
  std::string name_;
  ByteSpan bytes_;
};

template <class Vector, class From>
std::vector<Vector> copied(const From* values, unsigned count) {
  std::vector<Vector> vectors(values != nullptr ? count : 0);
  for (std::size_t i = 0; i < vectors.size(); ++i) {
    for (int k = 0; k < Vector::length(); ++k) vectors[i][k] = values[i][k];
  }
  return vectors;
}

glm::dmat4 matrix_of(const aiMatrix4x4& rows) {
  return glm::transpose(glm::make_mat4(&rows.a1));
}

/// Its polygons, lines and points, any of which may have no indices.
std::array<MeshData, 3> primitives_of(const aiMesh& source) {
  MeshData all{.topology = Topology::polygons,
               .positions = copied<glm::vec3>(source.mVertices, source.mNumVertices),
               .normals = copied<glm::vec3>(source.mNormals, source.mNumVertices),
               .uvs = copied<glm::vec2>(source.mTextureCoords[0], source.mNumVertices),
               .colors = copied<glm::vec4>(source.mColors[0], source.mNumVertices)};
  for (glm::vec2& uv : all.uvs) uv.y = 1 - uv.y;
  for (glm::vec4& color : all.colors) color = displayed_color(color);
  drop_empty_normals(all);
  std::vector<std::uint32_t> lines;
  std::vector<std::uint32_t> points;
  for (const aiFace& face : std::span(source.mFaces, source.mNumFaces)) {
    std::vector<std::uint32_t>& list = face.mNumIndices > 2    ? all.indices
                                       : face.mNumIndices == 2 ? lines
                                                               : points;
    for (const unsigned index : std::span(face.mIndices, face.mNumIndices)) {
      if (index >= source.mNumVertices)
        throw Error("has a face that uses vertex " + std::to_string(index) + ", but only " +
                    std::to_string(source.mNumVertices));
      list.push_back(index);
    }
    if (face.mNumIndices > 2) all.polygon_sizes.push_back(face.mNumIndices);
  }
  // Vertices without faces are a point cloud.
  for (unsigned i = 0; source.mNumFaces == 0 && i < source.mNumVertices; ++i) points.push_back(i);
  MeshCutter cutter(all);
  std::array kinds{MeshData(), cutter.cut(Topology::lines, lines),
                   cutter.cut(Topology::points, points)};
  kinds[0] = std::move(all);
  return kinds;
}

/// From an FBX file's own axes to ours. Assimp does this itself only for COLLADA.
glm::dmat4 fbx_axes(const aiScene& scene) {
  glm::dmat3 rows(0);
  int row = 0;
  for (const std::string name : {"CoordAxis", "UpAxis", "FrontAxis"}) {
    std::int32_t axis = row;
    std::int32_t sign = 1;
    if (scene.mMetaData != nullptr) {
      scene.mMetaData->Get(name, axis);
      scene.mMetaData->Get(name + "Sign", sign);
    }
    rows[row++][std::clamp(axis, 0, 2)] = sign < 0 ? -1 : 1;
  }
  if (glm::determinant(rows) > 0) return glm::transpose(rows);
  // The three do not make a rotation, so only the way up is believed.
  return glm::mat4_cast(glm::dquat(rows[1], {0, 1, 0}));
}

class AssimpConverter {
 public:
  AssimpConverter(const aiScene& source, const ModelFile& file, bool collada)
      : source_(source), file_(file), collada_(collada), builder_(file) {}

  Scene convert() {
    for (const aiMaterial* material : std::span(source_.mMaterials, source_.mNumMaterials))
      add_material(*material);
    place(*source_.mRootNode, collada_ ? glm::dmat4(1) : fbx_axes(source_), 1);
    int id = 0;
    for (const auto& [node, to_world] : nodes_) {
      for (const Part& part : parts_of(*node))
        builder_.add(part.mesh, part.material, part.skinned ? glm::dmat4(1) : to_world, id);
      id += node->mNumMeshes > 0 ? 1 : 0;
    }
    return builder_.finish();
  }

 private:
  struct Part {
    SidedMesh mesh;
    std::size_t material;
    bool skinned;
  };

  void add_material(const aiMaterial& source) {
    Material& material = builder_.scene().materials.emplace_back();
    const auto color = [&](const char* key, unsigned type, unsigned index, float fallback) {
      aiColor3D c(fallback);
      source.Get(key, type, index, c);
      return glm::vec3(c.r, c.g, c.b);
    };
    const bool textured = add_map(source, aiTextureType_DIFFUSE, &Material::base_map);
    material.base_color = {textured ? glm::vec3(1) : color(AI_MATKEY_COLOR_DIFFUSE, 0.8F), 1};
    source.Get(AI_MATKEY_OPACITY, material.base_color.a);
    if (material.base_color.a < 1) material.alpha_mode = AlphaMode::blend;
    if (aiString mask, base;
        source.GetTexture(aiTextureType_OPACITY, 0, &mask) == AI_SUCCESS &&
        (source.GetTexture(aiTextureType_DIFFUSE, 0, &base) != AI_SUCCESS || base != mask))
      file_.warn("drawing without the opacity map " + in_quotes(decode_text(mask.C_Str())));
    const bool glow_mapped = source.GetTextureCount(aiTextureType_EMISSIVE) > 0;
    material.emissive = glow_mapped ? glm::vec3(1) : color(AI_MATKEY_COLOR_EMISSIVE, 0);
    float strength = 1;
    source.Get(AI_MATKEY_SHININESS_STRENGTH, strength);
    source.Get(AI_MATKEY_SHININESS, material.shininess);
    if (material.shininess > 1) material.specular = color(AI_MATKEY_COLOR_SPECULAR, 0) * strength;

    // What only glows needs no light, and so shows under any shading.
    if (glm::vec3(material.base_color) + material.specular == glm::vec3(0) &&
        material.emissive != glm::vec3(0)) {
      material.base_color = {std::exchange(material.emissive, glm::vec3(0)), material.base_color.a};
      material.shading = Shading::unlit;
      add_map(source, aiTextureType_EMISSIVE, &Material::base_map);
      return;
    }
    if (file_.options.base_maps_only) return;
    add_map(source, aiTextureType_EMISSIVE, &Material::emissive_map);
    if (material.specular != glm::vec3(0))
      add_map(source, aiTextureType_SPECULAR, &Material::specular_map);
    if (!add_map(source, aiTextureType_NORMALS, &Material::normal_map))
      add_map(source, aiTextureType_HEIGHT, &Material::normal_map);
  }

  bool add_map(const aiMaterial& source, aiTextureType type, TextureMap Material::*map) {
    aiString path;
    if (source.GetTexture(type, 0, &path) != AI_SUCCESS) return false;
    const std::string name = decode_text(path.C_Str());
    const aiTexture* embedded = source_.GetEmbeddedTexture(path.C_Str());
    const bool base = map == &Material::base_map;
    const bool normals = map == &Material::normal_map;
    const auto decode = [&file = file_, name, embedded, normals] {
      const bool packed = embedded != nullptr && embedded->mHeight == 0;
      Image image =
          packed ? decode_texture(
                       {reinterpret_cast<const std::uint8_t*>(embedded->pcData), embedded->mWidth},
                       file.options.limits)
                 : decode_texture(file.read_asset(name), file.options.limits);
      return normals ? as_normal_map(std::move(image)) : to_srgb(std::move(image));
    };
    builder_.textures().add({name,
                             name,
                             decode,
                             normals ? Encoding::linear : Encoding::srgb,
                             {.ignore_alpha = !base},
                             base},
                            builder_.scene().materials.size() - 1, map);
    return true;
  }

  // Assimp can flatten the nodes itself, but does so in floats.
  void place(const aiNode& node, const glm::dmat4& parent, int depth) {
    check_node_depth(depth, file_.options.limits);
    const glm::dmat4 to_world = parent * matrix_of(node.mTransformation);
    nodes_.emplace_back(&node, to_world);
    joints_.try_emplace(node.mName.C_Str(), to_world);
    for (const aiNode* child : std::span(node.mChildren, node.mNumChildren))
      place(*child, to_world, depth + 1);
  }

  /// Takes a mesh to the world by its joints, if it has them all. An FBX mesh is stored as it
  /// stands at rest, but a COLLADA one need not be.
  bool apply_bones(const aiMesh& source, MeshData& mesh) const {
    if (!collada_ || source.mNumBones == 0) return false;
    std::vector<glm::dmat4> blends(mesh.positions.size(), glm::dmat4(0));
    glm::dmat4 any(1);
    for (const aiBone* bone : std::span(source.mBones, source.mNumBones)) {
      const auto joint = joints_.find(bone->mName.C_Str());
      if (joint == joints_.end()) return false;
      any = joint->second * matrix_of(bone->mOffsetMatrix);
      for (const aiVertexWeight& weight : std::span(bone->mWeights, bone->mNumWeights)) {
        if (weight.mVertexId < blends.size())
          blends[weight.mVertexId] += any * double{weight.mWeight};
      }
    }
    for (std::size_t i = 0; i < blends.size(); ++i) {
      const glm::dmat4 blend = blends[i][3][3] > 0 ? blends[i] / blends[i][3][3] : any;
      mesh.positions[i] = blend * glm::dvec4(mesh.positions[i], 1);
      if (!mesh.normals.empty())
        mesh.normals[i] =
            glm::normalize(glm::dvec3(mesh.normals[i]) * glm::inverse(glm::dmat3(blend)));
    }
    return true;
  }

  /// Nodes with the same meshes share them.
  const std::vector<Part>& parts_of(const aiNode& node) {
    const auto [entry, is_new] =
        parts_.try_emplace(std::vector(node.mMeshes, node.mMeshes + node.mNumMeshes));
    if (!is_new) return entry->second;
    std::vector<MeshData> meshes;
    std::vector<Part> kinds;
    for (const unsigned index : entry->first) {
      if (index >= source_.mNumMeshes) throw Error("has a node that uses a mesh that it lacks");
      const aiMesh& source = *source_.mMeshes[index];
      for (MeshData& mesh : primitives_of(source)) {
        if (mesh.indices.empty()) continue;
        const bool skinned = mesh.topology == Topology::polygons && apply_bones(source, mesh);
        kinds.push_back({{}, source.mMaterialIndex, skinned});
        meshes.push_back(std::move(mesh));
      }
    }
    const std::vector<std::vector<bool>> twins = find_twins(meshes);
    for (std::size_t i = 0; i < meshes.size(); ++i) {
      triangulate(meshes[i]);
      if (meshes[i].topology == Topology::triangles && meshes[i].normals.empty())
        add_normals(meshes[i], builder_.workers());
      for (const SidedMesh& piece : cut_at_twins(std::move(meshes[i]), twins[i]))
        entry->second.push_back({piece, kinds[i].material, kinds[i].skinned});
    }
    return entry->second;
  }

  const aiScene& source_;
  const ModelFile& file_;
  bool collada_;
  ModelBuilder builder_;
  /// Parents first, each with its transform to the world.
  std::vector<std::pair<const aiNode*, glm::dmat4>> nodes_;
  std::map<std::string, glm::dmat4> joints_;
  std::map<std::vector<unsigned>, std::vector<Part>> parts_;
};

}  // namespace

Scene load_with_assimp(ByteSpan bytes, const ModelFile& file) {
  const std::string extension = extension_of(file.path);
  const bool collada = extension == ".dae";
  const std::string prepared = collada ? prepared_collada(bytes, file.options.limits) : "";
  Assimp::Importer importer;
  // It would make up a mesh for a file that has only nodes.
  importer.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
  importer.SetIOHandler(new OneFile("model" + extension, collada ? as_bytes(prepared) : bytes));
  const aiScene* scene = importer.ReadFile("model" + extension, 0);
  if (scene == nullptr || scene->mRootNode == nullptr)
    throw Error(std::string("cannot be read: ") + importer.GetErrorString());
  return AssimpConverter(*scene, file, collada).convert();
}

}  // namespace weft::detail
