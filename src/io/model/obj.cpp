#include <tiny_obj_loader.h>

#include <algorithm>
#include <cmath>
#include <glm/ext/matrix_transform.hpp>
#include <sstream>
#include <string>

#include "io/model/loaders.h"
#include "io/model/obj_materials.h"
#include "io/model/obj_text.h"
#include "io/model/surfaces.h"

namespace weft::detail {
namespace {

using ObjIndices = std::span<const tinyobj::index_t>;

glm::dvec3 triple(const std::vector<double>& values, std::size_t index) {
  return {values[3 * index], values[3 * index + 1], values[3 * index + 2]};
}

/// Turns OBJ's three indices a corner into one.
class MeshBuilder {
 public:
  MeshBuilder(const tinyobj::attrib_t& file, bool has_colors)
      : file_(file), has_colors_(has_colors), newest_(file.vertices.size() / 3, kNone) {
    glm::dvec3 low(HUGE_VAL);
    glm::dvec3 high(-HUGE_VAL);
    for (std::size_t i = 0; i < newest_.size(); ++i) {
      const glm::dvec3 p = triple(file.vertices, i);
      if (!std::isfinite(static_cast<float>(glm::length(p)))) continue;
      low = glm::min(low, p);
      high = glm::max(high, p);
    }
    origin_ = local_origin(low, high);
    const bool bytes =
        std::any_of(file.colors.begin(), file.colors.end(), [](double c) { return c > 2; });
    color_scale_ = bytes ? 1.0F / 255 : 1.0F;
  }

  [[nodiscard]] const glm::dvec3& origin() const { return origin_; }

  MeshData build(Topology topology, ObjIndices corners) {
    const auto some_have = [&](int tinyobj::index_t::*index, const std::vector<double>& values) {
      return !values.empty() && std::any_of(corners.begin(), corners.end(),
                                            [&](const auto& c) { return c.*index >= 0; });
    };
    has_normals_ = some_have(&tinyobj::index_t::normal_index, file_.normals);
    has_uvs_ = some_have(&tinyobj::index_t::texcoord_index, file_.texcoords);
    MeshData mesh{.topology = topology};
    mesh.indices.reserve(corners.size());
    for (const tinyobj::index_t& corner : corners) mesh.indices.push_back(vertex_for(corner, mesh));
    for (const Vertex& vertex : vertices_) newest_[vertex.corner.vertex_index] = kNone;
    vertices_.clear();
    return mesh;
  }

 private:
  static constexpr std::uint32_t kNone = ~0U;
  /// A position shared by very many different corners is not searched to the end, only repeated.
  static constexpr int kMaxSearch = 16;

  /// The vertices that share a position form a chain, from `newest_`.
  struct Vertex {
    tinyobj::index_t corner;
    std::uint32_t older;
  };

  static void check(int index, std::size_t count, const char* what) {
    if (index < static_cast<std::int64_t>(count)) return;
    throw Error("a face uses " + std::string(what) + " " + std::to_string(index + 1) +
                ", but the file has " + std::to_string(count));
  }

  std::uint32_t vertex_for(const tinyobj::index_t& corner, MeshData& mesh) {
    check(corner.vertex_index, newest_.size(), "vertex");
    std::uint32_t& newest = newest_[corner.vertex_index];
    int searched = 0;
    for (std::uint32_t v = newest; v != kNone && searched++ < kMaxSearch; v = vertices_[v].older) {
      const tinyobj::index_t& known = vertices_[v].corner;
      if (known.normal_index == corner.normal_index &&
          known.texcoord_index == corner.texcoord_index)
        return v;
    }
    vertices_.push_back({corner, newest});
    newest = static_cast<std::uint32_t>(mesh.positions.size());

    mesh.positions.emplace_back(triple(file_.vertices, corner.vertex_index) - origin_);
    if (has_normals_) {
      check(corner.normal_index, file_.normals.size() / 3, "normal");
      mesh.normals.emplace_back(
          corner.normal_index < 0 ? glm::dvec3(0) : triple(file_.normals, corner.normal_index));
    }
    if (has_uvs_) {
      check(corner.texcoord_index, file_.texcoords.size() / 2, "texture coordinate");
      const std::size_t at = 2 * static_cast<std::size_t>(std::max(corner.texcoord_index, 0));
      mesh.uvs.emplace_back(file_.texcoords[at], 1 - file_.texcoords[at + 1]);
    }
    if (has_colors_) {
      // Scanners and MeshLab write the colours that they display, which are sRGB.
      const glm::vec3 c = glm::vec3(triple(file_.colors, corner.vertex_index)) * color_scale_;
      mesh.colors.emplace_back(srgb_to_linear(c.r), srgb_to_linear(c.g), srgb_to_linear(c.b), 1);
    }
    return newest;
  }

  const tinyobj::attrib_t& file_;
  bool has_colors_;
  bool has_normals_ = false;
  bool has_uvs_ = false;
  float color_scale_ = 1;
  glm::dvec3 origin_{0.0};
  std::vector<std::uint32_t> newest_;
  std::vector<Vertex> vertices_;
};

MeshData faces_of(const tinyobj::shape_t& shape, const ObjPart& part, MeshBuilder& builder) {
  MeshData mesh = builder.build(Topology::triangles, shape.mesh.indices);
  std::vector<std::uint32_t> triangles;
  std::span<const std::uint32_t> rest = mesh.indices;
  for (const std::uint32_t size : part.face_sizes) {
    triangulate(rest.first(size), mesh.positions, triangles);
    rest = rest.subspan(size);
  }
  mesh.indices = std::move(triangles);
  if (mesh.normals.empty()) add_normals(mesh);
  return mesh;
}

MeshData lines_of(const tinyobj::shape_t& shape, MeshBuilder& builder) {
  std::vector<tinyobj::index_t> ends;
  const tinyobj::index_t* line = shape.lines.indices.data();
  for (const int size : shape.lines.num_line_vertices) {
    for (int k = 1; k < size; ++k) ends.insert(ends.end(), {line[k - 1], line[k]});
    line += size;
  }
  return builder.build(Topology::lines, ends);
}

}  // namespace

Scene load_obj(ByteSpan bytes, const ModelFile& file) {
  CleanObj obj = clean_obj(as_text(bytes));
  tinyobj::attrib_t attributes;
  std::vector<tinyobj::shape_t> shapes;
  {
    std::istringstream text(std::move(obj.text));
    std::vector<tinyobj::material_t> unused;
    std::string errors;
    if (!tinyobj::LoadObj(&attributes, &shapes, &unused, nullptr, &errors, &text, nullptr, false)) {
      throw Error("is a broken OBJ: " + errors);
    }
  }
  if (attributes.vertices.empty()) throw Error("has no vertices, so it is not an OBJ model");

  Scene scene;
  const std::vector<std::optional<std::size_t>> materials = add_obj_materials(obj, file, scene);
  MeshBuilder builder(attributes, obj.has_colors);
  double primitives = 0;
  const auto add = [&](MeshData data, std::optional<std::size_t> material, int id) {
    if (data.indices.empty()) return;
    if (!material && obj.has_colors) {
      // The default grey would dim the vertex colours.
      material = scene.materials.size();
      scene.materials.emplace_back();
    }
    scene.objects.push_back(
        {Mesh(std::move(data)), material, glm::translate(glm::dmat4(1), builder.origin()), id});
    check_primitives(primitives += static_cast<double>(scene.objects.back().mesh.primitive_count()),
                     file.options.limits);
  };
  for (const tinyobj::shape_t& shape : shapes) {
    if (shape.name.empty()) continue;
    const std::size_t part = std::stoul(shape.name);
    const int id = obj.parts[part].object;
    add(faces_of(shape, obj.parts[part], builder), materials[part], id);
    add(lines_of(shape, builder), materials[part], id);
    add(builder.build(Topology::points, shape.points.indices), materials[part], id);
  }
  if (obj.parts.empty()) {
    // Vertices alone are a point cloud.
    std::vector<tinyobj::index_t> all(attributes.vertices.size() / 3);
    const bool paired = attributes.normals.size() == attributes.vertices.size();
    for (int i = 0; i < std::ssize(all); ++i) all[i] = {i, paired ? i : -1, -1};
    add(builder.build(Topology::points, all), {}, 0);
  }
  return scene;
}

}  // namespace weft::detail
