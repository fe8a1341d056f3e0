#pragma once

#include <cstdint>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <memory>
#include <span>
#include <vector>

#include "weft/execution.h"
#include "weft/image.h"
#include "weft/vectors.h"

namespace weft {

enum class Topology { triangles, polygons, lines, points };

/// Geometry as plain arrays. Each attribute is either empty or has one entry for each position.
struct MeshData {
  Topology topology = Topology::triangles;
  std::vector<glm::vec3> positions{};
  /// Three for a triangle, two for a line, one for a point. If it is empty, the positions are taken
  /// in order. A face's front is the side from which its corners run anticlockwise.
  std::vector<std::uint32_t> indices{};
  /// For Topology::polygons, how many indices each convex polygon takes.
  std::vector<std::uint32_t> polygon_sizes{};
  /// Without normals, faces are lit as flat, and lines and points are not lit.
  std::vector<glm::vec3> normals{};
  /// For normal maps, as in glTF: w is the bitangent's sign. If there are none, they are derived
  /// from the uvs by MikkTSpace's rules.
  std::vector<glm::vec4> tangents{};
  /// (0, 0) is the image's top left corner.
  std::vector<glm::vec2> uvs{};
  std::vector<glm::vec2> second_uvs{};
  /// Linear, not premultiplied.
  std::vector<glm::vec4> colors{};
  /// For a FragmentShader: the same count of numbers for each position, one position after another.
  std::vector<float> varyings{};
};

namespace detail {
class ClusteredMesh;
struct Access;
}  // namespace detail

/// Geometry that has been checked and laid out for drawing. Copies share it: give the same Mesh to
/// many objects to draw instances.
class Mesh {
 public:
  /// A mesh with nothing to draw.
  Mesh();
  /// Throws Error if an index or an attribute's length does not fit the positions. Primitives with
  /// a NaN or infinite corner are kept but never drawn.
  explicit Mesh(MeshData data);
  Mesh(const Mesh& other) = default;
  Mesh& operator=(const Mesh& other) = default;
  /// Moving leaves `other` with nothing to draw.
  Mesh(Mesh&& other) noexcept;
  Mesh& operator=(Mesh&& other) noexcept;
  ~Mesh() = default;

  /// The arrays, with indices filled in and polygons cut into fans of triangles.
  [[nodiscard]] const MeshData& data() const;
  [[nodiscard]] std::size_t primitive_count() const;

  /// Moves the vertices, at a small fraction of the cost of a new Mesh. Copies of the mesh keep the
  /// old vertices, and the update is fastest if there are no copies. Normals and tangents stay as
  /// they are unless given. Throws Error, and changes nothing, unless each array that is given has
  /// one entry for every vertex.
  void update(std::span<const glm::vec3> positions, std::span<const glm::vec3> normals = {},
              std::span<const glm::vec4> tangents = {}, const Execution& execution = {});

 private:
  friend detail::Access;
  std::shared_ptr<const detail::ClusteredMesh> mesh_;
};

/// Ground with a vertex for each pixel of `heights`, centred on the y axis, with the image's top
/// toward -z. Its y is the stored value of the first channel times `height_scale`. NaN, -32768
/// and the lowest floats leave holes. `cell` is the distance between pixels along x and z. A
/// texture covers the same ground as `heights` does.
MeshData terrain(const ImageView& heights, glm::dvec2 cell, double height_scale = 1);

}  // namespace weft
