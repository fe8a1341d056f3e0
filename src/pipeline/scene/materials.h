#pragma once

// Which material an object has, and what a frame's options replace in it.

#include <array>
#include <optional>

#include "weft/scene.h"

namespace weft::detail {

/// For objects that name no material.
const Material& default_material();

/// Throws Error for a bad material index.
const Material& material_of(const Scene& scene, std::size_t object);

/// Whether the material is blended with the colour already drawn, by its alpha.
inline bool blends(const Material& material) {
  return material.alpha_mode == AlphaMode::blend ||
         (material.state && material.state->blend != BlendMode::none);
}

inline BlendMode blend_mode(const Material& material) {
  return material.state ? material.state->blend : BlendMode::none;
}

enum MapRole {
  kBaseMap,
  kNormalMap,
  kEmissiveMap,
  kOcclusionMap,
  kMetallicRoughnessMap,
  kSpecularMap,
  kShininessMap,
  kSpecularWeightMap,
  kSpecularColorMap,
  kClearcoatMap,
  kClearcoatRoughnessMap,
  kClearcoatNormalMap,
  kSheenColorMap,
  kSheenRoughnessMap,
  kTransmissionMap,
  kThicknessMap,
  kMapRoles
};

/// By role.
inline constexpr std::array<TextureMap Material::*, kMapRoles> kMaterialMaps{
    &Material::base_map,
    &Material::normal_map,
    &Material::emissive_map,
    &Material::occlusion_map,
    &Material::metallic_roughness_map,
    &Material::specular_map,
    &Material::shininess_map,
    &Material::specular_weight_map,
    &Material::specular_color_map,
    &Material::clearcoat_map,
    &Material::clearcoat_roughness_map,
    &Material::clearcoat_normal_map,
    &Material::sheen_color_map,
    &Material::sheen_roughness_map,
    &Material::transmission_map,
    &Material::thickness_map};

struct Overrides {
  /// The material's shading, provided that the mesh can be lit at all.
  [[nodiscard]] Shading shading_of(const Material& material) const {
    return material.shading == Shading::unlit ? Shading::unlit : shading.value_or(material.shading);
  }
  [[nodiscard]] Sampling sampling_of(Sampling own) const;
  [[nodiscard]] bool transmits(const Material& material) const {
    return material.transmission > 0 && shading_of(material) == Shading::pbr;
  }

  std::optional<Shading> shading{};
  std::optional<Filter> filter{};
  std::optional<Kernel> kernel{};
};

/// What the scene's objects need of its lights, so that a frame prepares no more.
struct LightingNeeds {
  /// For a frame that makes colour, or Frame::unseen, or neither.
  static LightingNeeds of(const Scene& scene, const Overrides& overrides, bool color, bool unseen);

  bool any_lit = false;
  bool any_pbr = false;
  bool any_glass = false;
  bool projectors = false;
};

/// Whether two maps are read at the same coordinates, and with the same sampling.
inline bool lie_alike(const TextureMap& a, const TextureMap& b) {
  return a.transform == b.transform && a.use_second_uvs == b.use_second_uvs &&
         a.sampling.filter == b.sampling.filter && a.sampling.kernel == b.sampling.kernel &&
         a.sampling.pixelated == b.sampling.pixelated;
}

}  // namespace weft::detail
