#include "pipeline/scene/materials.h"

#include <string>

#include "weft/error.h"

namespace weft::detail {

const Material& default_material() {
  static const Material material{.base_color = {0.8F, 0.8F, 0.8F, 1.0F}};
  return material;
}

const Material& material_of(const Scene& scene, std::size_t object) {
  const std::optional<std::size_t> index = scene.objects[object].material;
  if (!index) return default_material();
  if (*index < scene.materials.size()) return scene.materials[*index];
  throw Error("object " + std::to_string(object) + " uses material " + std::to_string(*index) +
              ", but the scene has " + std::to_string(scene.materials.size()));
}

Sampling Overrides::sampling_of(Sampling own) const {
  if (filter) own = {*filter, own.kernel};
  own.kernel = kernel.value_or(own.kernel);
  return own;
}

LightingNeeds LightingNeeds::of(const Scene& scene, const Overrides& overrides, bool color,
                                bool unseen) {
  LightingNeeds needs{.any_lit = color && scene.ground, .projectors = color || unseen};
  for (std::size_t i = 0; color && i < scene.objects.size(); ++i) {
    const Material& material = material_of(scene, i);
    needs.any_lit |= overrides.shading_of(material) != Shading::unlit;
    needs.any_pbr |= overrides.shading_of(material) == Shading::pbr;
    needs.any_glass |= overrides.transmits(material);
  }
  return needs;
}

}  // namespace weft::detail
