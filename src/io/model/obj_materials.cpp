#include "io/model/obj_materials.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "io/image/codecs.h"
#include "io/model/derived_maps.h"
#include "io/text.h"
#include "io/words.h"

namespace weft::detail {
namespace {

struct Definition {
  MtlMaterial mtl;
  /// Its library's, where its textures are looked for first.
  std::filesystem::path folder;
};

using Definitions = std::map<std::string, Definition>;

void read_library(const std::filesystem::path& path, const ModelFile& file,
                  Definitions& definitions) {
  for (auto& [name, mtl] : parse_mtl(as_text(read_file(path, file.options))))
    definitions.try_emplace(name, Definition{std::move(mtl), path.parent_path()});
}

/// Returns whether all were found.
bool read_libraries(const ObjFile& obj, const ModelFile& file, Definitions& definitions) {
  bool complete = true;
  std::set<std::string> seen;
  for (const std::string& statement : obj.libraries) {
    if (!seen.insert(statement).second) continue;
    const auto find = [&](std::string_view name) {
      return find_asset(file.folder(), name, file.options);
    };
    const std::string_view whole = without_quotes(statement);
    std::vector<std::string_view> names = split_words(statement);
    if (find(whole) || std::none_of(names.begin(), names.end(), find)) names = {whole};
    for (const std::string_view name : names) {
      try {
        const std::optional path = find(name);
        if (!path) throw Error("is not found");
        read_library(*path, file, definitions);
      } catch (const Error& error) {
        file.warn("material library " + in_quotes(name) + " " + error.what() +
                  "; drawing without it");
        complete = false;
      }
    }
  }
  return complete;
}

/// `d` wins. `Tr` is its opposite, but MeshLab and OpenMVS wrote 1 for opaque.
float opacity_of(const MtlMaterial& mtl) {
  const float clear = mtl.number("tr").value_or(0);
  return std::clamp(mtl.number("d").value_or(clear < 1 ? 1 - clear : 1), 0.0F, 1.0F);
}

/// Adds one material to the scene.
class MtlConverter {
 public:
  MtlConverter(const Definition& definition, ModelBuilder& builder)
      : mtl_(definition.mtl),
        folder_(definition.folder),
        file_(builder.file()),
        textures_(builder.textures()),
        index_(builder.scene().materials.size()),
        material_(builder.scene().materials.emplace_back()) {}

  std::size_t convert() {
    material_.base_color = {mtl_.color("kd").value_or(glm::vec3(mtl_.map("map_kd") ? 1 : 0.8F)),
                            opacity_of(mtl_)};
    // Maya writes black where a texture drives the colour.
    if (mtl_.map("map_kd") && mtl_.color("kd") == glm::vec3(0))
      material_.base_color = {glm::vec3(1), material_.base_color.a};
    if (material_.base_color.a < 1) material_.alpha_mode = AlphaMode::blend;
    material_.emissive = mtl_.color("ke").value_or(glm::vec3(0));
    set_highlight();
    set_physical();
    add_base_map();
    if (!file_.options.base_maps_only) add_lighting_maps();
    return index_;
  }

 private:
  void set_highlight() {
    material_.shininess = std::max(mtl_.number("ns").value_or(material_.shininess), 1.0F);
    // Illumination model 1 has none. Nor has an exponent so low that it would veil the whole
    // surface.
    if (mtl_.number("illum") != 1.0F && material_.shininess > 1)
      material_.specular = mtl_.color("ks").value_or(glm::vec3(mtl_.map("map_ks") ? 1 : 0));
    // The usual match between Blinn-Phong's exponent and a microfacet roughness.
    material_.roughness =
        material_.specular == glm::vec3(0) ? 0.9F : std::pow(2 / (material_.shininess + 2), 0.25F);
  }

  /// The extension that Blender and others write for physically based materials.
  void set_physical() {
    for (const auto& [keyword, value] : {std::pair("pr", &material_.roughness),
                                         {"pm", &material_.metallic},
                                         {"pc", &material_.clearcoat},
                                         {"pcr", &material_.clearcoat_roughness}}) {
      const std::optional given =
          mtl_.map(std::string("map_") + keyword) ? 1.0F : mtl_.number(keyword);
      if (!given) continue;
      *value = std::clamp(*given, 0.0F, 1.0F);
      material_.shading = Shading::pbr;
    }
  }

  [[nodiscard]] std::function<Image()> decoder(const std::string& name) const {
    return [&file = file_, folder = folder_, name] {
      const std::optional path = find_asset(folder, name, file.options);
      return decode_texture(path ? read_file(*path, file.options) : file.read_asset(name),
                            file.options.limits);
    };
  }

  [[nodiscard]] TextureQueue::Request request(const MtlMap& map, Encoding encoding) const {
    std::function<Image()> decode = decoder(map.name);
    if (encoding == Encoding::srgb) decode = [decode] { return to_srgb(decode()); };
    const Wrap wrap = map.clamp ? Wrap::clamp : Wrap::repeat;
    return {map.name, (folder_ / map.name).string(), decode, encoding, {wrap, wrap, {}, true}};
  }

  void add_map(TextureQueue::Request request, const MtlMap& source, TextureMap Material::*map) {
    // -s and -o act on OBJ's coordinates, whose v runs upward.
    (material_.*map).transform =
        glm::mat3x2(glm::dmat3x2(source.scale.x, 0, 0, source.scale.y, source.offset.x,
                                 1 - source.scale.y - source.offset.y));
    textures_.add(std::move(request), index_, map);
  }

  /// Returns whether it has one.
  bool add_map(const std::string& keyword, Encoding encoding, TextureMap Material::*map) {
    const std::optional source = mtl_.map(keyword);
    if (source) add_map(request(*source, encoding), *source, map);
    return source.has_value();
  }

  void add_base_map() {
    const std::optional color = mtl_.map("map_kd");
    const std::optional mask = mtl_.map("map_d");
    if (!color && !mask) return;
    TextureQueue::Request base = request(color ? *color : *mask, Encoding::srgb);
    base.options.ignore_alpha = false;
    base.sets_alpha_mode = true;
    if (color && mask && !find_asset(folder_, mask->name, file_.options)) {
      file_.warn("texture " + in_quotes(mask->name) + " is not found; drawing without it");
    } else if (mask) {
      base.key += (color ? "\nmasked by " : "\nmask ") + mask->name;
      base.decode = [colors = color ? base.decode : nullptr, opacity = decoder(mask->name)] {
        return with_opacity(colors ? colors() : Image(), opacity());
      };
    }
    add_map(std::move(base), color ? *color : *mask, &Material::base_map);
  }

  void add_metallic_roughness_map() {
    const std::optional rough = mtl_.map("map_pr");
    const std::optional metal = mtl_.map("map_pm");
    if (!rough && !metal) return;
    TextureQueue::Request both = request(rough ? *rough : *metal, Encoding::linear);
    both.key += (rough ? "\nrough, metal " : "\nmetal ") + (metal ? metal->name : "");
    both.decode = [roughness = rough ? decoder(rough->name) : nullptr,
                   metalness = metal ? decoder(metal->name) : nullptr] {
      return with_metalness(roughness ? roughness() : Image(), metalness ? metalness() : Image());
    };
    add_map(std::move(both), rough ? *rough : *metal, &Material::metallic_roughness_map);
  }

  void add_lighting_maps() {
    add_map("map_ks", Encoding::srgb, &Material::specular_map);
    add_map("map_ns", Encoding::linear, &Material::shininess_map);
    if (add_map("map_ke", Encoding::srgb, &Material::emissive_map) &&
        material_.emissive == glm::vec3(0))
      material_.emissive = glm::vec3(1);
    add_metallic_roughness_map();
    for (const char* keyword : {"norm", "map_bump", "bump"}) {
      const std::optional source = mtl_.map(keyword);
      if (!source) continue;
      TextureQueue::Request bumps = request(*source, Encoding::linear);
      bumps.key += "\nnormals";
      bumps.decode = [decode = bumps.decode] { return as_normal_map(decode()); };
      material_.normal_scale = static_cast<float>(source->bump_scale);
      return add_map(std::move(bumps), *source, &Material::normal_map);
    }
  }

  const MtlMaterial& mtl_;
  const std::filesystem::path& folder_;
  const ModelFile& file_;
  TextureQueue& textures_;
  std::size_t index_;
  Material& material_;
};

}  // namespace

std::vector<std::optional<std::size_t>> add_obj_materials(const ObjFile& obj,
                                                          ModelBuilder& builder) {
  const ModelFile& file = builder.file();
  Definitions definitions;
  const bool complete = read_libraries(obj, file, definitions);
  std::map<std::string, std::optional<std::size_t>> added;
  std::vector<std::optional<std::size_t>> of_parts;
  for (const ObjPart& part : obj.parts) {
    const auto [entry, is_new] = added.try_emplace(part.material);
    if (is_new && !part.material.empty()) {
      if (const auto found = definitions.find(part.material); found != definitions.end()) {
        entry->second = MtlConverter(found->second, builder).convert();
      } else if (complete) {
        file.warn("material " + in_quotes(part.material) + " is not defined; drawing it grey");
      }
    }
    of_parts.push_back(entry->second);
  }
  return of_parts;
}

}  // namespace weft::detail
