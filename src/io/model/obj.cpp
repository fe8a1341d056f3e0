#include <algorithm>
#include <glm/ext/matrix_transform.hpp>
#include <numeric>
#include <string>
#include <utility>

#include "io/mesh/normals.h"
#include "io/mesh/places.h"
#include "io/mesh/polygons.h"
#include "io/model/obj_materials.h"

namespace weft::detail {
namespace {

void check_obj_index(std::uint32_t index, std::size_t count, const char* what) {
  if (index < count) return;
  throw Error("a face uses " + std::string(what) + " " + std::to_string(index + 1) +
              ", but the file has " + std::to_string(count));
}

/// Turns OBJ's three indices a corner into one.
class ObjMeshes {
 public:
  explicit ObjMeshes(const ObjFile& obj) : obj_(obj) {
    vertices_.positions = local_positions(
        obj.positions.size(), [&](std::size_t i) { return obj.positions[i]; }, origin);
    const bool bytes = std::any_of(obj.colors.begin(), obj.colors.end(), [](const glm::vec3& c) {
      return std::max({c.r, c.g, c.b}) > 2;
    });
    for (const glm::vec3& color : obj.colors)
      vertices_.colors.push_back(displayed_color(bytes ? color / 255.0F : color));
  }

  /// With `alone`, nothing else uses the vertices, so it keeps them all, in the file's order.
  MeshData build(Topology topology, ObjCorners corners, bool alone) {
    if (corners.positions.empty()) return {};
    for (const std::uint32_t index : corners.positions)
      check_obj_index(index, vertices_.positions.size(), "vertex");
    MeshData mesh = alone ? std::move(vertices_) : cutter_.cut(topology, corners.positions);
    mesh.topology = topology;
    if (alone) mesh.indices = std::move(corners.positions);
    set_at_corners(mesh, &MeshData::uvs,
                   values_at(std::move(corners.uvs), obj_.uvs, "texture coordinate"));
    set_at_corners(mesh, &MeshData::normals,
                   values_at(std::move(corners.normals), obj_.normals, "normal"));
    drop_empty_normals(mesh);
    return mesh;
  }

  glm::dvec3 origin{0.0};

 private:
  /// Empty if no corner has one.
  template <class T>
  static std::vector<T> values_at(std::vector<std::uint32_t>&& given, const std::vector<T>& values,
                                  const char* what) {
    const std::vector<std::uint32_t> indices = std::move(given);
    std::vector<T> at_corners;
    if (values.empty()) return at_corners;
    reserve_large(at_corners, indices.size());
    for (const std::uint32_t index : indices) {
      if (index != ObjCorners::kNone) check_obj_index(index, values.size(), what);
      at_corners.push_back(index == ObjCorners::kNone ? T(0) : values[index]);
    }
    return at_corners;
  }

  const ObjFile& obj_;
  MeshData vertices_;
  MeshCutter cutter_{vertices_};
};

/// Vertices alone are a point cloud.
ObjPart cloud_of(const ObjFile& obj) {
  ObjPart part;
  part.points.positions.resize(obj.positions.size());
  std::iota(part.points.positions.begin(), part.points.positions.end(), 0);
  if (obj.normals.size() == obj.positions.size()) part.points.normals = part.points.positions;
  return part;
}

}  // namespace

Scene load_obj(ByteSpan bytes, const ModelFile& file) {
  ModelBuilder builder(file);
  ObjFile obj = parse_obj(as_text(bytes), builder.workers());
  if (obj.positions.empty()) throw Error("has no vertices, so it is not an OBJ model");
  if (obj.has_curves)
    file.warn("drawing without its curves and curved surfaces; export them as polygons");
  if (obj.parts.empty()) obj.parts.push_back(cloud_of(obj));
  const std::vector<std::optional<std::size_t>> materials = add_obj_materials(obj, builder);

  ObjMeshes meshes(obj);
  obj.positions = std::vector<glm::dvec3>();
  std::vector<MeshData> faces;
  for (ObjPart& part : obj.parts) {
    const bool alone =
        obj.parts.size() == 1 && part.line_ends.positions.empty() && part.points.positions.empty();
    faces.push_back(meshes.build(part.face_sizes.empty() ? Topology::triangles : Topology::polygons,
                                 std::move(part.faces), alone));
    faces.back().polygon_sizes = std::move(part.face_sizes);
  }
  const std::vector<std::vector<bool>> twins = find_twins(faces, builder.workers());

  const glm::dmat4 transform = glm::translate(glm::dmat4(1), meshes.origin);
  for (std::size_t i = 0; i < obj.parts.size(); ++i) {
    ObjPart& part = obj.parts[i];
    const auto add = [&](MeshData mesh, const std::vector<bool>& sided) {
      if (mesh.indices.empty()) return;
      const std::size_t material = materials[i] ? *materials[i] : builder.plain_material(mesh);
      for (const SidedMesh& piece : cut_at_twins(std::move(mesh), sided))
        builder.add(piece, material, transform, part.object);
    };
    const std::vector groups =
        for_each_triangle(std::move(part.smoothing_groups), faces[i].polygon_sizes);
    triangulate(faces[i]);
    if (faces[i].normals.empty()) add_normals(faces[i], builder.workers(), groups);
    add(std::move(faces[i]), twins[i]);
    add(meshes.build(Topology::lines, std::move(part.line_ends), false), {});
    add(meshes.build(Topology::points, std::move(part.points), false), {});
  }
  return builder.finish();
}

}  // namespace weft::detail
