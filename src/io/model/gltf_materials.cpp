#include "io/model/gltf_materials.h"

#include <cmath>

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

std::size_t GltfMaterials::use(int index) {
  const auto [entry, is_new] = places_.try_emplace(index, materials_.size());
  if (is_new)
    convert(index < 0 ? tinygltf::Material()
                      : item(document_.model().materials, index, "material"));
  return entry->second;
}

void GltfMaterials::convert(const tinygltf::Material& source) {
  Material& material = materials_.emplace_back();
  const tinygltf::PbrMetallicRoughness& pbr = source.pbrMetallicRoughness;
  material.base_color = vector_or(pbr.baseColorFactor, glm::vec4(1));
  material.double_sided = source.doubleSided;
  material.unlit = source.extensions.contains("KHR_materials_unlit");
  material.alpha_cutoff = static_cast<float>(source.alphaCutoff);
  if (source.alphaMode == "MASK") material.alpha_mode = AlphaMode::cutout;
  if (source.alphaMode == "BLEND") material.alpha_mode = AlphaMode::blend;
  add_map(reference(pbr.baseColorTexture), &Material::base_map, Encoding::srgb);
}

void GltfMaterials::add_map(const Reference& reference, TextureMap Material::*map,
                            Encoding encoding) {
  if (reference.texture < 0) return;
  const tinygltf::Model& model = document_.model();
  const tinygltf::Texture& texture = item(model.textures, reference.texture, "texture");
  const int webp = index_in(member(extension(texture.extensions, "EXT_texture_webp"), "source"));
  const int image = webp >= 0 ? webp : texture.source;
  if (image < 0)
    return document_.file().warn("texture " + std::to_string(reference.texture) +
                                 " has no image that Weft reads; drawing without it");
  const tinygltf::Sampler sampler =
      texture.sampler < 0 ? tinygltf::Sampler() : item(model.samplers, texture.sampler, "sampler");

  Material& material = materials_.back();
  material.*map = {
      .sampling = sampling_of(sampler),
      .transform = transform_of(reference.transform),
      .use_second_uvs = number(member(reference.transform, "texCoord"), reference.uv_set) > 0};
  const bool keeps_alpha = map == &Material::base_map && material.alpha_mode != AlphaMode::opaque;
  queue_.add({.name = document_.image_name(image),
              .key = std::to_string(image),
              .decode = [this, image] { return document_.decode(image); },
              .encoding = encoding,
              .options = {.wrap_u = wrap_of(sampler.wrapS),
                          .wrap_v = wrap_of(sampler.wrapT),
                          .ignore_alpha = !keeps_alpha}},
             materials_.size() - 1, map);
}

std::vector<Material> GltfMaterials::finish() {
  queue_.finish(materials_, document_.file());
  return std::move(materials_);
}

}  // namespace weft::detail
