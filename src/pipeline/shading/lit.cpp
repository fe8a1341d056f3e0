// From a material's maps to a finish and a normal, and from those to light.

#include "pipeline/shading/lit.h"

#include "pipeline/light/projectors.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/shading/lit.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/shading/batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Khronos's PBR Neutral: base colours come out as they are, and highlights roll off toward white.
WEFT_INLINE Vec3 neutral_tone(Vec3 color) {
  constexpr float kKnee = 0.76F;
  constexpr float kRoom = 1 - kKnee;
  const Float least = clamp(hn::Min(hn::Min(color.x, color.y), color.z), 0, 0.08F);
  color = color - grey(least * polynomial(least, 1.0F, -6.25F));
  const Float peak = hn::Max(hn::Max(hn::Max(color.x, color.y), color.z), splat(kKnee));
  if (!any(peak > splat(kKnee))) return color;
  const Float rolled = splat(1) - splat(kRoom * kRoom) / (peak + splat(kRoom - kKnee));
  const Float kept = splat(1) / hn::MulAdd(peak - rolled, splat(0.15F), splat(1));
  return lerp(grey(rolled), color * (rolled / peak), kept);
}

void bend_normals(const ShadingBatch& batch, SurfacePoints& points) {
  Colors texels;
  if (!sample_map(batch, kNormalMap, texels)) return;
  for (int i = 0; i < batch.count(); i += kLanes) {
    const Vec3 normal = normalize(load(points.normal, i));
    const Vec3 rough = vector_at(batch, *batch.plan.tangent, i);
    const Vec3 tangent = normalize(add_scaled(normal, hn::Neg(dot(normal, rough)), rough));
    const Vec3 bent = add_scaled(rgb_of(load(texels, i)), splat(2), grey(splat(-1)));
    const Float scale = splat(batch.material().normal_scale);
    const Float sideways =
        bent.y * scale *
        hn::CopySign(splat(1), value_at(batch, group_at(*batch.plan.tangent, 3), i));
    store(add_scaled(tangent, bent.x * scale,
                     add_scaled(cross(normal, tangent), sideways, normal * bent.z)),
          points.normal, i);
  }
}

/// Metal takes its colour from the base, and leaves none for diffuse reflection.
void find_pbr_finish(const ShadingBatch& batch, Colors& base, Finish& finish) {
  finish.model = Finish::Model::ggx;
  Colors texels;
  const bool mapped = sample_map(batch, kMetallicRoughnessMap, texels);
  for (int i = 0; i < batch.count(); i += kLanes) {
    const Float metallic =
        clamp(splat(batch.material().metallic) * (mapped ? load(&texels[2][i]) : splat(1)), 0, 1);
    store(
        clamp(splat(batch.material().roughness) * (mapped ? load(&texels[1][i]) : splat(1)), 0, 1),
        &finish.sharpness[i]);
    const Rgba color = load(base, i);
    const Rgba straight =
        batch.material().alpha_mode == AlphaMode::blend ? unpremultiplied(color) : color;
    store(lerp(grey(splat(0.04F)), rgb_of(straight), metallic), finish.specular, i);
    store(with_alpha(rgb_of(color) * (splat(1) - metallic), color.a), base, i);
  }
}

void find_phong_finish(const ShadingBatch& batch, Finish& finish) {
  finish.set_blinn_phong(batch.material(), batch.count());
  Colors texels;
  if (sample_map(batch, kSpecularMap, texels)) {
    for (int i = 0; i < batch.count(); i += kLanes)
      store(load(finish.specular, i) * rgb_of(load(texels, i)), finish.specular, i);
  }
  if (sample_map(batch, kShininessMap, texels)) {
    for (int i = 0; i < batch.count(); i += kLanes)
      store(hn::Max(load(&finish.sharpness[i]) * load(&texels[0][i]), splat(1)),
            &finish.sharpness[i]);
  }
}

/// All that was not worked out at the corners.
void reflect_at_pixels(const ShadingBatch& batch, SurfacePoints& points, Colors& base,
                       Reflected& reflected) {
  const ReflectionKernels& kernels = reflection_kernels(batch.isa());
  const bool pbr = batch.plan.shading == Shading::pbr;
  Finish finish;
  pbr ? find_pbr_finish(batch, base, finish) : find_phong_finish(batch, finish);
  bend_normals(batch, points);
  kernels.start(batch.lighting(), finish, batch.count(), points, reflected);
  if (!batch.plan.corner_diffuse) {
    Colors texels;
    const bool occluded = sample_map(batch, kOcclusionMap, texels);
    for (int i = 0; occluded && i < batch.count(); i += kLanes)
      store(lerp(splat(1), load(&texels[0][i]), splat(batch.material().occlusion_strength)),
            &texels[0][i]);
    kernels.add_ambient(batch.lighting(), points, finish, occluded ? texels.data() : nullptr,
                        batch.count(), batch.isa(), reflected);
  }
  if (pbr && batch.lighting().studio) return;
  for (const LightSource& source : batch.lighting().sources) {
    if (!source.maps.empty()) {
      Floats visibility;
      (source.area ? average_depth_tests : compare_depths)[batch.isa()](
          source.maps, points.position, points.face, batch.count(), visibility);
      kernels.add_source(source, points, finish, &visibility, nullptr, batch.count(), reflected);
    } else if (!batch.plan.corner_diffuse) {
      kernels.add_source(source, points, finish, nullptr, nullptr, batch.count(), reflected);
    }
  }
  projector_kernels(batch.isa())
      .shine(batch.lighting(), points, finish, batch.count(), batch.isa(), reflected);
}

void light(const ShadingBatch& batch, SurfacePoints& points, Colors& colors) {
  Reflected reflected;
  const bool at_pixels = !batch.plan.corner_diffuse || batch.lighting().varies_by_pixel();
  if (at_pixels) reflect_at_pixels(batch, points, colors, reflected);
  Colors glow;
  const bool glow_mapped = sample_map(batch, kEmissiveMap, glow);
  const bool blended = batch.material().alpha_mode == AlphaMode::blend;
  for (int i = 0; i < batch.count(); i += kLanes) {
    Vec3 diffuse = at_pixels ? load(reflected.diffuse, i) : grey(splat(0));
    Vec3 added = glow_mapped ? splat(batch.material().emissive) * rgb_of(load(glow, i))
                             : splat(batch.material().emissive);
    if (at_pixels) added = added + load(reflected.specular, i);
    if (batch.plan.corner_diffuse) {
      diffuse = diffuse + vector_at(batch, *batch.plan.corner_diffuse, i);
      added = added + vector_at(batch, *batch.plan.corner_specular, i);
    }
    const Rgba base = blended ? unpremultiplied(load(colors, i)) : load(colors, i);
    Vec3 lit = (rgb_of(base) * diffuse + added) * splat(batch.plans.exposure());
    if (batch.plan.tone_curve) lit = neutral_tone(lit);
    store(with_alpha(lit * base.a, base.a), colors, i);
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
