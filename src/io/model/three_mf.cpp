// 3MF: XML in a ZIP archive. With the colours and textures of its materials extension, and the
// parts in other files that slicers use.

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <set>

#include "io/image/codecs.h"
#include "io/mesh/places.h"
#include "io/model/derived_maps.h"
#include "io/model/model_builder.h"
#include "io/text.h"
#include "io/words.h"
#include "io/xml.h"
#include "io/zip.h"

namespace weft::detail {
namespace {

using Node = pugi::xml_node;

std::string_view text_in(const Node& node, std::string_view name) {
  for (const pugi::xml_attribute& attribute : node.attributes()) {
    if (local_name(attribute.name()) == name) return trim(attribute.value());
  }
  return {};
}

std::vector<Node> children_of(const Node& node, std::string_view name) {
  std::vector<Node> found;
  for (const Node& child : node.children()) {
    if (local_name(child.name()) == name) found.push_back(child);
  }
  return found;
}

Node child_of(const Node& node, std::string_view name) {
  return node.find_child([&](const Node& child) { return local_name(child.name()) == name; });
}

double real_in(std::string_view word, const Node& node) {
  const std::optional value = parse_real(word);
  if (!value) throw Error("has a " + in_quotes(node.name()) + " with a missing or broken number");
  return *value;
}

/// ~0 if it is none.
std::uint32_t index_from(std::string_view word) {
  const std::int64_t value = parse_integer(word).value_or(-1);
  return value >= 0 && value < UINT32_MAX ? static_cast<std::uint32_t>(value) : ~0U;
}

/// #RRGGBB or #RRGGBBAA.
glm::vec4 hex_color(std::string_view text) {
  glm::vec4 color(1);
  for (std::size_t k = 0; k < 4 && 2 * k + 3 <= text.size(); ++k) {
    int level = 255;
    std::from_chars(text.data() + 2 * k + 1, text.data() + 2 * k + 3, level, 16);
    color[static_cast<int>(k)] = static_cast<float>(level) / 255;
  }
  // Some programs write 0 for an alpha that they do not use.
  return {glm::vec3(displayed_color(color)), color.a > 0 ? color.a : 1};
}

/// 3MF multiplies row vectors, so its rows are our columns.
glm::dmat4 transform_in(const Node& node) {
  glm::dmat4 transform(1);
  std::string_view words = text_in(node, "transform");
  for (int i = 0, count = words.empty() ? 0 : 12; i < count; ++i)
    transform[i / 3][i % 3] = real_in(take_word(words), node);
  return transform;
}

/// What a triangle's corners choose from: colours, or places in a texture.
struct PropertyGroup {
  std::vector<glm::vec4> colors{};
  std::vector<glm::vec2> uvs{};
  std::uint32_t material = 0;
};

/// One of the archive's models.
struct ModelPart {
  pugi::xml_document document;
  std::map<std::string_view, Node> resources;
  std::map<std::string_view, PropertyGroup> groups;
};

class ThreeMfReader {
 public:
  ThreeMfReader(ByteSpan bytes, const ModelFile& file) : zip_(bytes), file_(file), builder_(file) {
    builder_.scene().materials = {{}, {.alpha_mode = AlphaMode::blend}};
    builder_.scene().up = {0, 0, 1};
  }

  Scene read() {
    ModelPart& root = part_at(root_path());
    int id = 0;
    for (const Node& item :
         children_of(child_of(root.document.document_element(), "build"), "item"))
      place(root, item, glm::dmat4(1), id++, 1);
    for (const std::string& name : left_out_) file_.warn("drawing without its " + name);
    return builder_.finish();
  }

 private:
  /// The materials are an opaque one, this one, and then one for each texture.
  static constexpr std::uint32_t kTranslucent = 1;

  std::string root_path() {
    if (zip_.has("_rels/.rels")) {
      const pugi::xml_document relations = parse_xml(zip_.read("_rels/.rels"));
      for (const Node& relation : relations.document_element().children()) {
        if (text_in(relation, "Type").ends_with("/3dmodel"))
          return std::string(text_in(relation, "Target"));
      }
    }
    return "/3D/3dmodel.model";
  }

  ModelPart& part_at(std::string_view path) {
    const auto [entry, is_new] = parts_.try_emplace(lower_case(path));
    ModelPart& part = entry->second;
    if (!is_new) return part;
    part.document = parse_xml(zip_.read(path));
    for (const Node& resource : child_of(part.document.document_element(), "resources").children())
      part.resources.try_emplace(text_in(resource, "id"), resource);
    return part;
  }

  std::uint32_t add_texture(const Node& texture) {
    const auto wrap = [&](std::string_view name) {
      const std::string_view style = text_in(texture, name);
      return style.empty() || style == "wrap" ? Wrap::repeat
             : style == "mirror"              ? Wrap::mirror
                                              : Wrap::clamp;
    };
    const std::string path(text_in(texture, "path"));
    const auto [entry, is_new] = images_.try_emplace(path);
    if (is_new && zip_.has(path)) entry->second = zip_.read(path);
    const auto decode = [&bytes = entry->second, &limits = file_.options.limits] {
      if (bytes.empty()) throw Error("is not found");
      // What shows through is the part's own colour, not what is behind the part.
      return over_white(to_srgb(decode_texture(bytes, limits)));
    };
    std::vector<Material>& materials = builder_.scene().materials;
    builder_.textures().add(
        {path, path, decode, Encoding::srgb, {wrap("tilestyleu"), wrap("tilestylev")}},
        materials.size(), &Material::base_map);
    materials.push_back(
        {.base_map = {.sampling = {.pixelated = text_in(texture, "filter") == "nearest"}}});
    return static_cast<std::uint32_t>(materials.size() - 1);
  }

  const PropertyGroup& group_in(ModelPart& part, std::string_view id) {
    const auto [entry, is_new] = part.groups.try_emplace(id);
    PropertyGroup& group = entry->second;
    if (!is_new || id.empty()) return group;
    const Node node = part.resources[id];
    const std::string_view kind = local_name(node.name());
    if (kind == "basematerials") {
      for (const Node& base : children_of(node, "base"))
        group.colors.push_back(hex_color(text_in(base, "displaycolor")));
    } else if (kind == "colorgroup") {
      for (const Node& color : children_of(node, "color"))
        group.colors.emplace_back(glm::vec3(hex_color(text_in(color, "color"))), 1);
    } else if (kind == "texture2dgroup") {
      for (const Node& uv : children_of(node, "tex2coord"))
        group.uvs.emplace_back(real_in(text_in(uv, "u"), uv), 1 - real_in(text_in(uv, "v"), uv));
      group.material = add_texture(part.resources[text_in(node, "texid")]);
    } else {
      left_out_.insert(kind.empty() ? "missing property group " + std::string(id)
                                    : std::string(kind));
    }
    return group;
  }

  void add_triangle(ModelPart& part, const Node& object, const Node& triangle, FileMesh& mesh) {
    mesh.add_face(std::array{index_from(text_in(triangle, "v1")),
                             index_from(text_in(triangle, "v2")),
                             index_from(text_in(triangle, "v3"))});
    std::string_view first = text_in(triangle, "p1");
    const bool own = !first.empty();
    const std::string_view id = text_in(triangle, "pid");
    const PropertyGroup& group = group_in(part, own && !id.empty() ? id : text_in(object, "pid"));
    if (!own) first = text_in(object, "pindex");
    std::uint32_t material = group.material;
    for (const char* key : {"p1", "p2", "p3"}) {
      const std::string_view given = own ? text_in(triangle, key) : first;
      const std::uint32_t index = first.empty() ? 0 : index_from(given.empty() ? first : given);
      const glm::vec4 plain(glm::vec3(group.uvs.empty() ? 0.8F : 1.0F), 1);
      mesh.corner_colors.push_back(index < group.colors.size() ? group.colors[index] : plain);
      mesh.corner_uvs.push_back(index < group.uvs.size() ? group.uvs[index] : glm::vec2(0));
      if (mesh.corner_colors.back().a < 1) material = kTranslucent;
    }
    mesh.materials.push_back(material);
  }

  std::vector<Object> objects_in(ModelPart& part, const Node& object, const Node& source) {
    std::vector<glm::dvec3> positions;
    for (const Node& vertex : children_of(child_of(source, "vertices"), "vertex")) {
      positions.emplace_back(real_in(text_in(vertex, "x"), vertex),
                             real_in(text_in(vertex, "y"), vertex),
                             real_in(text_in(vertex, "z"), vertex));
    }
    FileMesh mesh;
    mesh.data.positions = local_positions(
        positions.size(), [&](std::size_t i) { return positions[i]; }, mesh.origin);
    for (const Node& triangle : children_of(child_of(source, "triangles"), "triangle")) {
      add_triangle(part, object, triangle, mesh);
      if (!text_in(triangle, "paint_color").empty() ||
          !text_in(triangle, "mmu_segmentation").empty())
        left_out_.insert("slicer's painted colours");
    }
    if (std::all_of(mesh.materials.begin(), mesh.materials.end(),
                    [](std::uint32_t material) { return material <= kTranslucent; }))
      mesh.corner_uvs.clear();
    for (const Node& beam :
         children_of(child_of(child_of(source, "beamlattice"), "beams"), "beam")) {
      mesh.add_face(std::array{index_from(text_in(beam, "v1")), index_from(text_in(beam, "v2"))});
      left_out_.insert("beams' thickness");
    }
    return builder_.objects_of(std::move(mesh));
  }

  /// `reference` is an item of the build, or a component of an object.
  void place(ModelPart& from, const Node& reference, const glm::dmat4& parent, int id, int depth) {
    check_node_depth(depth, file_.options.limits);
    check_instances(++instances_, file_.options.limits);
    const std::string_view path = text_in(reference, "path");
    ModelPart& part = path.empty() ? from : part_at(path);
    const Node object = part.resources[text_in(reference, "objectid")];
    if (local_name(object.name()) != "object")
      throw Error("uses object " + in_quotes(text_in(reference, "objectid")) +
                  ", which it does not have");
    const glm::dmat4 to_world = parent * transform_in(reference);
    const Node mesh = child_of(object, "mesh");
    const Node components = child_of(object, "components");
    if (mesh.empty() && components.empty()) left_out_.insert(object.last_child().name());
    const auto [entry, is_new] = objects_.try_emplace(object);
    if (is_new && !mesh.empty()) entry->second = objects_in(part, object, mesh);
    for (const Object& each : entry->second)
      builder_.add(Object{each.mesh, each.material, to_world * each.transform, id});
    for (const Node& component : children_of(components, "component"))
      place(part, component, to_world, id, depth + 1);
  }

  Zip zip_;
  const ModelFile& file_;
  ModelBuilder builder_;
  std::map<std::string, ModelPart> parts_;
  std::map<Node, std::vector<Object>> objects_;
  std::map<std::string, Bytes> images_;
  std::set<std::string> left_out_;
  double instances_ = 0;
};

}  // namespace

Scene load_3mf(ByteSpan bytes, const ModelFile& file) {
  return ThreeMfReader(bytes, file).read();
}

}  // namespace weft::detail
