#include "pipeline/shader.h"

#include <algorithm>
#include <limits>

#include "core/access.h"
#include "weft/error.h"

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

class ShaderMaker {
 public:
  ShaderMaker(const Material& material, const RenderOptions& options, int interpolator_floats,
              const Execution& execution)
      : options_(options), execution_(execution) {
    shader_.material = &material;
    shader_.record_floats = interpolator_floats;
  }

  Shader make(Variant variant, const Lighting& lighting, Pass pass) {
    const Material& material = *shader_.material;
    if (pass == Pass::color || material.alpha_mode != AlphaMode::opaque) {
      bind(kBaseMap, material.base_map);
      if (variant.has_colors) shader_.color = add_slot(4);
      if (material.shader.shade) {
        check_varyings(material.shader);
        shader_.varyings = add_slot(material.shader.varyings);
        shader_.needs_derivatives = true;
      }
    }
    if (pass == Pass::color) {
      shader_.shading = variant.can_be_lit ? shading_of(material, options_) : Shading::unlit;
      if (shader_.shading != Shading::unlit) add_lighting(material, lighting);
      if (lighting.fog || lighting.paints()) add_surface(lighting.paints(), lighting.paints());
    } else if (pass == Pass::surfaces) {
      add_surface(options_.outputs.unseen, options_.outputs.unseen);
      shader_.weights = add_slot(1);
    }
    return shader_;
  }

 private:
  int add_slot(int components) {
    shader_.record_floats += 4 * components;
    return shader_.record_floats - 4 * components;
  }

  void bind(MapRole role, const TextureMap& map) {
    if (map.texture.empty()) return;
    const Sampler sampler(Access::pyramid(map.texture), sampling_under(options_, map.sampling),
                          execution_);
    shader_.needs_derivatives |= sampler.needs_derivatives();
    shader_.maps[role] = BoundMap{&map, sampler, add_slot(2)};
    shader_.map_count = std::max(shader_.map_count, role + 1);
  }

  void add_surface(bool face, bool derivatives) {
    if (!shader_.surface) shader_.surface = add_slot(6);
    if (face && !shader_.face) shader_.face = add_slot(1);
    shader_.needs_derivatives |= derivatives;
  }

  void add_lighting(const Material& material, const Lighting& lighting) {
    const bool pbr = shader_.shading == Shading::pbr;
    const bool at_corners = shader_.shading == Shading::flat || shader_.shading == Shading::gouraud;
    shader_.tone_curve =
        options_.tone_curve.value_or(pbr && options_.format.type != ComponentType::f32);
    if (material.emissive != glm::vec3(0.0F)) bind(kEmissiveMap, material.emissive_map);
    if (at_corners) shader_.light = add_slot(6);
    if (!at_corners || lighting.varies_by_pixel())
      add_surface(lighting.varies_by_pixel(), !lighting.projectors.empty());
    if (at_corners) return;

    bind(kNormalMap, material.normal_map);
    if (shader_.maps[kNormalMap]) shader_.tangent = add_slot(4);
    bind(kOcclusionMap, material.occlusion_map);
    if (pbr) {
      bind(kMetallicRoughnessMap, material.metallic_roughness_map);
    } else if (material.specular != glm::vec3(0.0F)) {
      bind(kSpecularMap, material.specular_map);
      bind(kShininessMap, material.shininess_map);
    }
  }

  const RenderOptions& options_;
  const Execution& execution_;
  Shader shader_;
};

}  // namespace

void check_varyings(const FragmentShader& shader) {
  if (shader.varyings < 0 || shader.varyings > kMaxVaryings)
    throw Error("a shader must have from 0 to " + std::to_string(kMaxVaryings) + " varyings");
}

Sampling sampling_under(const RenderOptions& options, Sampling own) {
  if (options.filter) own = {*options.filter, own.kernel};
  own.kernel = options.kernel.value_or(own.kernel);
  return own;
}

void ShaderSet::prepare(const Scene& scene, const DrawList& draw_list, const Lighting& lighting,
                        const RenderOptions& options, Pass pass, const Execution& execution) {
  execution_ = execution;
  interpolator_ =
      &span_interpolator(pass == Pass::color ? options.interpolator : Interpolator::perspective);
  lighting_ = &lighting;
  exposure_ = options.exposure;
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
          ShaderMaker(*draw.material, options, interpolator_->record_floats, execution)
              .make(variant, lighting, pass));
    }
    shader_of_draw_.push_back(shader);
    const MeshData& mesh = draw.mesh->data();
    const FragmentShader& own = draw.material->shader;
    if (own.shade && mesh.varyings.size() < mesh.positions.size() * own.varyings) {
      throw Error("object " + std::to_string(i) + " has fewer varyings than the " +
                  std::to_string(own.varyings) + " a vertex that its shader takes");
    }
  }
}

}  // namespace weft::detail
