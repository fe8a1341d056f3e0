// PLY, STL, FBX and COLLADA through Assimp, which is given the file's bytes and no way to read
// others.

#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include <assimp/MemoryIOWrapper.h>
#include <algorithm>
#include <assimp/Importer.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <sstream>

#include "io/image/codecs.h"
#include "io/model/derived_maps.h"
#include "io/model/surfaces.h"
#include "io/model/texture_queue.h"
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

/// Assimp allocates for the counts in a PLY header before it reads what they count.
void check_ply_counts(std::string_view text) {
  std::istringstream header{
      std::string(text.substr(0, std::min(text.find("end_header"), std::size_t{1} << 16)))};
  header.imbue(std::locale::classic());
  for (std::string word; header >> word;) {
    double count = 0;
    if (word != "element") continue;
    if (!(header >> word >> count)) header.clear();
    if (count < 0 || count > static_cast<double>(text.size()))
      throw Error("claims more of " + in_quotes(word) + " than it has bytes");
  }
}

template <class Vector, class From>
std::vector<Vector> copied(const From* values, unsigned count) {
  std::vector<Vector> vectors(values != nullptr ? count : 0);
  for (std::size_t i = 0; i < vectors.size(); ++i) {
    for (int k = 0; k < Vector::length(); ++k) vectors[i][k] = values[i][k];
  }
  return vectors;
}

/// One mesh for each kind of primitive that it has.
std::vector<Mesh> meshes_of(const aiMesh& source, bool keep_normals) {
  MeshData data{
      .positions = copied<glm::vec3>(source.mVertices, source.mNumVertices),
      .normals = copied<glm::vec3>(keep_normals ? source.mNormals : nullptr, source.mNumVertices),
      .uvs = copied<glm::vec2>(source.mTextureCoords[0], source.mNumVertices),
      .colors = copied<glm::vec4>(source.mColors[0], source.mNumVertices)};
  for (glm::vec2& uv : data.uvs) uv.y = 1 - uv.y;
  for (glm::vec4& c : data.colors)
    c = {srgb_to_linear(c.r), srgb_to_linear(c.g), srgb_to_linear(c.b), 1};

  std::array<std::vector<std::uint32_t>, 3> by_corners;
  for (const aiFace& face : std::span(source.mFaces, source.mNumFaces)) {
    const std::span corners(face.mIndices, face.mNumIndices);
    for (const unsigned index : corners) {
      if (index >= source.mNumVertices)
        throw Error("has a face that uses vertex " + std::to_string(index) + ", but only " +
                    std::to_string(source.mNumVertices));
    }
    if (corners.size() >= 3) triangulate(corners, data.positions, by_corners[2]);
    if (corners.size() == 1 || corners.size() == 2)
      by_corners[corners.size() - 1].insert(by_corners[corners.size() - 1].end(), corners.begin(),
                                            corners.end());
  }
  std::vector<Mesh> meshes;
  for (int k = 0; k < 3; ++k) {
    // Vertices without faces are a point cloud.
    if (by_corners[k].empty() && (k != 0 || source.mNumFaces > 0)) continue;
    MeshData part = data;
    part.topology = std::array{Topology::points, Topology::lines, Topology::triangles}[k];
    part.indices = std::move(by_corners[k]);
    if (k == 2 && part.normals.empty()) add_normals(part);
    meshes.emplace_back(std::move(part));
  }
  return meshes;
}

class Converter {
 public:
  Converter(const aiScene& source, const ModelFile& file)
      : source_(source), file_(file), extension_(extension_of(file.path)) {}

  Scene convert() {
    for (const aiMaterial* material : std::span(source_.mMaterials, source_.mNumMaterials))
      add_material(*material);
    // An STL has one normal a facet, and often wrong ones.
    for (const aiMesh* mesh : std::span(source_.mMeshes, source_.mNumMeshes))
      meshes_.push_back(meshes_of(*mesh, extension_ != ".stl"));
    add_node(*source_.mRootNode, glm::dmat4(1), 1);
    queue_.finish(scene_.materials, file_);
    return std::move(scene_);
  }

 private:
  void add_material(const aiMaterial& source) {
    Material& material = scene_.materials.emplace_back();
    const auto color = [&](const char* key, unsigned type, unsigned index, float fallback) {
      aiColor3D c(fallback);
      source.Get(key, type, index, c);
      return glm::vec3(c.r, c.g, c.b);
    };
    const bool textured = add_map(source, aiTextureType_DIFFUSE, &Material::base_map);
    if (extension_ == ".ply" || extension_ == ".stl") {
      // These have no materials but the one that Assimp makes up.
      const bool colored = source_.mNumMeshes > 0 && source_.mMeshes[0]->mColors[0] != nullptr;
      material.base_color = {glm::vec3(colored || textured ? 1.0F : 0.8F), 1};
      return;
    }
    material.base_color = {textured ? glm::vec3(1) : color(AI_MATKEY_COLOR_DIFFUSE, 0.8F), 1};
    source.Get(AI_MATKEY_OPACITY, material.base_color.a);
    if (material.base_color.a < 1) material.alpha_mode = AlphaMode::blend;
    material.emissive = color(AI_MATKEY_COLOR_EMISSIVE, 0);
    source.Get(AI_MATKEY_SHININESS, material.shininess);
    if (material.shininess >= 1) material.specular = color(AI_MATKEY_COLOR_SPECULAR, 0);
    if (!file_.options.base_maps_only &&
        !add_map(source, aiTextureType_NORMALS, &Material::normal_map)) {
      add_map(source, aiTextureType_HEIGHT, &Material::normal_map);
    }
  }

  bool add_map(const aiMaterial& source, aiTextureType type, TextureMap Material::*map) {
    aiString path;
    if (source.GetTexture(type, 0, &path) != AI_SUCCESS) return false;
    const std::string name = decode_text(path.C_Str());
    const aiTexture* embedded = source_.GetEmbeddedTexture(path.C_Str());
    const bool base = map == &Material::base_map;
    const auto decode = [this, name, embedded, base] {
      const bool packed = embedded != nullptr && embedded->mHeight == 0;
      Image image = packed ? decode_image({reinterpret_cast<const std::uint8_t*>(embedded->pcData),
                                           embedded->mWidth},
                                          file_.options.limits, false)
                           : decode_image(file_.read_asset(name), file_.options.limits, false);
      return base ? std::move(image) : as_normal_map(std::move(image));
    };
    queue_.add({name,
                name,
                decode,
                base ? Encoding::srgb : Encoding::linear,
                {.ignore_alpha = !base},
                base},
               scene_.materials.size() - 1, map);
    return true;
  }

  // Assimp can flatten the nodes itself, but does so in floats.
  void add_node(const aiNode& node, const glm::dmat4& parent, int depth) {
    check_node_depth(depth, file_.options.limits);
    const glm::dmat4 to_world =
        parent * glm::dmat4(glm::transpose(glm::make_mat4(&node.mTransformation.a1)));
    for (const unsigned index : std::span(node.mMeshes, node.mNumMeshes)) {
      for (const Mesh& mesh : meshes_.at(index)) {
        scene_.objects.push_back(
            {mesh, source_.mMeshes[index]->mMaterialIndex, to_world, next_id_});
        check_primitives(primitives_ += static_cast<double>(mesh.primitive_count()),
                         file_.options.limits);
      }
    }
    check_instances(static_cast<double>(scene_.objects.size()), file_.options.limits);
    next_id_ += node.mNumMeshes > 0 ? 1 : 0;
    for (const aiNode* child : std::span(node.mChildren, node.mNumChildren))
      add_node(*child, to_world, depth + 1);
  }

  const aiScene& source_;
  const ModelFile& file_;
  std::string extension_;
  std::vector<std::vector<Mesh>> meshes_;
  TextureQueue queue_;
  Scene scene_;
  double primitives_ = 0;
  int next_id_ = 0;
};

}  // namespace

Scene load_with_assimp(ByteSpan bytes, const ModelFile& file) {
  const std::string extension = extension_of(file.path);
  if (extension == ".ply") check_ply_counts(as_text(bytes));
  if (extension == ".dae") check_collada_nodes(bytes, file.options.limits);
  Assimp::Importer importer;
  importer.SetIOHandler(new OneFile("model" + extension, bytes));
  const aiScene* scene = importer.ReadFile("model" + extension, 0);
  if (scene == nullptr || scene->mRootNode == nullptr)
    throw Error(std::string("cannot be read: ") + importer.GetErrorString());
  return Converter(*scene, file).convert();
}

}  // namespace weft::detail
