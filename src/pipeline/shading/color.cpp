// A batch's colour: base colour, light, projected paint, and fog.

#include "pipeline/light/projectors.h"
#include "pipeline/shading/batch.h"
#include "pipeline/shading/fragments.h"
#include "pipeline/shading/lit.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/shading/color.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/shading/batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

WEFT_INLINE Rgba modulated(const Rgba& a, const Rgba& b) {
  return with_alpha(rgb_of(a) * rgb_of(b), a.a * b.a);
}

HWY_NOINLINE void run_fragment_shader(const ShadingBatch& batch, bool blended, Colors& colors) {
  ShaderScratch scratch;
  scratch.execution = batch.plans.execution();
  scratch.fineness = batch.plans.fineness();
  const Float scale = splat(1 / batch.plans.fineness());
  const auto in_picture = [&](const float* in_tile, int origin) WEFT_LAMBDA {
    return hn::MulSub(hn::Round(load(in_tile)) + splat(static_cast<float>(origin) + 0.5F), scale,
                      splat(0.5F));
  };
  for (int i = 0; i < batch.count(); i += kLanes) {
    store(in_picture(&batch.spans.x[i], batch.origin.x), &scratch.x[i]);
    store(in_picture(&batch.spans.y[i], batch.origin.y), &scratch.y[i]);
    store(load_groups<1>(batch.spans, i, *batch.plan.facing)[0][0], &scratch.facing[i]);
    if (blended) store(unpremultiplied(load(colors, i)), colors, i);
    for (int k = 0; k < batch.material().shader.varyings; ++k) {
      const Group group = load_groups<1>(batch.spans, i, group_at(*batch.plan.varyings, k))[0];
      store(attribute_value(group, batch.weights, i), &scratch.varyings[k].value[i]);
      store(attribute_dx(group, batch.weights, i), &scratch.varyings[k].dx[i]);
      store(attribute_dy(group, batch.weights, i), &scratch.varyings[k].dy[i]);
    }
  }
  scratch.run(batch.material().shader, batch.count(), colors);
  for (int i = 0; i < batch.count(); i += kLanes) {
    const Rgba color = load(colors, i);
    store(premultiplied(with_alpha(rgb_of(color), blended ? clamp(color.a, 0, 1) : splat(1))),
          colors, i);
  }
}

/// Factor x map x vertex colour.
void material_color(const ShadingBatch& batch, bool blended, Colors& colors) {
  const bool mapped = sample_map(batch, kBaseMap, colors);
  const bool remove_alpha =
      mapped && !blended && !batch.plan.maps[kBaseMap]->sampler.pyramid().opaque();
  if (mapped && !blended && !remove_alpha && !batch.plan.color &&
      glm::vec3(batch.material().base_color) == glm::vec3(1.0F))
    return;
  const Rgba factor = splat_color(batch.material().base_color);
  for (int i = 0; i < batch.count(); i += kLanes) {
    Rgba color =
        batch.plan.color
            ? modulated(factor, with_alpha(vector_at(batch, *batch.plan.color, i),
                                           value_at(batch, group_at(*batch.plan.color, 3), i)))
            : factor;
    color.a = clamp(color.a, 0, 1);
    if (blended) color = premultiplied(color);
    if (mapped)
      color = modulated(color, remove_alpha ? unpremultiplied(load(colors, i)) : load(colors, i));
    color.a = blended ? clamp(color.a, 0, 1) : splat(1);
    store(color, colors, i);
  }
}

/// Premultiplied if `blended`, and otherwise with alpha 1.
void base_color(const ShadingBatch& batch, bool blended, Colors& colors) {
  material_color(batch, blended, colors);
  if (batch.plan.varyings) run_fragment_shader(batch, blended, colors);
}

void add_emission(const ShadingBatch& batch, Colors& colors) {
  Vectors emission;
  find_color(batch, batch.material().emissive, kEmissiveMap, emission);
  for (int i = 0; i < batch.count(); i += kLanes) {
    const Rgba color = load(colors, i);
    store(with_alpha(add_scaled(load(emission, i), color.a, rgb_of(color)), color.a), colors, i);
  }
}

void apply_paint(const ShadingBatch& batch, const SurfacePoints& points, Colors& colors) {
  Colors paint;
  projector_kernels(batch.isa()).paint(batch.lighting(), points, batch.count(), batch.isa(), paint);
  for (int i = 0; i < batch.count(); i += kLanes) {
    const Rgba surface = load(colors, i);
    const Rgba projected = load(paint, i);
    store(add_scaled(projected, surface.a,
                     batch.material().only_projected ? transparent()
                                                     : scaled(surface, splat(1) - projected.a)),
          colors, i);
  }
}

void apply_fog(const ShadingBatch& batch, const Fog& fog, const SurfacePoints& points,
               Colors& colors) {
  const auto per_unit = static_cast<float>(-1.442695 / fog.distance);
  // What is behind has its own fog, so surfaces that add or multiply merely fade.
  const BlendMode mode = blend_mode(batch.material());
  const Vec3 far_color = splat(mode == BlendMode::add        ? glm::vec3(0)
                               : mode == BlendMode::multiply ? glm::vec3(1)
                                                             : fog.color);
  for (int i = 0; i < batch.count(); i += kLanes) {
    const Vec3 position = load(points.position, i);
    const Float distance = batch.lighting().orthographic
                               ? hn::Neg(dot(position, splat(batch.lighting().backward)))
                               : hn::Sqrt(dot(position, position));
    const Float clear =
        exp2(clamp((distance - splat(static_cast<float>(fog.start))) * splat(per_unit), -40, 0));
    const Rgba color = load(colors, i);
    store(with_alpha(lerp(far_color * color.a, rgb_of(color), clear), color.a), colors, i);
  }
}

void color(const ShadingBatch& batch, Colors& colors) {
  SurfacePoints points;
  base_color(batch, blends(batch.material()), colors);
  if (batch.plan.position) find_points(batch, points);
  if (batch.plan.shading != Shading::unlit) apply_light[batch.isa()](batch, points, colors);
  if (batch.plan.emits) add_emission(batch, colors);
  if (batch.plan.painted || batch.material().only_projected) apply_paint(batch, points, colors);
  if (batch.plan.fogged) apply_fog(batch, *batch.lighting().fog, points, colors);
}

void alpha(const ShadingBatch& batch, Colors& colors) {
  base_color(batch, true, colors);
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<ShadeKernel> shade_color = WEFT_PER_ISA(color);
const PerIsa<ShadeKernel> shade_alpha = WEFT_PER_ISA(alpha);
}  // namespace weft::detail
#endif
