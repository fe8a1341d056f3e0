#pragma once

// How each material is shaded in one pass, and where its attributes lie in a primitive's record.

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "pipeline/geometry/draw_list.h"
#include "pipeline/light/lighting.h"
#include "pipeline/light/screen_maps.h"
#include "raster/interpolator.h"
#include "texture/filter/sampler.h"

namespace weft::detail {

/// What a pass asks of every material.
struct ShadingRules {
  Overrides overrides{};
  Interpolator interpolator = Interpolator::perspective;
  float exposure = 1;
  /// Whether pbr surfaces, and other lit ones, go through the tone curve.
  bool tone_pbr = false;
  bool tone_others = false;
  /// For Pass::aovs.
  bool finds_unseen = false;
  /// The least alpha at which a blended surface counts, in a pass that keeps one surface a pixel.
  float solid_alpha = 0.5F;
  /// The pass's pixels for each pixel of the final picture, on each axis.
  float fineness = 1;
};

/// Where an attribute starts in a primitive's record, if it is there. Each of its components is one
/// group.
using AttributeSlot = std::optional<int>;

/// A material's texture, ready to be sampled.
struct BoundMap {
  const TextureMap* map;
  Sampler sampler;
  /// u and v, in texels.
  int slot;
  /// Another map has the same coordinates, and fills the slot.
  bool shares_slot;
  /// For a normal map, the length that its texels have before filtering shortens them.
  float unit_length = 1;
};

struct ShadingPlan {
  const Material* material = nullptr;
  Shading shading = Shading::unlit;
  std::array<std::optional<BoundMap>, kMapRoles> maps;
  /// No map from this role on is bound.
  int map_count = 0;
  /// Four components each.
  AttributeSlot color, tangent;
  /// Three components each. Either both are there or neither.
  AttributeSlot position, normal;
  /// Three components each, and both or neither: a Lobe's diffuse and specular light, where they
  /// are worked out at the corners.
  AttributeSlot corner_diffuse, corner_specular;
  /// One group each, the same over the primitive: its unit normal, the anchor's s and t, and its
  /// object's mean scale.
  AttributeSlot face, anchor_weights, scale;
  /// Set if the caller's shader is to run. The facing is one group.
  AttributeSlot varyings, facing;
  int record_floats = 0;
  bool needs_derivatives = false;
  bool tone_curve = false;
  /// The surface is unlit only because its mesh has no normals, so it still adds its emission.
  bool emits = false;
  /// Whether projectors paint the surface, and whether fog covers it.
  bool painted = false;
  bool fogged = false;
  /// The alpha test's threshold: the least alpha that counts where only one surface can show.
  float cutoff = 0;
  /// Which of pbr's further layers there are.
  bool sheen = false;
  bool clearcoat = false;
  bool transmits = false;
  /// The occlusion map is the red of the metallic-roughness map, and is not bound itself.
  bool occlusion_with_roughness = false;

  /// Every pixel gets the same colour, so nothing is interpolated.
  [[nodiscard]] bool constant() const {
    return map_count == 0 && !color && !position && !corner_diffuse && !varyings && !emits;
  }
};

/// The plans of a pass, and what they share.
class ShadingPlans {
 public:
  /// The lighting and the maps must outlive the pass.
  void prepare(const Scene& scene, const DrawList& draw_list, const Lighting& lighting,
               const ScreenMaps& screen, const ShadingRules& rules, Pass pass,
               const Execution& execution);

  [[nodiscard]] std::size_t size() const { return plans_.size(); }
  [[nodiscard]] const ShadingPlan& operator[](std::uint32_t index) const { return plans_[index]; }
  [[nodiscard]] std::uint32_t index_of(std::uint32_t draw) const { return plan_of_draw_[draw]; }
  [[nodiscard]] const SpanInterpolator& interpolator() const { return *interpolator_; }
  [[nodiscard]] const Lighting& lighting() const { return *lighting_; }
  [[nodiscard]] const ScreenMaps& screen() const { return screen_; }
  [[nodiscard]] float exposure() const { return rules_.exposure; }
  [[nodiscard]] float fineness() const { return rules_.fineness; }
  [[nodiscard]] const Execution& execution() const { return execution_; }

 private:
  std::vector<ShadingPlan> plans_;
  std::vector<std::uint32_t> plan_of_draw_;
  std::vector<std::uint32_t> plan_of_variant_;
  const SpanInterpolator* interpolator_ = nullptr;
  const Lighting* lighting_ = nullptr;
  ScreenMaps screen_;
  ShadingRules rules_;
  Execution execution_;
};

}  // namespace weft::detail
