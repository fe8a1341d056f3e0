#include "pipeline/shader.h"

#include <limits>

#include "core/access.h"

namespace weft::detail {
namespace {

constexpr std::uint32_t kNoShader = std::numeric_limits<std::uint32_t>::max();

/// What a mesh changes about the way that its material is shaded.
struct Variant {
  static constexpr std::size_t kCount = 4;

  explicit Variant(const MeshData& mesh)
      : has_colors(!mesh.colors.empty()),
        can_be_lit(mesh.topology == Topology::triangles || !mesh.normals.empty()) {}
  [[nodiscard]] std::size_t index() const { return (has_colors ? 1 : 0) + (can_be_lit ? 2 : 0); }

  bool has_colors;
  bool can_be_lit;
};

Shader make_shader(const Material& material, Variant variant, const RenderOptions& options,
                   int interpolator_floats, Isa isa) {
  Shader shader;
  shader.material = &material;
  shader.shading = material.unlit || !variant.can_be_lit ? Shading::unlit
                                                         : options.shading.value_or(Shading::phong);
  shader.record_floats = interpolator_floats;
  const auto add_slot = [&](int components) {
    shader.record_floats += 4 * components;
    return shader.record_floats - 4 * components;
  };
  const auto bind = [&](const TextureMap& map) -> std::optional<BoundMap> {
    if (map.texture.empty()) return {};
    Sampling sampling = map.sampling;
    if (options.filter) sampling = {.filter = *options.filter};
    sampling.kernel = options.kernel.value_or(sampling.kernel);
    const Sampler sampler(Access::pyramid(map.texture), sampling, isa);
    shader.needs_derivatives |= sampler.needs_derivatives();
    return BoundMap{&map, sampler, add_slot(2)};
  };

  shader.base_map = bind(material.base_map);
  if (variant.has_colors) shader.color = add_slot(4);
  if (shader.shading == Shading::phong) shader.surface = add_slot(6);
  if (shader.shading == Shading::flat || shader.shading == Shading::gouraud)
    shader.light = add_slot(6);
  return shader;
}

}  // namespace

void ShaderSet::prepare(const Scene& scene, const DrawList& draw_list, const View& view,
                        const RenderOptions& options, Isa isa) {
  interpolator_ = &span_interpolator(options.interpolator);
  lighting_ = Lighting(scene, view);
  shaders_.clear();
  shader_of_draw_.clear();
  shader_of_variant_.assign((scene.materials.size() + 1) * Variant::kCount, kNoShader);
  for (std::size_t i = 0; i < scene.objects.size(); ++i) {
    const Draw& draw = draw_list.draws()[i];
    const Variant variant(draw.mesh->data());
    const std::size_t material = scene.objects[i].material.value_or(scene.materials.size());
    std::uint32_t& shader = shader_of_variant_[material * Variant::kCount + variant.index()];
    if (shader == kNoShader) {
      shader = static_cast<std::uint32_t>(shaders_.size());
      shaders_.push_back(
          make_shader(*draw.material, variant, options, interpolator_->record_floats, isa));
    }
    shader_of_draw_.push_back(shader);
  }
}

}  // namespace weft::detail
