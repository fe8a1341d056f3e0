#pragma once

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

/// A material's texture, ready to be sampled.
struct BoundMap {
  const TextureMap* map;
  Sampler sampler;
  /// u and v, in texels.
  int slot;
};

/// How one material is shaded in this frame, and which attributes that needs.
struct Shader {
  const Material* material = nullptr;
  Shading shading = Shading::unlit;
  std::optional<BoundMap> base_map;
  AttributeSlot color;
  /// Position, then normal: for lighting at each pixel.
  AttributeSlot surface;
  /// The two parts of Reflected: for lighting at the corners.
  AttributeSlot light;
  int record_floats = 0;
  bool needs_derivatives = false;

  /// Every pixel gets the same colour, so nothing is interpolated.
  [[nodiscard]] bool constant() const { return !base_map && !color && !surface && !light; }
};

/// All that shading needs to know of a frame.
class ShaderSet {
 public:
  void prepare(const Scene& scene, const DrawList& draw_list, const View& view,
               const RenderOptions& options, Isa isa);

  [[nodiscard]] const std::vector<Shader>& shaders() const { return shaders_; }
  [[nodiscard]] std::uint32_t shader_of(std::uint32_t draw) const { return shader_of_draw_[draw]; }
  [[nodiscard]] const SpanInterpolator& interpolator() const { return *interpolator_; }
  [[nodiscard]] const Lighting& lighting() const { return lighting_; }

 private:
  std::vector<Shader> shaders_;
  std::vector<std::uint32_t> shader_of_draw_;
  std::vector<std::uint32_t> shader_of_variant_;
  const SpanInterpolator* interpolator_ = nullptr;
  Lighting lighting_;
};

enum class ShaderOutput { color, alpha };

/// Shades a batch of one shader's pixels. For ShaderOutput::alpha, only the base colour's alpha
/// means anything afterwards.
using ShadeKernel = void(const ShaderSet& set, const Shader& shader, const Spans& spans, Isa isa,
                         ShaderOutput output, Colors& colors);
extern const PerIsa<ShadeKernel> shade_spans;

}  // namespace weft::detail
