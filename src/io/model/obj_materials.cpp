#include "io/model/obj_materials.h"

#include <tiny_obj_loader.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <sstream>

#include "io/image/codecs.h"
#include "io/model/derived_maps.h"
#include "io/model/texture_queue.h"
#include "io/text.h"

namespace weft::detail {
namespace {

struct Definition {
  tinyobj::material_t mtl;
  /// Its library's, where its textures are looked for first.
  std::filesystem::path folder;
};

using Definitions = std::map<std::string, Definition>;

void read_library(const std::filesystem::path& path, const ModelFile& file,
                  Definitions& definitions) {
  std::istringstream text(clean_mtl(as_text(read_file(path, file.options))));
  std::map<std::string, int> indices;
  std::vector<tinyobj::material_t> materials;
  std::string warnings;
  std::string errors;
  tinyobj::LoadMtl(&indices, &materials, &text, &warnings, &errors);
  for (const tinyobj::material_t& mtl : materials)
    definitions.try_emplace(mtl.name, Definition{mtl, path.parent_path()});
}

/// Returns whether all were found.
bool read_libraries(const CleanObj& obj, const ModelFile& file, Definitions& definitions) {
  bool complete = true;
  std::set<std::string> seen;
  for (const std::string& statement : obj.libraries) {
    if (!seen.insert(statement).second) continue;
    const auto find = [&](std::string_view name) {
      return find_asset(file.folder(), name, file.options);
    };
    std::string_view whole = statement;
    if (whole.size() > 2 && whole.starts_with('"') && whole.ends_with('"'))
      whole = whole.substr(1, whole.size() - 2);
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

glm::vec3 color_of(const tinyobj::real_t* rgb) {
  return {rgb[0], rgb[1], rgb[2]};
}

class Converter {
 public:
  Converter(const ModelFile& file, Scene& scene) : file_(file), scene_(scene) {}

  std::size_t add(const Definition& definition) {
    const tinyobj::material_t& mtl = definition.mtl;
    Material& material = scene_.materials.emplace_back();
    const glm::vec3 fallback(mtl.diffuse_texname.empty() ? 0.8F : 1.0F);
    material.base_color = {mtl.diffuse[0] < 0 ? fallback : color_of(mtl.diffuse),
                           std::clamp(mtl.dissolve, 0.0, 1.0)};
    if (material.base_color.a < 1) material.alpha_mode = AlphaMode::blend;
    // Illumination model 1 has no highlight. 0 is also what a material that names none gets.
    if (mtl.illum != 1) material.specular = color_of(mtl.specular);
    material.shininess = static_cast<float>(std::max(mtl.shininess, 1.0));
    material.emissive = color_of(mtl.emission);
    // The usual match between Blinn-Phong's exponent and a microfacet roughness.
    material.roughness =
        material.specular == glm::vec3(0) ? 0.9F : std::pow(2 / (material.shininess + 2), 0.25F);
    if (mtl.roughness > 0) material.roughness = static_cast<float>(mtl.roughness);
    material.metallic = static_cast<float>(mtl.metallic);
    add_base_map(definition);
    if (!file_.options.base_maps_only) add_lighting_maps(definition);
    return scene_.materials.size() - 1;
  }

  void finish() { queue_.finish(scene_.materials, file_); }

 private:
  [[nodiscard]] std::function<Image()> decoder(const Definition& definition,
                                               const std::string& name) const {
    return [&file = file_, folder = definition.folder, name] {
      const std::optional path = find_asset(folder, name, file.options);
      return decode_image(path ? read_file(*path, file.options) : file.read_asset(name),
                          file.options.limits, false);
    };
  }

  [[nodiscard]] TextureQueue::Request request(const Definition& definition,
                                              const std::string& name) const {
    return {.name = name,
            .key = (definition.folder / name).string(),
            .decode = decoder(definition, name),
            .options = {.ignore_alpha = true}};
  }

  void add_map(TextureQueue::Request request, const tinyobj::texture_option_t& option,
               TextureMap Material::*map) {
    if (option.clamp) request.options.wrap_u = request.options.wrap_v = Wrap::clamp;
    // -s and -o act on OBJ's coordinates, whose v runs upward.
    (scene_.materials.back().*map).transform =
        glm::mat3x2(glm::dmat3x2(option.scale[0], 0, 0, option.scale[1], option.origin_offset[0],
                                 1 - option.scale[1] - option.origin_offset[1]));
    queue_.add(std::move(request), scene_.materials.size() - 1, map);
  }

  void add_base_map(const Definition& definition) {
    const tinyobj::material_t& mtl = definition.mtl;
    const bool has_color = !mtl.diffuse_texname.empty();
    if (!has_color && mtl.alpha_texname.empty()) return;
    TextureQueue::Request base =
        request(definition, has_color ? mtl.diffuse_texname : mtl.alpha_texname);
    base.options.ignore_alpha = false;
    base.sets_alpha_mode = true;
    const bool mask_missing = !mtl.alpha_texname.empty() && has_color &&
                              !find_asset(definition.folder, mtl.alpha_texname, file_.options);
    if (mask_missing) {
      file_.warn("texture " + in_quotes(mtl.alpha_texname) + " is not found; drawing without it");
    } else if (!mtl.alpha_texname.empty()) {
      base.key += (has_color ? "\nmasked by " : "\nmask ") + mtl.alpha_texname;
      base.decode = [color = has_color ? base.decode : nullptr,
                     mask = decoder(definition, mtl.alpha_texname)] {
        return with_opacity(color ? color() : Image(), mask());
      };
    }
    add_map(std::move(base), has_color ? mtl.diffuse_texopt : mtl.alpha_texopt,
            &Material::base_map);
  }

  void add_lighting_maps(const Definition& definition) {
    const tinyobj::material_t& mtl = definition.mtl;
    Material& material = scene_.materials.back();
    if (!mtl.specular_texname.empty())
      add_map(request(definition, mtl.specular_texname), mtl.specular_texopt,
              &Material::specular_map);
    if (!mtl.emissive_texname.empty()) {
      if (material.emissive == glm::vec3(0)) material.emissive = glm::vec3(1);
      add_map(request(definition, mtl.emissive_texname), mtl.emissive_texopt,
              &Material::emissive_map);
    }
    if (!mtl.specular_highlight_texname.empty()) {
      TextureQueue::Request exponents = request(definition, mtl.specular_highlight_texname);
      exponents.encoding = Encoding::linear;
      add_map(std::move(exponents), mtl.specular_highlight_texopt, &Material::shininess_map);
    }
    const bool has_normals = !mtl.normal_texname.empty();
    if (!has_normals && mtl.bump_texname.empty()) return;
    const tinyobj::texture_option_t& option = has_normals ? mtl.normal_texopt : mtl.bump_texopt;
    TextureQueue::Request bumps =
        request(definition, has_normals ? mtl.normal_texname : mtl.bump_texname);
    bumps.key += "\nnormals";
    bumps.encoding = Encoding::linear;
    bumps.decode = [decode = bumps.decode] { return as_normal_map(decode()); };
    material.normal_scale = static_cast<float>(option.bump_multiplier);
    add_map(std::move(bumps), option, &Material::normal_map);
  }

  const ModelFile& file_;
  Scene& scene_;
  TextureQueue queue_;
};

}  // namespace

std::vector<std::optional<std::size_t>> add_obj_materials(const CleanObj& obj,
                                                          const ModelFile& file, Scene& scene) {
  Definitions definitions;
  const bool complete = read_libraries(obj, file, definitions);
  Converter converter(file, scene);
  std::map<std::string, std::optional<std::size_t>> added;
  std::vector<std::optional<std::size_t>> of_parts;
  for (const ObjPart& part : obj.parts) {
    const auto [entry, is_new] = added.try_emplace(part.material);
    if (is_new && !part.material.empty()) {
      if (const auto found = definitions.find(part.material); found != definitions.end()) {
        entry->second = converter.add(found->second);
      } else if (complete) {
        file.warn("material " + in_quotes(part.material) + " is not defined; drawing it grey");
      }
    }
    of_parts.push_back(entry->second);
  }
  converter.finish();
  return of_parts;
}

}  // namespace weft::detail
