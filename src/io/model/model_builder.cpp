#include "io/model/model_builder.h"

#include <algorithm>
#include <glm/ext/matrix_transform.hpp>

#include "io/mesh/normals.h"
#include "io/mesh/polygons.h"

namespace weft::detail {
namespace {

void check_vertices(std::span<const std::uint32_t> indices, std::size_t count, const char* user) {
  for (const std::uint32_t index : indices) {
    if (index < count) continue;
    throw Error(std::string("has ") + user + " that uses vertex " +
                std::to_string(static_cast<std::int32_t>(index)) + ", but only " +
                std::to_string(count) + " vertices");
  }
}

/// Exporters disagree on which end of the scale is clear, but none means to hide a whole model.
void reveal_if_invisible(Scene& scene, const ModelFile& file) {
  const auto invisible = [&](const Object& object) {
    return object.material && scene.materials[*object.material].base_color.a == 0;
  };
  if (scene.objects.empty() || !std::all_of(scene.objects.begin(), scene.objects.end(), invisible))
    return;
  file.warn("all its materials are fully transparent; drawing them opaque");
  for (Material& material : scene.materials) {
    material.base_color.a = 1;
    material.alpha_mode = AlphaMode::opaque;
  }
}

}  // namespace

void FileMesh::add_face(std::span<const std::uint32_t> corners) {
  if (corners.size() == 2) edges.insert(edges.end(), corners.begin(), corners.end());
  if (corners.size() < 3) return;
  if (corners.size() > 3 && data.topology != Topology::polygons) {
    data.topology = Topology::polygons;
    data.polygon_sizes.assign(data.indices.size() / 3, 3);
  }
  for (const std::uint32_t corner : corners) data.indices.push_back(corner);
  if (data.topology == Topology::polygons)
    data.polygon_sizes.push_back(static_cast<std::uint32_t>(corners.size()));
}

glm::vec4 displayed_color(const glm::vec3& srgb) {
  // Nearly all are bytes, and a scan has millions.
  static const std::array kLight = [] {
    std::array<float, 256> light{};
    for (int i = 0; i < 256; ++i) light[i] = srgb_to_linear(static_cast<float>(i) / 255);
    return light;
  }();
  glm::vec4 color(1);
  for (int k = 0; k < 3; ++k) {
    const float value = srgb[k] > 0 ? std::min(srgb[k], 1.0F) : 0;
    const int level = static_cast<int>(value * 255 + 0.25F);
    color[k] = std::abs(value * 255 - static_cast<float>(level)) < 1e-4F ? kLight[level]
                                                                         : srgb_to_linear(value);
  }
  return color;
}

std::size_t ModelBuilder::plain_material(const MeshData& mesh) {
  const bool colored = !mesh.colors.empty();
  const bool unlit = colored && mesh.topology == Topology::points;
  std::optional<std::size_t>& known = plain_[unlit ? 2 : colored ? 1 : 0];
  if (!known) {
    known = scene_.materials.size();
    scene_.materials.push_back({.base_color = {glm::vec3(colored ? 1.0F : 0.8F), 1},
                                .shading = unlit ? Shading::unlit : Shading::phong});
  }
  return *known;
}

std::size_t ModelBuilder::one_sided(std::size_t material) {
  const auto [entry, is_new] = one_sided_.try_emplace(material, scene_.materials.size());
  if (is_new) scene_.materials.emplace_back();
  return entry->second;
}

std::vector<Object> ModelBuilder::faces_of(FileMesh mesh) {
  MeshData& data = mesh.data;
  set_at_corners(data, &MeshData::uvs, mesh.corner_uvs);
  set_at_corners(data, &MeshData::colors, mesh.corner_colors);
  const std::vector materials = for_each_triangle(std::move(mesh.materials), data.polygon_sizes);
  triangulate(data);
  if (data.normals.empty()) add_normals(data, workers_);
  if (std::adjacent_find(materials.begin(), materials.end(), std::not_equal_to()) ==
      materials.end()) {
    const std::size_t material = materials.empty() ? plain_material(data) : materials.front();
    return {{Mesh(std::move(data)), material}};
  }
  std::map<std::uint32_t, std::vector<std::uint32_t>> by_material;
  for (std::size_t i = 0; i < data.indices.size(); ++i)
    by_material[materials[i / 3]].push_back(data.indices[i]);
  std::vector<Object> objects;
  objects.reserve(by_material.size());
  MeshCutter cutter(data);
  for (const auto& [material, indices] : by_material)
    objects.push_back({Mesh(cutter.cut(Topology::triangles, indices)), material});
  return objects;
}

std::vector<Object> ModelBuilder::objects_of(FileMesh mesh) {
  check_vertices(mesh.data.indices, mesh.data.positions.size(), "a face");
  check_vertices(mesh.edges, mesh.data.positions.size(), "an edge");
  drop_empty_normals(mesh.data);
  const glm::dmat4 transform = glm::translate(glm::dmat4(1), mesh.origin);
  MeshData rest;
  if (!mesh.edges.empty()) {
    rest = MeshCutter(mesh.data).cut(Topology::lines, mesh.edges);
    set_at_corners(rest, &MeshData::colors, mesh.end_colors);
  }
  std::vector<Object> objects;
  if (!mesh.data.indices.empty()) {
    objects = faces_of(std::move(mesh));
  } else if (mesh.edges.empty()) {
    rest = std::move(mesh.data);
    rest.topology = Topology::points;
  }
  if (!rest.positions.empty()) {
    const std::size_t material = plain_material(rest);
    objects.push_back({Mesh(std::move(rest)), material});
  }
  for (Object& object : objects) object.transform = transform;
  return objects;
}

void ModelBuilder::add(Object object) {
  check_primitives(primitives_ += static_cast<double>(object.mesh.primitive_count()),
                   file_.options.limits);
  scene_.objects.push_back(std::move(object));
  check_instances(static_cast<double>(scene_.objects.size()), file_.options.limits);
}

void ModelBuilder::add(const SidedMesh& part, std::size_t material, const glm::dmat4& transform,
                       int id) {
  add({part.mesh, part.one_sided ? one_sided(material) : material, transform, id});
}

void ModelBuilder::add(FileMesh mesh, int id) {
  for (Object& object : objects_of(std::move(mesh))) {
    object.id = id;
    add(std::move(object));
  }
}

Scene ModelBuilder::finish() {
  textures_.finish(scene_.materials, file_);
  for (const auto& [original, copy] : one_sided_) {
    scene_.materials[copy] = scene_.materials[original];
    scene_.materials[copy].double_sided = false;
  }
  reveal_if_invisible(scene_, file_);
  return std::move(scene_);
}

}  // namespace weft::detail
