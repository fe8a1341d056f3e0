// From a material's numbers and maps to the lobes of a batch.

#if defined(WEFT_PIPELINE_SHADING_LOBES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_PIPELINE_SHADING_LOBES_INL_H
#undef WEFT_PIPELINE_SHADING_LOBES_INL_H
#else
#define WEFT_PIPELINE_SHADING_LOBES_INL_H
#endif

#include "pipeline/shading/batch-inl.h"
#include "texture/filter/footprint-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// Finds the variance of the slope within each pixel, as it adds to GGX's alpha^2. This is the part
/// that comes from the mesh's curvature (Tokuyoshi and Kaplanyan, 2019). The normals must not be of
/// unit length yet.
inline void find_normal_variance(const ShadingBatch& batch, const SurfacePoints& points,
                                 Floats& variance) {
  for (int i = 0; i < batch.count(); i += kLanes) {
    with_groups<3>(batch.spans, i, *batch.plan.normal, [&](const auto& n) WEFT_LAMBDA {
      Float sum = splat(0);
      for (int axis = 0; axis < 3; ++axis) {
        const Float dx = attribute_dx(n[axis], batch.weights, i);
        const Float dy = attribute_dy(n[axis], batch.weights, i);
        sum = hn::MulAdd(dx, dx, hn::MulAdd(dy, dy, sum));
      }
      const Vec3 normal = load(points.normal, i);
      store(sum * splat(0.5F) / dot(normal, normal), &variance[i]);
    });
  }
}

/// Bends the lobe's normals by a normal map. Where the map is minified, filtering shortens its
/// normals by as much as they varied (Toksvig, 2005). That variance is added to `variance`, unless
/// it is null.
inline void apply_normal_map(const ShadingBatch& batch, MapRole role, float scale,
                             const SurfacePoints& points, Floats* variance, Lobe& lobe) {
  Colors texels;
  lobe.bumped = sample_map(batch, role, texels);
  if (!lobe.bumped) return;
  const BoundMap& map = *batch.plan.maps[role];
  for (int i = 0; i < batch.count(); i += kLanes) {
    const Vec3 normal = load(points.normal, i);
    const Vec3 rough = vector_at(batch, *batch.plan.tangent, i);
    const Vec3 tangent = normalize(add_scaled(normal, hn::Neg(dot(normal, rough)), rough));
    const Vec3 texel = add_scaled(rgb_of(load(texels, i)), splat(2), grey(splat(-1)));
    const Float sideways =
        texel.y * splat(scale) *
        hn::CopySign(splat(1), value_at(batch, group_at(*batch.plan.tangent, 3), i));
    store(normalize(add_scaled(tangent, texel.x * splat(scale),
                               add_scaled(cross(normal, tangent), sideways, normal * texel.z))),
          lobe.bent, i);
    if (variance == nullptr || !map.sampler.needs_derivatives()) continue;
    const Float lost =
        hn::Max(hn::NegMulAdd(dot(texel, texel),
                              splat(1 / (map.unit_length * map.unit_length + 1e-6F)), splat(1)),
                splat(0));
    const Float minified =
        clamp(longer_side_squared(batch.footprints.at, i) * splat(2) - splat(1), 0, 1);
    store(hn::MulAdd(lost * minified, splat(scale * scale), load(&(*variance)[i])),
          &(*variance)[i]);
  }
}

/// Specular antialiasing: widens a highlight that is narrower than the pixel's spread of normals,
/// which would sparkle. A highlight that is far wider is left exactly as it is.
inline void antialias_specular(const Floats& variance, int count, Lobe& lobe) {
  constexpr float kMostAdded = 0.2F;
  for (int i = 0; i < count; i += kLanes) {
    const Float own = load(&lobe.sharpness[i]);
    const bool ggx = lobe.model == Lobe::Model::ggx;
    const Float alpha2 = ggx ? own * own * own * own : splat(2) / (own + splat(2));
    const Float added =
        clamp(hn::NegMulAdd(alpha2, splat(0.125F), load(&variance[i])), 0, kMostAdded);
    const Mask widens = added > splat(0);
    if (!any(widens)) continue;
    const Float wider = hn::Min(alpha2 + added, splat(1));
    store(select(widens, ggx ? hn::Sqrt(hn::Sqrt(wider)) : splat(2) / wider - splat(2), own),
          &lobe.sharpness[i]);
    // Blinn-Phong's peak does not fall by itself as it spreads.
    if (!ggx) store(load(lobe.color, i) * select(widens, alpha2 / wider, splat(1)), lobe.color, i);
  }
}

inline void find_blinn_phong(const ShadingBatch& batch, Lobe& lobe) {
  lobe.set_blinn_phong(batch.material(), batch.count());
  if (batch.plan.maps[kSpecularMap])
    find_color(batch, batch.material().specular, kSpecularMap, lobe.color);
  Colors texels;
  if (!sample_map(batch, kShininessMap, texels)) return;
  for (int i = 0; i < batch.count(); i += kLanes)
    store(hn::Max(load(&lobe.sharpness[i]) * load(&texels[0][i]), splat(1)), &lobe.sharpness[i]);
}

/// glTF mixes a metal with a dielectric. Their highlights have one shape, so they are one lobe.
/// `base` is not premultiplied, and is left with only the dielectric's part. `texels` gets the
/// texels of the metallic-roughness map.
inline void find_ggx(const ShadingBatch& batch, Colors& base, Colors& texels, Lobe& lobe) {
  const Material& material = batch.material();
  lobe.model = Lobe::Model::ggx;
  const float head_on = (material.ior - 1) / (material.ior + 1);
  find_color(batch, material.specular_color * head_on * head_on, kSpecularColorMap, lobe.color);
  // At an index of 1 there is no surface, though Schlick's curve would still rise to 1 at its rim.
  find_factor(batch, material.specular_weight * std::min(1000 * head_on * head_on, 1.0F),
              kSpecularWeightMap, 3, lobe.dielectric_grazing);
  const bool mapped = sample_map(batch, kMetallicRoughnessMap, texels);
  for (int i = 0; i < batch.count(); i += kLanes) {
    const Float metallic =
        clamp(splat(material.metallic) * (mapped ? load(&texels[2][i]) : splat(1)), 0, 1);
    store(clamp(splat(material.roughness) * (mapped ? load(&texels[1][i]) : splat(1)), 0, 1),
          &lobe.sharpness[i]);
    const Float weight = load(&lobe.dielectric_grazing[i]);
    const Vec3 tint = load(lobe.color, i);
    const Vec3 f0 = Vec3{clamp(tint.x, 0, 1), clamp(tint.y, 0, 1), clamp(tint.z, 0, 1)} * weight;
    const Rgba color = load(base, i);
    store(lerp(f0, rgb_of(color), metallic), lobe.color, i);
    store(lerp(weight, splat(1), metallic), &lobe.grazing[i]);
    store(largest(f0), &lobe.dielectric[i]);
    store(with_alpha(rgb_of(color) * (splat(1) - metallic), color.a), base, i);
  }
}

inline void find_sheen(const ShadingBatch& batch, const Lobe& under, Lobe& lobe) {
  lobe.model = Lobe::Model::sheen;
  lobe.bumped = under.bumped;
  if (under.bumped) lobe.bent = under.bent;
  find_color(batch, batch.material().sheen_color, kSheenColorMap, lobe.color);
  find_factor(batch, batch.material().sheen_roughness, kSheenRoughnessMap, 3, lobe.sharpness);
}

inline constexpr float kClearcoatReflectance = 0.04F;

inline void find_clearcoat(const ShadingBatch& batch, Lobe& lobe) {
  lobe.model = Lobe::Model::ggx;
  for (Floats& channel : lobe.color) channel.fill(kClearcoatReflectance);
  lobe.dielectric.fill(kClearcoatReflectance);
  lobe.grazing.fill(1);
  lobe.dielectric_grazing.fill(1);
  find_factor(batch, batch.material().clearcoat_roughness, kClearcoatRoughnessMap, 1,
              lobe.sharpness);
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
