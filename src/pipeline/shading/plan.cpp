#include "pipeline/shading/plan.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/access.h"
#include "pipeline/shading/fragments.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

constexpr std::uint32_t kNoPlan = std::numeric_limits<std::uint32_t>::max();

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

class Planner {
 public:
  Planner(const Material& material, const ShadingRules& rules, int interpolator_floats,
          const Execution& execution)
      : rules_(rules), execution_(execution) {
    plan_.material = &material;
    plan_.record_floats = interpolator_floats;
  }

  ShadingPlan make(Variant variant, const Lighting& lighting, Pass pass) {
    const Material& material = *plan_.material;
    if (pass == Pass::color || material.alpha_mode != AlphaMode::opaque) {
      bind(kBaseMap, material.base_map);
      if (variant.has_colors) plan_.color = add_slot(4);
      if (material.shader.shade) {
        check_varyings(material.shader);
        plan_.varyings = add_slot(material.shader.varyings);
        plan_.needs_derivatives = true;
      }
    }
    if (pass == Pass::color) {
      plan_.shading = variant.can_be_lit ? rules_.overrides.shading_of(material) : Shading::unlit;
      if (plan_.shading != Shading::unlit) add_lighting(material, lighting);
      if (lighting.fog || lighting.paints()) add_surface(lighting.paints(), lighting.paints());
    } else if (pass == Pass::surfaces) {
      add_surface(rules_.finds_unseen, rules_.finds_unseen);
      plan_.anchor_weights = add_slot(1);
    }
    return plan_;
  }

 private:
  int add_slot(int components) {
    return std::exchange(plan_.record_floats, group_at(plan_.record_floats, components));
  }

  void bind(MapRole role, const TextureMap& map) {
    if (map.texture.empty()) return;
    const Sampler sampler(Access::pyramid(map.texture), rules_.overrides.sampling_of(map.sampling),
                          execution_);
    plan_.needs_derivatives |= sampler.needs_derivatives();
    plan_.maps[role] = BoundMap{&map, sampler, add_slot(2)};
    plan_.map_count = std::max(plan_.map_count, role + 1);
  }

  void add_surface(bool face, bool derivatives) {
    if (!plan_.position) {
      plan_.position = add_slot(3);
      plan_.normal = add_slot(3);
    }
    if (face && !plan_.face) plan_.face = add_slot(1);
    plan_.needs_derivatives |= derivatives;
  }

  void add_lighting(const Material& material, const Lighting& lighting) {
    const bool pbr = plan_.shading == Shading::pbr;
    const bool at_corners = plan_.shading == Shading::flat || plan_.shading == Shading::gouraud;
    plan_.tone_curve = pbr ? rules_.tone_pbr : rules_.tone_others;
    if (material.emissive != glm::vec3(0.0F)) bind(kEmissiveMap, material.emissive_map);
    if (at_corners) {
      plan_.corner_diffuse = add_slot(3);
      plan_.corner_specular = add_slot(3);
    }
    if (!at_corners || lighting.varies_by_pixel())
      add_surface(lighting.varies_by_pixel(), !lighting.projectors.empty());
    if (at_corners) return;

    bind(kNormalMap, material.normal_map);
    if (plan_.maps[kNormalMap]) plan_.tangent = add_slot(4);
    bind(kOcclusionMap, material.occlusion_map);
    if (pbr) {
      bind(kMetallicRoughnessMap, material.metallic_roughness_map);
    } else if (material.specular != glm::vec3(0.0F)) {
      bind(kSpecularMap, material.specular_map);
      bind(kShininessMap, material.shininess_map);
    }
  }

  const ShadingRules& rules_;
  const Execution& execution_;
  ShadingPlan plan_;
};

}  // namespace

void ShadingPlans::prepare(const Scene& scene, const DrawList& draw_list, const Lighting& lighting,
                           const ShadingRules& rules, Pass pass, const Execution& execution) {
  execution_ = execution;
  interpolator_ = &span_interpolator(rules.interpolator);
  lighting_ = &lighting;
  exposure_ = rules.exposure;
  plans_.clear();
  plan_of_draw_.clear();
  plan_of_variant_.assign((scene.materials.size() + 1) * Variant::kCount, kNoPlan);
  for (std::size_t i = 0; i < scene.objects.size(); ++i) {
    const Draw& draw = draw_list.draws()[i];
    const Variant variant(draw.mesh->data());
    const std::size_t material = scene.objects[i].material.value_or(scene.materials.size());
    std::uint32_t& plan = plan_of_variant_[material * Variant::kCount + variant.index()];
    if (plan == kNoPlan) {
      plan = static_cast<std::uint32_t>(plans_.size());
      plans_.push_back(Planner(*draw.material, rules, interpolator_->record_floats, execution)
                           .make(variant, lighting, pass));
    }
    plan_of_draw_.push_back(plan);
    const MeshData& mesh = draw.mesh->data();
    const FragmentShader& own = draw.material->shader;
    if (own.shade && mesh.varyings.size() < mesh.positions.size() * own.varyings) {
      throw Error("object " + std::to_string(i) + " has fewer varyings than the " +
                  std::to_string(own.varyings) + " a vertex that its shader takes");
    }
  }
}

}  // namespace weft::detail
