// Transmission and volume, by screen-space refraction. What a surface lets through is looked up in
// a picture of the scene without transmitting surfaces, at the point where the refracted ray would
// leave the volume.

#if defined(WEFT_PIPELINE_SHADING_GLASS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_PIPELINE_SHADING_GLASS_INL_H
#undef WEFT_PIPELINE_SHADING_GLASS_INL_H
#else
#define WEFT_PIPELINE_SHADING_GLASS_INL_H
#endif

#include <glm/exponential.hpp>

#include "pipeline/light/light_table-inl.h"
#include "pipeline/shading/batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// How much of the picture's height fully rough glass blurs over, at an index of 1.5.
inline constexpr float kWidestBlur = 0.14F;

struct Transmitted {
  /// The fraction of each channel that comes through.
  Vectors transmittance;
  Colors behind;
};

/// Moves the part of the base colour that transmits into `through`.
inline void transmit(const ShadingBatch& batch, const SurfacePoints& points, const Lobe& lobe,
                     Colors& base, Transmitted& through) {
  const Material& material = batch.material();
  const ScreenMaps& screen = batch.plans.screen();
  assert(screen.behind != nullptr);
  Floats amount;
  Floats depth;
  find_factor(batch, material.transmission, kTransmissionMap, 0, amount);
  find_factor(batch, 1, kThicknessMap, 1, depth);
  const float ratio = material.ior >= 1 ? 1 / material.ior : 0;
  // An index near 1 bends nothing, however rough the surface is.
  const float blur =
      kWidestBlur * static_cast<float>(screen.behind->size().height) * 3 * (1 - ratio);
  const glm::vec3 absorbed = glm::log2(glm::clamp(material.attenuation_color, 1e-12F, 1.0F)) /
                             std::max(material.attenuation_distance.value_or(HUGE_VALF), 1e-20F);
  const LightTable& table = albedo_table();
  Footprints at{};
  for (int i = 0; i < batch.count(); i += kLanes) {
    const Vec3 normal = load(lobe.normal(points), i);
    const Vec3 to_eye = load(points.to_eye, i);
    const Float cosine = hn::Min(hn::Abs(dot(normal, to_eye)), splat(1));
    const Float inside = hn::Sqrt(polynomial(cosine * cosine, 1 - ratio * ratio, ratio * ratio));
    const Float path = load(&depth[i]) * splat(std::max(material.thickness, 0.0F)) *
                       load_groups<1>(batch.spans, i, *batch.plan.scale)[0][0];
    const Vec3 ray = normal * hn::MulSub(cosine, splat(ratio), inside) - to_eye * splat(ratio);
    const Vec3 exit = add_scaled(ray, path, load(points.position, i));
    const Float inverse_w = splat(1) / row_times(screen.to_clip, 3, exit, 1);
    store(hn::MulAdd(row_times(screen.to_clip, 0, exit, 1), inverse_w, splat(0.5F)), &at.u[i]);
    store(hn::MulAdd(row_times(screen.to_clip, 1, exit, 1), inverse_w, splat(0.5F)), &at.v[i]);
    const Float width = load(&lobe.sharpness[i]) * load(&lobe.sharpness[i]) * splat(blur);
    store(width, &at.du_dx[i]);
    store(width, &at.dv_dy[i]);

    const Float entering =
        splat(1) - Albedo(table, cosine, load(&lobe.sharpness[i]))
                       .single(load(&lobe.dielectric[i]), load(&lobe.dielectric_grazing[i]));
    for (int c = 0; c < 3; ++c) {
      const Float color = load(&base[c][i]);
      store(color * load(&amount[i]) * entering *
                exp2(hn::Max(path * splat(absorbed[c]), splat(-40))),
            &through.transmittance[c][i]);
      store(hn::NegMulAdd(color, load(&amount[i]), color), &base[c][i]);
    }
  }
  const Sampling sampling =
      material.roughness > 0 ? Sampling{Filter::ewa} : Sampling{Filter::bilinear};
  Sampler(*screen.behind, sampling, {.isa = batch.isa()}).sample(at, batch.count(), through.behind);
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
