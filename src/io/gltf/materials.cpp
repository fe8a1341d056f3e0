#include "io/gltf/materials.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/model/derived_maps.h"

namespace weft::detail {
namespace {

Wrap wrap_of(int mode) {
  if (mode == TINYGLTF_TEXTURE_WRAP_CLAMP_TO_EDGE) return Wrap::clamp;
  return mode == TINYGLTF_TEXTURE_WRAP_MIRRORED_REPEAT ? Wrap::mirror : Wrap::repeat;
}

Sampling sampling_of(const tinygltf::Sampler& sampler) {
  const bool pixelated = sampler.magFilter == TINYGLTF_TEXTURE_FILTER_NEAREST;
  if (sampler.minFilter == TINYGLTF_TEXTURE_FILTER_NEAREST && pixelated)
    return {.filter = Filter::point};
  const bool base_only = sampler.minFilter == TINYGLTF_TEXTURE_FILTER_NEAREST ||
                         sampler.minFilter == TINYGLTF_TEXTURE_FILTER_LINEAR;
  return {.filter = base_only ? Filter::bilinear : Filter::trilinear, .pixelated = pixelated};
}

/// KHR_texture_transform: scale, then rotate, then offset.
glm::mat3x2 transform_of(const tinygltf::Value& settings) {
  const glm::vec2 scale = vector_or(numbers(member(settings, "scale")), glm::vec2(1));
  const auto angle = static_cast<float>(number(member(settings, "rotation"), 0));
  return {glm::vec2(std::cos(angle), -std::sin(angle)) * scale.x,
          glm::vec2(std::sin(angle), std::cos(angle)) * scale.y,
          vector_or(numbers(member(settings, "offset")), glm::vec2(0))};
}

}  // namespace

template <class Info>
GltfMaterials::Reference GltfMaterials::reference(const Info& info) {
  return {info.index, info.texCoord, extension(info.extensions, "KHR_texture_transform")};
}

GltfMaterials::Reference GltfMaterials::reference(const tinygltf::Value& info) {
  return {index_in(member(info, "index")), index_in(member(info, "texCoord")),
          member(member(info, "extensions"), "KHR_texture_transform")};
}

int GltfMaterials::Reference::set() const {
  const int replaced = index_in(member(transform, "texCoord"));
  return replaced >= 0 ? replaced : std::max(uv_set, 0);
}

std::size_t GltfMaterials::use(int index) {
  const auto [entry, is_new] = places_.try_emplace(index, materials_.size());
  if (is_new)
    convert(index < 0 ? tinygltf::Material()
                      : item(document_.model().materials, index, "material"));
  return entry->second;
}

void GltfMaterials::convert(const tinygltf::Material& source) {
  Material& material = materials_.emplace_back();
  uv_sets_.push_back({0, 1});
  slots_taken_ = {};
  const tinygltf::PbrMetallicRoughness& pbr = source.pbrMetallicRoughness;
  material.base_color = vector_or(pbr.baseColorFactor, glm::vec4(1));
  material.double_sided = source.doubleSided;
  material.shading =
      source.extensions.contains("KHR_materials_unlit") ? Shading::unlit : Shading::pbr;
  material.metallic = static_cast<float>(pbr.metallicFactor);
  material.roughness = static_cast<float>(pbr.roughnessFactor);
  material.normal_scale = static_cast<float>(source.normalTexture.scale);
  material.occlusion_strength = static_cast<float>(source.occlusionTexture.strength);
  const double glow = number(
      member(extension(source.extensions, "KHR_materials_emissive_strength"), "emissiveStrength"),
      1);
  material.emissive = vector_or(source.emissiveFactor, glm::dvec3(0)) * glow;
  material.alpha_cutoff = static_cast<float>(source.alphaCutoff);
  if (source.alphaMode == "MASK" && source.alphaCutoff > 0) material.alpha_mode = AlphaMode::cutout;
  if (source.alphaMode == "BLEND") material.alpha_mode = AlphaMode::blend;
  if (const tinygltf::Value& older =
          extension(source.extensions, "KHR_materials_pbrSpecularGlossiness");
      older.IsObject()) {
    convert_specular_glossiness(older);
  } else {
    add_map(reference(pbr.baseColorTexture), &Material::base_map, Encoding::srgb);
    add_map(reference(pbr.metallicRoughnessTexture), &Material::metallic_roughness_map,
            Encoding::linear);
  }
  add_map(reference(source.normalTexture), &Material::normal_map, Encoding::linear);
  add_map(reference(source.occlusionTexture), &Material::occlusion_map, Encoding::linear);
  add_map(reference(source.emissiveTexture), &Material::emissive_map, Encoding::srgb);

  convert_layers(source.extensions);

  // For the older kinds of shading: a highlight of about the same width, and none for a matt
  // surface.
  const float roughness =
      pbr.metallicRoughnessTexture.index >= 0 ? material.roughness / 2 : material.roughness;
  material.shininess = 2 / std::pow(std::clamp(roughness, 0.2F, 0.9F), 4.0F) - 2;
  material.specular = glm::vec3(0.5F * std::clamp(1 - roughness, 0.0F, 1.0F));
}

void GltfMaterials::convert_layers(const tinygltf::ExtensionMap& extensions) {
  Material& material = materials_.back();
  const tinygltf::Value* source = nullptr;
  const auto open = [&](const std::string& name) {
    source = &extension(extensions, "KHR_materials_" + name);
  };
  const auto read = [&](const std::string& key, float& value) {
    value = static_cast<float>(number(member(*source, key), value));
  };
  const auto scalar = [&](const std::string& name, float& factor, TextureMap Material::*map) {
    read(name + "Factor", factor);
    add_map(reference(member(*source, name + "Texture")), map, Encoding::linear);
  };
  const auto color = [&](const std::string& name, glm::vec3& factor, TextureMap Material::*map) {
    factor = vector_or(numbers(member(*source, name + "Factor")), factor);
    add_map(reference(member(*source, name + "Texture")), map, Encoding::srgb);
  };
  open("ior");
  read("ior", material.ior);
  open("specular");
  scalar("specular", material.specular_weight, &Material::specular_weight_map);
  color("specularColor", material.specular_color, &Material::specular_color_map);
  open("clearcoat");
  scalar("clearcoat", material.clearcoat, &Material::clearcoat_map);
  scalar("clearcoatRoughness", material.clearcoat_roughness, &Material::clearcoat_roughness_map);
  source = &member(*source, "clearcoatNormalTexture");
  add_map(reference(*source), &Material::clearcoat_normal_map, Encoding::linear);
  read("scale", material.clearcoat_normal_scale);
  open("sheen");
  color("sheenColor", material.sheen_color, &Material::sheen_color_map);
  scalar("sheenRoughness", material.sheen_roughness, &Material::sheen_roughness_map);
  open("transmission");
  scalar("transmission", material.transmission, &Material::transmission_map);
  open("volume");
  scalar("thickness", material.thickness, &Material::thickness_map);
  material.attenuation_color =
      vector_or(numbers(member(*source, "attenuationColor")), glm::vec3(1));
  if (const double distance = number(member(*source, "attenuationDistance"), 0); distance > 0)
    material.attenuation_distance = static_cast<float>(distance);
}

void GltfMaterials::convert_specular_glossiness(const tinygltf::Value& source) {
  Material& material = materials_.back();
  const SpecularGlossiness factors{
      vector_or(numbers(member(source, "diffuseFactor")), glm::vec4(1)),
      vector_or(numbers(member(source, "specularFactor")), glm::vec3(1)),
      static_cast<float>(number(member(source, "glossinessFactor"), 1))};
  const Reference diffuse = reference(member(source, "diffuseTexture"));
  const Reference specular = reference(member(source, "specularGlossinessTexture"));
  const std::array images{image_of(diffuse), image_of(specular)};
  const bool mapped = images[0] >= 0 || images[1] >= 0;
  material.base_color = mapped ? glm::vec4(1) : factors.base_color();
  material.metallic = mapped ? 1 : factors.metallic();
  material.roughness = mapped ? 1 : 1 - factors.glossiness;
  if (!mapped) return;
  if (images[0] >= 0 && images[1] >= 0 &&
      (diffuse.set() != specular.set() ||
       transform_of(diffuse.transform) != transform_of(specular.transform))) {
    // The maps lie differently, so they cannot be baked into one. With an index of refraction of 0
    // a dielectric reflects all of its specular colour, which is the same model.
    material.base_color = factors.diffuse;
    material.metallic = material.ior = 0;
    material.specular_color = factors.specular;
    add_map(diffuse, &Material::base_map, Encoding::srgb);
    add_map(specular, &Material::specular_color_map, Encoding::srgb);
    add_map(specular, &Material::metallic_roughness_map, Encoding::linear,
            [this, factors, images] { return factors.roughness_map(document_.decode(images[1])); });
    return;
  }
  const auto decoded = [this, images](int k) {
    return images[k] >= 0 ? document_.decode(images[k]) : Image();
  };
  const Reference& place = images[0] >= 0 ? diffuse : specular;
  add_map(place, &Material::base_map, Encoding::srgb,
          [=] { return factors.base_map(decoded(0), decoded(1)); });
  add_map(place, &Material::metallic_roughness_map, Encoding::linear,
          [=] { return factors.metallic_roughness_map(decoded(0), decoded(1)); });
}

int GltfMaterials::image_of(const Reference& reference) {
  if (reference.texture < 0) return -1;
  const tinygltf::Texture& texture = item(document_.model().textures, reference.texture, "texture");
  const auto source_in = [&](const char* name) {
    return index_in(member(extension(texture.extensions, name), "source"));
  };
  for (const int image :
       {source_in("EXT_texture_webp"), texture.source, source_in("EXT_texture_avif")}) {
    if (image >= 0) return image;
  }
  if (source_in("KHR_texture_basisu") >= 0) {
    warnings_.insert(
        "its textures are KTX2, which Weft does not read; drawing without them. To convert "
        "them, run: gltf-transform ktxdecompress IN.glb OUT.glb");
  } else {
    warnings_.insert("texture " + std::to_string(reference.texture) +
                     " has no image that Weft reads; drawing without it");
  }
  return -1;
}

bool GltfMaterials::uses_second_uvs(const Reference& reference) {
  const int set = reference.set();
  UvSets& sets = uv_sets_.back();
  for (const int slot : {0, 1}) {
    if (sets[slot] != set) continue;
    slots_taken_[slot] = true;
    return slot == 1;
  }
  // A set keeps its usual slot if it can.
  for (const int slot : {set == 0 ? 0 : 1, set == 0 ? 1 : 0}) {
    if (std::exchange(slots_taken_[slot], true)) continue;
    sets[slot] = set;
    return slot == 1;
  }
  warnings_.insert(
      "a material uses more than two sets of texture coordinates; drawing its other maps with the "
      "first");
  return false;
}

void GltfMaterials::add_map(const Reference& reference, TextureMap Material::*map,
                            Encoding encoding, const std::function<Image()>& derive) {
  const bool unlit =
      document_.file().options.base_maps_only || materials_.back().shading == Shading::unlit;
  const int image = unlit && map != &Material::base_map ? -1 : image_of(reference);
  if (image < 0) return;
  const tinygltf::Model& model = document_.model();
  const tinygltf::Texture& texture = model.textures[reference.texture];
  const tinygltf::Sampler sampler =
      texture.sampler < 0 ? tinygltf::Sampler() : item(model.samplers, texture.sampler, "sampler");

  Material& material = materials_.back();
  material.*map = {.sampling = sampling_of(sampler),
                   .transform = transform_of(reference.transform),
                   .use_second_uvs = uses_second_uvs(reference)};
  const bool keeps_alpha =
      (map == &Material::base_map && material.alpha_mode != AlphaMode::opaque) ||
      map == &Material::specular_weight_map || map == &Material::sheen_roughness_map;
  queue_.add(
      {.name = document_.image_name(image),
       .key = derive ? "material " + std::to_string(materials_.size()) : std::to_string(image),
       .decode = derive ? derive : [this, image] { return document_.decode(image); },
       .encoding = encoding,
       .options = {.wrap_u = wrap_of(sampler.wrapS),
                   .wrap_v = wrap_of(sampler.wrapT),
                   .ignore_alpha = !keeps_alpha}},
      materials_.size() - 1, map);
}

std::vector<Material> GltfMaterials::finish() {
  for (const std::string& warning : warnings_) document_.file().warn(warning);
  queue_.finish(materials_, document_.file());
  return std::move(materials_);
}

}  // namespace weft::detail
