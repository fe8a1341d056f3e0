#pragma once

// What the loaders share in turning a file's geometry into a scene's objects.

#include <map>
#include <optional>

#include "core/workers.h"
#include "io/mesh/twins.h"
#include "io/model/loaders.h"
#include "io/model/texture_queue.h"

namespace weft::detail {

/// Geometry as scanners and CAD write it. Any of the lists may be empty.
struct FileMesh {
  /// Appends a face. One of two corners is an edge, and a smaller one is dropped.
  void add_face(std::span<const std::uint32_t> corners);

  /// Its indices are the corners of triangles or of polygons. With neither faces nor edges, it is a
  /// cloud of points.
  MeshData data{};
  /// Of its positions.
  glm::dvec3 origin{0.0};
  std::vector<glm::vec2> corner_uvs{};
  std::vector<glm::vec4> corner_colors{};
  /// For each face, as indices into Scene::materials.
  std::vector<std::uint32_t> materials{};
  /// Two vertices each.
  std::vector<std::uint32_t> edges{};
  std::vector<glm::vec4> end_colors{};
};

/// Files hold the colours that are displayed, which are sRGB. These are from 0 to 1.
glm::vec4 displayed_color(const glm::vec3& srgb);

class ModelBuilder {
 public:
  explicit ModelBuilder(const ModelFile& file) : file_(file), workers_(file.options.execution) {}

  [[nodiscard]] const ModelFile& file() const { return file_; }
  [[nodiscard]] const Workers& workers() const { return workers_; }
  [[nodiscard]] Scene& scene() { return scene_; }
  [[nodiscard]] TextureQueue& textures() { return textures_; }

  /// The material of a mesh that names none: white under its colours, and otherwise grey. Coloured
  /// points hold the light that they were scanned in, and get no more.
  std::size_t plain_material(const MeshData& mesh);
  /// A copy that culls back faces, which finish() fills in.
  std::size_t one_sided(std::size_t material);

  /// Checks and completes a mesh. Returns its objects, which are not yet in the scene.
  std::vector<Object> objects_of(FileMesh mesh);

  /// Throws if the scene is then over its limits.
  void add(Object object);
  void add(const SidedMesh& part, std::size_t material, const glm::dmat4& transform, int id);
  void add(FileMesh mesh, int id = 0);

  /// Makes the textures, and gives up the scene.
  Scene finish();

 private:
  std::vector<Object> faces_of(FileMesh mesh);

  const ModelFile& file_;
  Workers workers_;
  Scene scene_;
  TextureQueue textures_;
  std::array<std::optional<std::size_t>, 3> plain_;
  /// From a material to its copy.
  std::map<std::size_t, std::size_t> one_sided_;
  double primitives_ = 0;
};

}  // namespace weft::detail
