#pragma once

// Which material an object has, and what a frame's options replace in it.

#include <optional>

#include "weft/scene.h"

namespace weft::detail {

/// For objects that name no material.
const Material& default_material();

/// Throws Error for a bad material index.
const Material& material_of(const Scene& scene, std::size_t object);

struct Overrides {
  /// If the mesh can be lit at all.
  [[nodiscard]] Shading shading_of(const Material& material) const {
    return material.shading == Shading::unlit ? Shading::unlit : shading.value_or(material.shading);
  }
  [[nodiscard]] Sampling sampling_of(Sampling own) const;

  std::optional<Shading> shading{};
  std::optional<Filter> filter{};
  std::optional<Kernel> kernel{};
};

/// What the scene's objects need of its lights, so that a frame prepares no more.
struct LightingNeeds {
  static LightingNeeds of(const Scene& scene, const Overrides& overrides);

  bool any_lit = false;
  bool any_pbr = false;
};

}  // namespace weft::detail
