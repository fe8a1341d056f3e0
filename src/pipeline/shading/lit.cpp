// A lit surface: its lobes, their light, and the layers put together.

#include "pipeline/shading/lit.h"

#include "pipeline/light/illumination.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/shading/lit.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/light/tone-inl.h"
#include "pipeline/shading/glass-inl.h"
#include "pipeline/shading/lobes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// A surface's layers, from the bottom up.
struct Layers {
  std::array<Lobe, 3> lobes;
  std::size_t count = 1;
  const Lobe* sheen = nullptr;
  const Lobe* clearcoat = nullptr;
  Floats clearcoat_amount;
  Transmitted through;
  /// The texels of the metallic-roughness map, and later those of the occlusion map.
  Colors texels;
};

void find_layers(const ShadingBatch& batch, SurfacePoints& points, Colors& base, Layers& layers) {
  const ShadingPlan& plan = batch.plan;
  const Material& material = batch.material();
  Lobe& bottom = layers.lobes[0];
  plan.shading == Shading::pbr ? find_ggx(batch, base, layers.texels, bottom)
                               : find_blinn_phong(batch, bottom);
  const bool shines = bottom.model != Lobe::Model::lambert;
  const bool widens = shines && !plan.corner_diffuse;
  Floats variance;
  if (widens) find_normal_variance(batch, points, variance);
  reflection_kernels(batch.isa()).complete(batch.lighting(), shines, batch.count(), points);
  if (plan.clearcoat) {
    Lobe& coat = layers.lobes[layers.count++];
    Floats own = variance;
    find_clearcoat(batch, coat);
    find_factor(batch, material.clearcoat, kClearcoatMap, 0, layers.clearcoat_amount);
    apply_normal_map(batch, kClearcoatNormalMap, material.clearcoat_normal_scale, points, &own,
                     coat);
    antialias_specular(own, batch.count(), coat);
    layers.clearcoat = &coat;
  }
  apply_normal_map(batch, kNormalMap, material.normal_scale, points, widens ? &variance : nullptr,
                   bottom);
  if (plan.transmits) transmit(batch, points, bottom, base, layers.through);
  if (widens) antialias_specular(variance, batch.count(), bottom);
  if (plan.sheen) {
    Lobe& sheen = layers.lobes[layers.count++];
    find_sheen(batch, bottom, sheen);
    layers.sheen = &sheen;
  }
}

/// Applies all the light that was not worked out at the corners.
void light_layers(const ShadingBatch& batch, const SurfacePoints& points, Layers& layers) {
  Occlusion occlusion;
  Colors& texels = layers.texels;
  if (batch.plan.occlusion_with_roughness || sample_map(batch, kOcclusionMap, texels)) {
    for (int i = 0; i < batch.count(); i += kLanes)
      store(lerp(splat(1), load(&texels[0][i]), splat(batch.material().occlusion_strength)),
            &texels[0][i]);
    occlusion.material = texels.data();
  }
  Floats open;
  if (const SsaoMap* map = batch.plans.screen().occlusion;
      map != nullptr && !batch.plan.corner_diffuse) {
    map->look_up(points.position, batch.count(), open);
    occlusion.ssao = &open;
  }
  illuminate(batch.lighting(), batch.plan.corner_diffuse ? Lights::with_maps : Lights::all, points,
             occlusion, batch.count(), batch.isa(), {layers.lobes.data(), layers.count});
}

/// Lays sheen over the light, then adds the emission, then lays the clear coat over both. Returns
/// the fraction of the light under those layers that gets through.
WEFT_INLINE Float add_top_layers(const Layers& layers, const SurfacePoints& points,
                                 const Vec3& emission, int i, Vec3& light) {
  const auto cosine = [&](const Lobe& lobe) WEFT_LAMBDA {
    return hn::Abs(dot(load(lobe.normal(points), i), load(points.to_eye, i)));
  };
  Float left = splat(1);
  if (const Lobe* sheen = layers.sheen) {
    const Albedo albedo(albedo_table(), cosine(*sheen), load(&sheen->sharpness[i]));
    left = hn::Max(hn::NegMulAdd(largest(load(sheen->color, i)), albedo.sheen, left), splat(0));
    light = add_scaled(light, left, load(sheen->specular, i));
  }
  light = light + emission;
  if (const Lobe* coat = layers.clearcoat) {
    const Float amount = load(&layers.clearcoat_amount[i]);
    const Float under = hn::NegMulAdd(
        amount, lerp(splat(kClearcoatReflectance), splat(1), schlick_weight(cosine(*coat))),
        splat(1));
    light = add_scaled(light, under, load(coat->specular, i) * amount);
    left *= under;
  }
  return left;
}

void light(const ShadingBatch& batch, SurfacePoints& points, Colors& colors) {
  const ShadingPlan& plan = batch.plan;
  if (blends(batch.material())) {
    for (int i = 0; i < batch.count(); i += kLanes)
      store(unpremultiplied(load(colors, i)), colors, i);
  }
  Layers layers;
  const bool at_pixels = !plan.corner_diffuse || batch.lighting().varies_by_pixel();
  if (at_pixels) {
    find_layers(batch, points, colors, layers);
    light_layers(batch, points, layers);
  }
  Colors texels;
  const bool emission_mapped = sample_map(batch, kEmissiveMap, texels);
  for (int i = 0; i < batch.count(); i += kLanes) {
    Vec3 diffuse = at_pixels ? load(layers.lobes[0].diffuse, i) : grey(splat(0));
    Vec3 specular = at_pixels ? load(layers.lobes[0].specular, i) : grey(splat(0));
    if (plan.corner_diffuse) {
      diffuse = diffuse + vector_at(batch, *plan.corner_diffuse, i);
      specular = specular + vector_at(batch, *plan.corner_specular, i);
    }
    const Rgba base = load(colors, i);
    const Vec3 emission = splat(batch.material().emissive);
    Vec3 lit = rgb_of(base) * diffuse + specular;
    const Float left = add_top_layers(
        layers, points, emission_mapped ? emission * rgb_of(load(texels, i)) : emission, i, lit);
    lit = lit * splat(batch.plans.exposure());
    if (plan.tone_curve) lit = neutral_tone(lit);
    Float alpha = splat(1);
    if (plan.transmits) {
      // What is behind has been exposed and toned already, and may be transparent.
      const Vec3 transmittance = load(layers.through.transmittance, i) * left;
      const Rgba behind = load(layers.through.behind, i);
      lit = lit + transmittance * rgb_of(behind);
      const Float clear = (transmittance.x + transmittance.y + transmittance.z) * splat(1.0F / 3) *
                          (splat(1) - behind.a);
      alpha = clamp(hn::Max(splat(1) - clear, largest(lit)), 0, 1);
    }
    store(scaled(with_alpha(lit, alpha), base.a), colors, i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<LightKernel> apply_light = WEFT_PER_ISA(light);
}  // namespace weft::detail
#endif
