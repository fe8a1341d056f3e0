// What PLY's elements and properties mean, in the spellings that programs use.

#include <algorithm>
#include <array>
#include <bit>

#include "io/mesh/places.h"
#include "io/model/model_builder.h"
#include "io/model/ply_file.h"
#include "io/text.h"
#include "io/words.h"

namespace weft::detail {
namespace {

/// Three properties that are all there, or are treated as missing.
struct PlyTriple {
  explicit operator bool() const { return x != nullptr && y != nullptr && z != nullptr; }
  glm::dvec3 operator()(std::size_t row) const { return {(*x)[row], (*y)[row], (*z)[row]}; }

  const PlyProperty *x, *y, *z;
};

/// The value that stands for white. Exporters put bytes in every type, so the values tell. Floats
/// may also be brighter than white.
double white_of(const PlyTriple& rgb, std::size_t count) {
  if (rgb.x->type == PlyType::u8 || rgb.x->type == PlyType::i8) return 255;
  double most = 0;
  std::size_t bright = 0;
  bool whole = true;
  for (std::size_t i = 0; i < count; ++i) {
    const glm::dvec3 color = rgb(i);
    const double brightest = std::max({color.r, color.g, color.b});
    most = std::max(most, brightest);
    bright += brightest > 2 ? 1 : 0;
    whole &= color == glm::floor(color);
  }
  const bool levels = rgb.x->type < PlyType::f32 || (whole && most > 2) || 2 * bright > count;
  return !levels ? 1 : most > 256 ? 65535 : 255;
}

template <class At>
std::vector<glm::vec4> displayed_colors(std::size_t count, const At& at) {
  std::vector<glm::vec4> colors;
  reserve_large(colors, count);
  for (std::size_t i = 0; i < count; ++i) colors.push_back(displayed_color(at(i)));
  return colors;
}

/// Alpha is left out, as many programs write 0 for opaque.
std::vector<glm::vec4> ply_colors(const PlyElement& element) {
  const auto channel = [&](const std::string& name) {
    return element.scalar({name, "diffuse_" + name, name.substr(0, 1), "scalar_" + name,
                           "color_" + name.substr(0, 1), "ambient_" + name, "gray", "grey"});
  };
  if (const PlyTriple rgb{channel("red"), channel("green"), channel("blue")}) {
    const double white = white_of(rgb, element.count);
    const bool is_signed = rgb.x->type == PlyType::i8;
    return displayed_colors(element.count, [&](std::size_t i) {
      return (is_signed ? glm::mod(rgb(i), 256.0) : rgb(i)) / white;
    });
  }
  // A Gaussian splat's mean colour is the first term of its spherical harmonics.
  if (const PlyTriple terms{element.scalar({"f_dc_0"}), element.scalar({"f_dc_1"}),
                            element.scalar({"f_dc_2"})}) {
    return displayed_colors(element.count,
                            [&](std::size_t i) { return 0.5 + 0.28209479177 * terms(i); });
  }
  // The Point Cloud Library packs three bytes into one number, which may claim to be a float.
  const PlyProperty* packed = element.scalar({"rgb", "rgba"});
  if (packed == nullptr) return {};
  return displayed_colors(element.count, [&](std::size_t i) {
    const double value = (*packed)[i];
    const bool whole =
        packed->type < PlyType::f32 || (packed->stored == PlyType::f64 && value >= 1);
    const std::uint32_t bits = whole ? static_cast<std::uint32_t>(std::llround(value))
                                     : std::bit_cast<std::uint32_t>(static_cast<float>(value));
    return glm::vec3(bits >> 16U & 255U, bits >> 8U & 255U, bits & 255U) / 255.0F;
  });
}

class PlyReader {
 public:
  PlyReader(const PlyFile& ply, ModelBuilder& builder)
      : ply_(ply), builder_(builder), file_(builder.file()) {}

  FileMesh read() {
    const PlyElement* vertices = ply_.element({"vertex", "vertices", "point", "points"});
    if (vertices == nullptr) throw Error("has no vertices");
    const PlyElement* faces = ply_.element({"face", "faces", "polygon", "triangle"});
    const PlyElement* strips = ply_.element({"tristrips", "tristrip"});
    const PlyElement* edges = ply_.element({"edge", "edges"});
    const PlyElement* materials = ply_.element({"material"});
    check_primitives(static_cast<double>((faces != nullptr ? faces : vertices)->count),
                     file_.options.limits);
    if (materials != nullptr) material_colors_ = ply_colors(*materials);
    read_vertices(*vertices);
    if (faces != nullptr) read_faces(*faces);
    if (strips != nullptr) read_strips(*strips);
    if (edges != nullptr) read_edges(*edges);
    add_textures();
    // These others say how a scan was taken.
    const std::array known{vertices,
                           faces,
                           strips,
                           edges,
                           materials,
                           ply_.element({"camera"}),
                           ply_.element({"range_grid"})};
    for (const PlyElement& element : ply_.elements) {
      if (element.count > 0 && std::find(known.begin(), known.end(), &element) == known.end())
        file_.warn("drawing without its " + in_quotes(element.name) + " elements");
    }
    return std::move(mesh_);
  }

 private:
  /// Its own, or those of the materials that it names.
  [[nodiscard]] std::vector<glm::vec4> colors_of(const PlyElement& element) const {
    std::vector<glm::vec4> colors = ply_colors(element);
    const PlyProperty* material = element.scalar({"material_index"});
    if (!colors.empty() || material == nullptr || material_colors_.empty()) return colors;
    for (std::size_t i = 0; i < element.count; ++i) {
      const std::size_t index = material->index_at(i);
      colors.push_back(index < material_colors_.size() ? material_colors_[index] : glm::vec4(1));
    }
    return colors;
  }

  void read_vertices(const PlyElement& element) {
    const PlyTriple position{element.scalar({"x"}), element.scalar({"y"}), element.scalar({"z"})};
    if (element.scalar({"packed_position"}) != nullptr)
      throw Error("holds compressed Gaussian splats; export them as a plain PLY");
    if (!position) throw Error("has vertices without x, y and z");
    MeshData& data = mesh_.data;
    data.positions = local_positions(element.count, position, mesh_.origin);
    const auto normal = [&](const std::string& axis) {
      return element.scalar({"n" + axis, "normal_" + axis, "normal" + axis});
    };
    if (const PlyTriple normals{normal("x"), normal("y"), normal("z")}) {
      reserve_large(data.normals, element.count);
      for (std::size_t i = 0; i < element.count; ++i) data.normals.emplace_back(normals(i));
    }
    const PlyProperty* u = element.scalar({"s", "u", "texture_u", "texture_s", "tx"});
    const PlyProperty* v = element.scalar({"t", "v", "texture_v", "texture_t", "ty"});
    for (std::size_t i = 0; u != nullptr && v != nullptr && i < element.count; ++i)
      data.uvs.emplace_back((*u)[i], 1 - (*v)[i]);
    data.colors = colors_of(element);
    if (element.scalar({"f_dc_0"}) != nullptr && element.scalar({"scale_0"}) != nullptr)
      file_.warn("holds Gaussian splats; drawing each as a point of its mean colour");
  }

  static const PlyProperty& corners_of(const PlyElement& element) {
    const PlyProperty* corners =
        element.list({"vertex_indices", "vertex_index", "vertex_ids", "indices", "vertices"});
    if (corners == nullptr)
      throw Error("has " + in_quotes(element.name) + " elements without 'vertex_indices'");
    return *corners;
  }

  void read_faces(const PlyElement& element) {
    const PlyProperty& indices = corners_of(element);
    const PlyProperty* uvs = element.list({"texcoord", "texcoords", "uv"});
    const PlyProperty* texture = element.scalar({"texnumber"});
    const std::vector<glm::vec4>& own = mesh_.data.colors;
    // With both kinds, the vertices' colours win unless they are all alike.
    const bool plain = std::adjacent_find(own.begin(), own.end(), std::not_equal_to()) == own.end();
    const std::vector<glm::vec4> colors = plain ? colors_of(element) : std::vector<glm::vec4>();
    reserve_large(mesh_.data.indices, 3 * element.count);
    std::vector<std::uint32_t> corners;
    for (std::size_t face = 0, index = 0, uv = 0; face < element.count; ++face) {
      corners.resize(indices.lengths[face]);
      for (std::uint32_t& corner : corners) corner = indices.index_at(index++);
      mesh_.add_face(corners);
      const std::size_t first_uv = uv;
      if (uvs != nullptr) uv += uvs->lengths[face];
      if (corners.size() < 3) continue;
      // A face that the texture does not reach has none.
      for (std::size_t k = first_uv; uvs != nullptr && k < first_uv + 2 * corners.size(); k += 2)
        mesh_.corner_uvs.push_back(k + 1 < uv ? glm::vec2((*uvs)[k], 1 - (*uvs)[k + 1])
                                              : glm::vec2(0));
      if (!colors.empty())
        mesh_.corner_colors.insert(mesh_.corner_colors.end(), corners.size(), colors[face]);
      if (texture != nullptr) texture_of_face_.push_back(texture->index_at(face));
    }
  }

  void read_strips(const PlyElement& element) {
    const PlyProperty& indices = corners_of(element);
    std::size_t index = 0;
    for (const std::uint32_t length : indices.lengths) {
      std::array<std::uint32_t, 3> last{};
      for (std::size_t k = 0, run = 0; k < length; ++k) {
        last = {last[1], last[2], indices.index_at(index++)};
        // -1 starts another strip, and so in effect does a repeated vertex.
        run = last[2] == ~0U ? 0 : run + 1;
        if (run < 3 || last[0] == last[1] || last[1] == last[2] || last[0] == last[2]) continue;
        mesh_.add_face(run % 2 == 1 ? last : std::array{last[1], last[0], last[2]});
      }
    }
    if (!mesh_.corner_uvs.empty()) mesh_.corner_uvs.resize(mesh_.data.indices.size());
    if (!mesh_.corner_colors.empty())
      mesh_.corner_colors.resize(mesh_.data.indices.size(), glm::vec4(1));
  }

  void read_edges(const PlyElement& element) {
    const PlyProperty* from = element.scalar({"vertex1", "v1", "vertex_1"});
    const PlyProperty* to = element.scalar({"vertex2", "v2", "vertex_2"});
    const PlyProperty* path = from != nullptr && to != nullptr ? nullptr : &corners_of(element);
    const std::vector<glm::vec4> colors = colors_of(element);
    if (!colors.empty()) mesh_.end_colors.resize(mesh_.edges.size(), glm::vec4(1));
    for (std::size_t edge = 0, index = 0; edge < element.count; ++edge) {
      if (path == nullptr) {
        mesh_.add_face(std::array{from->index_at(edge), to->index_at(edge)});
      } else {
        for (std::size_t k = 1; k < path->lengths[edge]; ++k)
          mesh_.add_face(std::array{path->index_at(index + k - 1), path->index_at(index + k)});
        index += path->lengths[edge];
      }
      if (!colors.empty()) mesh_.end_colors.resize(mesh_.edges.size(), colors[edge]);
    }
  }

  void add_textures() {
    const MeshData& data = mesh_.data;
    if (data.indices.empty() || (data.uvs.empty() && mesh_.corner_uvs.empty())) return;
    std::vector<Material>& materials = builder_.scene().materials;
    bool found = true;
    for (std::string_view comment : ply_.comments) {
      if (!is_word(take_word(comment), "texturefile")) continue;
      std::string name(without_quotes(comment));
      // MeshLab's way to name a texture after the model.
      if (const std::size_t at = name.find("<this>"); at != std::string::npos)
        name.replace(at, 6, file_.path.stem().string());
      found &= find_asset(file_.folder(), name, file_.options).has_value();
      builder_.textures().add({.name = name,
                               .key = name,
                               .decode = [&file = file_, name] { return file.read_colors(name); },
                               .sets_alpha_mode = true},
                              materials.size(), &Material::base_map);
      materials.emplace_back();
    }
    if (materials.empty()) return;
    // The colours are then a coarse copy of the texture, for programs that cannot show it.
    if (found) {
      mesh_.data.colors.clear();
      mesh_.corner_colors.clear();
    }
    mesh_.materials = std::move(texture_of_face_);
    mesh_.materials.resize(data.polygon_sizes.empty() ? data.indices.size() / 3
                                                      : data.polygon_sizes.size());
    const std::size_t textures = materials.size();
    for (std::uint32_t& material : mesh_.materials) {
      if (material >= textures)
        material = static_cast<std::uint32_t>(builder_.plain_material(data));
    }
  }

  const PlyFile& ply_;
  ModelBuilder& builder_;
  const ModelFile& file_;
  FileMesh mesh_;
  std::vector<glm::vec4> material_colors_;
  std::vector<std::uint32_t> texture_of_face_;
};

}  // namespace

Scene load_ply(ByteSpan bytes, const ModelFile& file) {
  ModelBuilder builder(file);
  FileMesh mesh = PlyReader(parse_ply(bytes, file), builder).read();
  builder.add(std::move(mesh));
  return builder.finish();
}

}  // namespace weft::detail
