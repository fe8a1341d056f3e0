// The built-in fragment shader: weights, then base colour, then light.

#include "pipeline/shader.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/shade.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/vector-inl.h"
#include "raster/spans-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

WEFT_INLINE Vec3 interpolate_vector(const Spans& spans, const Weights& weights, int i, int slot) {
  const auto groups = load_groups<3>(spans, i, slot);
  return {attribute_value(groups[0], weights, i), attribute_value(groups[1], weights, i),
          attribute_value(groups[2], weights, i)};
}

void sample_map(const BoundMap& map, const Spans& spans, const Weights& weights, Colors& colors) {
  Footprints at;
  const bool derivatives = map.sampler.needs_derivatives();
  for (int i = 0; i < spans.count; i += kLanes) {
    const auto [u, v] = load_groups<2>(spans, i, map.slot);
    store(attribute_value(u, weights, i), &at.u[i]);
    store(attribute_value(v, weights, i), &at.v[i]);
    if (!derivatives) continue;
    store(attribute_dx(u, weights, i), &at.du_dx[i]);
    store(attribute_dx(v, weights, i), &at.dv_dx[i]);
    store(attribute_dy(u, weights, i), &at.du_dy[i]);
    store(attribute_dy(v, weights, i), &at.dv_dy[i]);
  }
  map.sampler.sample(at, spans.count, colors);
}

WEFT_INLINE Rgba modulated(const Rgba& a, const Rgba& b) {
  return {a.r * b.r, a.g * b.g, a.b * b.b, a.a * b.a};
}

/// Factor x map x vertex colour: premultiplied if `blended`, and otherwise with alpha 1.
void base_color(const Shader& shader, const Spans& spans, const Weights& weights, bool blended,
                Colors& colors) {
  if (shader.base_map) sample_map(*shader.base_map, spans, weights, colors);
  const bool remove_alpha =
      shader.base_map && !blended && !shader.base_map->sampler.pyramid().opaque();
  const Rgba factor = splat_color(shader.material->base_color);
  for (int i = 0; i < spans.count; i += kLanes) {
    Rgba color = factor;
    if (shader.color) {
      const Vec3 rgb = interpolate_vector(spans, weights, i, *shader.color);
      const Float alpha =
          attribute_value(load_groups<1>(spans, i, *shader.color + 12)[0], weights, i);
      color = modulated(color, {rgb.x, rgb.y, rgb.z, alpha});
    }
    color.a = clamp(color.a, 0, 1);
    if (blended) color = premultiplied(color);
    if (shader.base_map) {
      const Rgba texel = load(colors, i);
      color = modulated(color, remove_alpha ? unpremultiplied(texel) : texel);
    }
    color.a = blended ? clamp(color.a, 0, 1) : splat(1);
    store(color, colors, i);
  }
}

void apply_light(const ShaderSet& set, const Shader& shader, const Spans& spans,
                 const Weights& weights, Isa isa, Colors& colors) {
  Reflected reflected;
  if (shader.surface) {
    SurfacePoints points;
    for (int i = 0; i < spans.count; i += kLanes) {
      store(interpolate_vector(spans, weights, i, *shader.surface), points.position, i);
      store(interpolate_vector(spans, weights, i, *shader.surface + 12), points.normal, i);
    }
    light_points[isa](set.lighting(), *shader.material, points, spans.count, reflected);
  } else {
    for (int i = 0; i < spans.count; i += kLanes) {
      store(interpolate_vector(spans, weights, i, *shader.light), reflected.diffuse, i);
      store(interpolate_vector(spans, weights, i, *shader.light + 12), reflected.specular, i);
    }
  }
  for (int i = 0; i < spans.count; i += kLanes) {
    const Rgba base = load(colors, i);
    const Vec3 lit = add_scaled(load(reflected.specular, i), base.a,
                                Vec3{base.r, base.g, base.b} * load(reflected.diffuse, i));
    store({lit.x, lit.y, lit.z, base.a}, colors, i);
  }
}

void shade(const ShaderSet& set, const Shader& shader, const Spans& spans, Isa isa,
           ShaderOutput output, Colors& colors) {
  Weights weights;
  if (!shader.constant())
    set.interpolator().interpolate[isa](spans, shader.needs_derivatives, weights);
  const bool alpha_only = output == ShaderOutput::alpha;
  base_color(shader, spans, weights, alpha_only || shader.material->alpha_mode == AlphaMode::blend,
             colors);
  if (!alpha_only && shader.shading != Shading::unlit)
    apply_light(set, shader, spans, weights, isa, colors);
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<ShadeKernel> shade_spans = WEFT_PER_ISA(shade);
}  // namespace weft::detail
#endif
