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
  static constexpr std::size_t kCount = 8;

  explicit Variant(const ClusteredMesh& mesh)
      : has_colors(!mesh.data().colors.empty()),
        can_be_lit(mesh.data().topology == Topology::triangles || !mesh.data().normals.empty()),
        in_world(!mesh.in_clip_space()) {}
  [[nodiscard]] std::size_t index() const {
    return (has_colors ? 1 : 0) + (can_be_lit ? 2 : 0) + (in_world ? 4 : 0);
  }

  bool has_colors;
  bool can_be_lit;
  bool in_world;
};

/// Normal maps are often not quite of unit length. This is the lower quartile of the lengths of a
/// sample of texels.
float unit_length_of(const Pyramid& map, Isa isa) {
  constexpr int kCount = 32;
  Footprints at;
  for (int i = 0; i < kCount; ++i) {
    const float fraction = (static_cast<float>(i) + 0.5F) / kCount;
    at.u[i] = fraction * static_cast<float>(map.size().width);
    at.v[i] = glm::fract(static_cast<float>(i) * 0.618034F) * static_cast<float>(map.size().height);
  }
  Colors texels;
  Sampler(map, {Filter::point}, {.isa = isa}).sample(at, kCount, texels);
  std::array<float, kCount> lengths{};
  for (int i = 0; i < kCount; ++i)
    lengths[i] = std::min(
        1.0F, glm::length(glm::vec3(texels[0][i], texels[1][i], texels[2][i]) * 2.0F - 1.0F));
  std::nth_element(lengths.begin(), lengths.begin() + kCount / 4, lengths.end());
  return lengths[kCount / 4];
}

bool is_one_lookup(const TextureMap& a, const TextureMap& b) {
  return !a.texture.empty() && !b.texture.empty() &&
         &Access::pyramid(a.texture) == &Access::pyramid(b.texture) && lie_alike(a, b);
}

bool have_same_footprints(const BoundMap& a, const TextureMap& map, const Sampler& sampler) {
  const Pyramid& first = a.sampler.pyramid();
  const Pyramid& second = sampler.pyramid();
  return a.map->transform == map.transform && a.map->use_second_uvs == map.use_second_uvs &&
         a.map->sampling.pixelated == map.sampling.pixelated &&
         a.sampler.needs_derivatives() == sampler.needs_derivatives() &&
         first.size() == second.size() && first.options().wrap_u == second.options().wrap_u &&
         first.options().wrap_v == second.options().wrap_v;
}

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
    plan_.cutoff =
        material.alpha_mode == AlphaMode::cutout ? material.alpha_cutoff : rules_.solid_alpha;
    if (makes_color(pass) || material.alpha_mode != AlphaMode::opaque || blends(material)) {
      bind(kBaseMap);
      if (variant.has_colors) plan_.color = add_slot(4);
      if (material.shader.shade) {
        check_varyings(material.shader);
        plan_.varyings = add_slot(material.shader.varyings);
        plan_.facing = add_slot(1);
        plan_.needs_derivatives = true;
      }
    }
    if (makes_color(pass)) {
      plan_.shading = variant.can_be_lit ? rules_.overrides.shading_of(material) : Shading::unlit;
      if (plan_.shading != Shading::unlit) add_lighting(material, lighting);
      plan_.emits = plan_.shading != rules_.overrides.shading_of(material) &&
                    material.emissive != glm::vec3(0.0F);
      if (plan_.emits) bind(kEmissiveMap);
      plan_.painted = variant.in_world && lighting.paints();
      plan_.fogged = variant.in_world && lighting.fog;
      if (plan_.fogged || plan_.painted) add_surface(plan_.painted, plan_.painted);
    } else if (pass == Pass::aovs) {
      add_surface(rules_.finds_unseen, rules_.finds_unseen);
      plan_.anchor_weights = add_slot(1);
    }
    return plan_;
  }

 private:
  int add_slot(int components) {
    return std::exchange(plan_.record_floats, group_at(plan_.record_floats, components));
  }

  void bind(MapRole role) {
    const TextureMap& map = plan_.material->*kMaterialMaps[role];
    if (map.texture.empty()) return;
    const Sampler sampler(Access::pyramid(map.texture), rules_.overrides.sampling_of(map.sampling),
                          execution_);
    plan_.needs_derivatives |= sampler.needs_derivatives();
    const auto twin = std::ranges::find_if(plan_.maps, [&](const auto& other) {
      return other && have_same_footprints(*other, map, sampler);
    });
    const bool shares = twin != plan_.maps.end();
    plan_.maps[role] = BoundMap{&map, sampler, shares ? (*twin)->slot : add_slot(2), shares};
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
    if (material.emissive != glm::vec3(0.0F)) bind(kEmissiveMap);
    if (at_corners) {
      plan_.corner_diffuse = add_slot(3);
      plan_.corner_specular = add_slot(3);
    }
    if (!at_corners || lighting.varies_by_pixel())
      add_surface(lighting.varies_by_pixel(), !lighting.projectors.empty());
    if (at_corners) return;

    bind(kNormalMap);
    plan_.occlusion_with_roughness =
        pbr && is_one_lookup(material.occlusion_map, material.metallic_roughness_map);
    if (!plan_.occlusion_with_roughness) bind(kOcclusionMap);
    if (pbr) {
      add_pbr(material);
    } else if (material.specular != glm::vec3(0.0F)) {
      bind(kSpecularMap);
      bind(kShininessMap);
    }
    // A highlight is widened by how much the normal varies within a pixel.
    const bool highlights = pbr || material.specular != glm::vec3(0.0F);
    plan_.needs_derivatives |= highlights;
    for (const MapRole role : {kNormalMap, kClearcoatNormalMap}) {
      std::optional<BoundMap>& map = plan_.maps[role];
      if (map && !plan_.tangent) plan_.tangent = add_slot(4);
      if (map && highlights)
        map->unit_length = unit_length_of(map->sampler.pyramid(), execution_.isa);
    }
  }

  void add_pbr(const Material& material) {
    plan_.sheen = material.sheen_color != glm::vec3(0.0F);
    plan_.clearcoat = material.clearcoat > 0;
    plan_.transmits = material.transmission > 0;
    const auto bind_if = [&](bool used, std::initializer_list<MapRole> roles) {
      for (const MapRole role : roles) {
        if (used) bind(role);
      }
    };
    bind_if(true, {kMetallicRoughnessMap, kSpecularWeightMap, kSpecularColorMap});
    bind_if(plan_.sheen, {kSheenColorMap, kSheenRoughnessMap});
    bind_if(plan_.clearcoat, {kClearcoatMap, kClearcoatRoughnessMap, kClearcoatNormalMap});
    bind_if(plan_.transmits, {kTransmissionMap, kThicknessMap});
    if (plan_.transmits) plan_.scale = add_slot(1);
  }

  const ShadingRules& rules_;
  const Execution& execution_;
  ShadingPlan plan_;
};

}  // namespace

void ShadingPlans::prepare(const Scene& scene, const DrawList& draw_list, const Lighting& lighting,
                           const ScreenMaps& screen, const ShadingRules& rules, Pass pass,
                           const Execution& execution) {
  execution_ = execution;
  interpolator_ = &span_interpolator(rules.interpolator);
  lighting_ = &lighting;
  screen_ = screen;
  rules_ = rules;
  plans_.clear();
  plan_of_draw_.clear();
  plan_of_variant_.assign((scene.materials.size() + 1) * Variant::kCount, kNoPlan);
  for (std::size_t i = 0; i < scene.objects.size(); ++i) {
    const Draw& draw = draw_list.draws()[i];
    const Variant variant(*draw.mesh);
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
