#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "pipeline/draw_list.h"
#include "pipeline/lighting.h"
#include "raster/interpolator.h"
#include "texture/sampler.h"

namespace weft::detail {

/// Where an attribute starts in a primitive's record: one group of four floats for each component.
using AttributeSlot = std::optional<int>;

enum MapRole {
  kBaseMap,
  kNormalMap,
  kEmissiveMap,
  kOcclusionMap,
  kMetallicRoughnessMap,
  kSpecularMap,
  kShininessMap,
  kMapRoles
};

/// A material's texture, ready to be sampled.
struct BoundMap {
  const TextureMap* map;
  Sampler sampler;
  /// u and v, in texels.
  int slot;
};

/// How one material is shaded in this pass, and which attributes that needs.
struct Shader {
  const Material* material = nullptr;
  Shading shading = Shading::unlit;
  std::array<std::optional<BoundMap>, kMapRoles> maps;
  /// No map from this role on is bound.
  int map_count = 0;
  AttributeSlot color;
  /// Position, then normal.
  AttributeSlot surface;
  AttributeSlot tangent;
  /// The two parts of Reflected, for lighting at the corners.
  AttributeSlot light;
  /// One group each, the same over the primitive: its unit normal, and the anchor's s and t.
  AttributeSlot face;
  AttributeSlot weights;
  /// Set if the caller's shader is to run.
  AttributeSlot varyings;
  int record_floats = 0;
  bool needs_derivatives = false;
  bool tone_curve = false;

  /// Every pixel gets the same colour, so nothing is interpolated.
  [[nodiscard]] bool constant() const {
    return map_count == 0 && !color && !surface && !light && !varyings;
  }
};

/// All that shading needs to know of a pass.
class ShaderSet {
 public:
  /// The lighting must outlive the pass.
  void prepare(const Scene& scene, const DrawList& draw_list, const Lighting& lighting,
               const RenderOptions& options, Pass pass, const Execution& execution);

  [[nodiscard]] const std::vector<Shader>& shaders() const { return shaders_; }
  [[nodiscard]] std::uint32_t shader_of(std::uint32_t draw) const { return shader_of_draw_[draw]; }
  [[nodiscard]] const SpanInterpolator& interpolator() const { return *interpolator_; }
  [[nodiscard]] const Lighting& lighting() const { return *lighting_; }
  [[nodiscard]] float exposure() const { return exposure_; }
  [[nodiscard]] const Execution& execution() const { return execution_; }

 private:
  std::vector<Shader> shaders_;
  std::vector<std::uint32_t> shader_of_draw_;
  std::vector<std::uint32_t> shader_of_variant_;
  const SpanInterpolator* interpolator_ = nullptr;
  const Lighting* lighting_ = nullptr;
  float exposure_ = 1;
  Execution execution_;
};

/// How a material is shaded under these options, if its mesh can be lit at all.
inline Shading shading_of(const Material& material, const RenderOptions& options) {
  return material.shading == Shading::unlit ? Shading::unlit
                                            : options.shading.value_or(material.shading);
}

/// Throws Error if the shader asks for a count of varyings that cannot be.
void check_varyings(const FragmentShader& shader);

Sampling sampling_under(const RenderOptions& options, Sampling own);

enum class ShaderOutput {
  color,
  /// Only the base colour's alpha.
  alpha,
  /// These three are for Pass::surfaces, and fill as many channels as their images have.
  normal,
  barycentrics,
  unseen,
};

/// Shades a batch of one shader's pixels.
using ShadeKernel = void(const ShaderSet& set, const Shader& shader, const Spans& spans, Isa isa,
                         ShaderOutput output, Colors& colors);
extern const PerIsa<ShadeKernel> shade_spans;

}  // namespace weft::detail
