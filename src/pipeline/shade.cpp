// The built-in fragment shader: weights, base colour, light, projected paint, and fog.

#include "core/work.h"
#include "pipeline/projectors.h"
#include "pipeline/shader.h"
#include "pipeline/user_shader.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/shade.cpp"
#include <hwy/foreach_target.h>

#include "core/color-inl.h"
#include "core/vector-inl.h"
#include "raster/spans-inl.h"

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

WEFT_INLINE Rgba modulated(const Rgba& a, const Rgba& b) {
  return with_alpha(rgb_of(a) * rgb_of(b), a.a * b.a);
}

/// One batch on its way through the stages.
class Batch {
 public:
  WEFT_INLINE Batch(const ShaderSet& set, const Shader& shader, const Spans& spans, Isa isa)
      : set_(set),
        lighting_(set.lighting()),
        shader_(shader),
        material_(*shader.material),
        spans_(spans),
        count_(spans.count),
        isa_(isa) {
    if (shader.constant()) return;
    set.interpolator().interpolate[isa](spans, shader.needs_derivatives, weights_);
    count_divisions(set.execution().work, set.interpolator().divisions_a_pixel * count_);
  }

  void color(Colors& colors) {
    base_color(material_.alpha_mode == AlphaMode::blend, colors);
    if (shader_.surface) find_points();
    if (shader_.shading != Shading::unlit) apply_light(colors);
    if (lighting_.paints() || material_.only_projected) apply_paint(colors);
    if (lighting_.fog) apply_fog(*lighting_.fog, colors);
  }

  /// Premultiplied if `blended`, and otherwise with alpha 1.
  void base_color(bool blended, Colors& colors) const {
    material_color(blended, colors);
    if (shader_.varyings) run_user_shader(blended, colors);
  }

  HWY_NOINLINE void run_user_shader(bool blended, Colors& colors) const {
    ShaderScratch scratch;
    scratch.execution = set_.execution();
    for (int i = 0; i < count_; i += kLanes) {
      if (blended) store(unpremultiplied(load(colors, i)), colors, i);
      for (int k = 0; k < material_.shader.varyings; ++k) {
        const Group group = load_groups<1>(spans_, i, *shader_.varyings + 4 * k)[0];
        store(attribute_value(group, weights_, i), &scratch.varyings[k].value[i]);
        store(attribute_dx(group, weights_, i), &scratch.varyings[k].dx[i]);
        store(attribute_dy(group, weights_, i), &scratch.varyings[k].dy[i]);
      }
    }
    scratch.run(material_.shader, count_, colors);
    for (int i = 0; i < count_; i += kLanes) {
      const Rgba color = load(colors, i);
      store(premultiplied(with_alpha(rgb_of(color), blended ? clamp(color.a, 0, 1) : splat(1))),
            colors, i);
    }
  }

  /// Factor x map x vertex colour.
  void material_color(bool blended, Colors& colors) const {
    const bool mapped = sample(kBaseMap, colors);
    const bool remove_alpha =
        mapped && !blended && !shader_.maps[kBaseMap]->sampler.pyramid().opaque();
    if (mapped && !blended && !remove_alpha && !shader_.color &&
        glm::vec3(material_.base_color) == glm::vec3(1.0F))
      return;
    const Rgba factor = splat_color(material_.base_color);
    for (int i = 0; i < count_; i += kLanes) {
      Rgba color = shader_.color ? modulated(factor, with_alpha(vector_at(*shader_.color, i),
                                                                value_at(*shader_.color + 12, i)))
                                 : factor;
      color.a = clamp(color.a, 0, 1);
      if (blended) color = premultiplied(color);
      if (mapped)
        color = modulated(color, remove_alpha ? unpremultiplied(load(colors, i)) : load(colors, i));
      color.a = blended ? clamp(color.a, 0, 1) : splat(1);
      store(color, colors, i);
    }
  }

  void normals(Colors& colors) const {
    for (int i = 0; i < count_; i += kLanes)
      store(with_alpha(normalize(vector_at(*shader_.surface + 12, i)), splat(1)), colors, i);
  }

  void barycentrics(Colors& colors) const {
    for (int i = 0; i < count_; i += kLanes) {
      const Group anchor = load_groups<1>(spans_, i, *shader_.weights)[0];
      const Float s = anchor[0] + load(&weights_.s[i]);
      const Float t = anchor[1] + load(&weights_.t[i]);
      store({splat(1) - s - t, s, t, splat(1)}, colors, i);
    }
  }

  void unseen(Colors& colors) {
    find_points();
    projector_kernels(isa_).find_unseen(lighting_, points_, count_, isa_, colors[0]);
  }

 private:
  [[nodiscard]] WEFT_INLINE Float value_at(int slot, int i) const {
    return attribute_value(load_groups<1>(spans_, i, slot)[0], weights_, i);
  }
  [[nodiscard]] WEFT_INLINE Vec3 vector_at(int slot, int i) const {
    Vec3 vector;
    with_groups<3>(spans_, i, slot, [&](const auto& groups) WEFT_LAMBDA {
      vector = {attribute_value(groups[0], weights_, i), attribute_value(groups[1], weights_, i),
                attribute_value(groups[2], weights_, i)};
    });
    return vector;
  }

  /// Returns whether the material has the map.
  bool sample(MapRole role, Colors& colors) const {
    if (!shader_.maps[role]) return false;
    const BoundMap& map = *shader_.maps[role];
    Footprints at;
    const bool derivatives = map.sampler.needs_derivatives();
    for (int i = 0; i < count_; i += kLanes) {
      with_groups<2>(spans_, i, map.slot, [&](const auto& uv) WEFT_LAMBDA {
        store(attribute_value(uv[0], weights_, i), &at.u[i]);
        store(attribute_value(uv[1], weights_, i), &at.v[i]);
        if (!derivatives) return;
        store(attribute_dx(uv[0], weights_, i), &at.du_dx[i]);
        store(attribute_dx(uv[1], weights_, i), &at.dv_dx[i]);
        store(attribute_dy(uv[0], weights_, i), &at.du_dy[i]);
        store(attribute_dy(uv[1], weights_, i), &at.dv_dy[i]);
      });
    }
    map.sampler.sample(at, count_, colors);
    return true;
  }

  void find_points() {
    const bool moving = !lighting_.projectors.empty() && shader_.face;
    for (int i = 0; i < count_; i += kLanes) {
      with_groups<3>(spans_, i, *shader_.surface, [&](const auto& p) WEFT_LAMBDA {
        for (int axis = 0; axis < 3; ++axis) {
          store(attribute_value(p[axis], weights_, i), &points_.position[axis][i]);
          if (!moving) continue;
          store(attribute_dx(p[axis], weights_, i), &points_.per_x[axis][i]);
          store(attribute_dy(p[axis], weights_, i), &points_.per_y[axis][i]);
        }
      });
      if (shader_.shading != Shading::unlit)
        store(vector_at(*shader_.surface + 12, i), points_.normal, i);
      if (!shader_.face) continue;
      const Group face = load_groups<1>(spans_, i, *shader_.face)[0];
      store(Vec3{face[0], face[1], face[2]}, points_.face, i);
    }
  }

  void bend_normals() {
    Colors texels;
    if (!sample(kNormalMap, texels)) return;
    for (int i = 0; i < count_; i += kLanes) {
      const Vec3 normal = normalize(load(points_.normal, i));
      const Vec3 rough = vector_at(*shader_.tangent, i);
      const Vec3 tangent = normalize(add_scaled(normal, hn::Neg(dot(normal, rough)), rough));
      const Vec3 bent = add_scaled(rgb_of(load(texels, i)), splat(2), grey(splat(-1)));
      const Float scale = splat(material_.normal_scale);
      const Float sideways =
          bent.y * scale * hn::CopySign(splat(1), value_at(*shader_.tangent + 12, i));
      store(add_scaled(tangent, bent.x * scale,
                       add_scaled(cross(normal, tangent), sideways, normal * bent.z)),
            points_.normal, i);
    }
  }

  /// Metal takes its colour from the base, and leaves none for diffuse reflection.
  void find_pbr_finish(Colors& base, Finish& finish) const {
    finish.model = Finish::Model::ggx;
    Colors texels;
    const bool mapped = sample(kMetallicRoughnessMap, texels);
    for (int i = 0; i < count_; i += kLanes) {
      const Float metallic =
          clamp(splat(material_.metallic) * (mapped ? load(&texels[2][i]) : splat(1)), 0, 1);
      store(clamp(splat(material_.roughness) * (mapped ? load(&texels[1][i]) : splat(1)), 0, 1),
            &finish.sharpness[i]);
      const Rgba color = load(base, i);
      const Rgba straight =
          material_.alpha_mode == AlphaMode::blend ? unpremultiplied(color) : color;
      store(lerp(grey(splat(0.04F)), rgb_of(straight), metallic), finish.specular, i);
      store(with_alpha(rgb_of(color) * (splat(1) - metallic), color.a), base, i);
    }
  }

  void find_phong_finish(Finish& finish) const {
    finish.set_blinn_phong(material_, count_);
    Colors texels;
    if (sample(kSpecularMap, texels)) {
      for (int i = 0; i < count_; i += kLanes)
        store(load(finish.specular, i) * rgb_of(load(texels, i)), finish.specular, i);
    }
    if (sample(kShininessMap, texels)) {
      for (int i = 0; i < count_; i += kLanes)
        store(hn::Max(load(&finish.sharpness[i]) * load(&texels[0][i]), splat(1)),
              &finish.sharpness[i]);
    }
  }

  /// All that was not worked out at the corners.
  void reflect_at_pixels(Colors& base, Reflected& reflected) {
    const ReflectionKernels& kernels = reflection_kernels(isa_);
    const bool pbr = shader_.shading == Shading::pbr;
    Finish finish;
    pbr ? find_pbr_finish(base, finish) : find_phong_finish(finish);
    bend_normals();
    kernels.start(lighting_, finish, count_, points_, reflected);
    if (!shader_.light) {
      Colors texels;
      const bool occluded = sample(kOcclusionMap, texels);
      for (int i = 0; occluded && i < count_; i += kLanes)
        store(lerp(splat(1), load(&texels[0][i]), splat(material_.occlusion_strength)),
              &texels[0][i]);
      kernels.add_ambient(lighting_, points_, finish, occluded ? texels.data() : nullptr, count_,
                          isa_, reflected);
    }
    if (pbr && lighting_.studio) return;
    for (const LightSource& source : lighting_.sources) {
      if (!source.maps.empty()) {
        Floats visibility;
        (source.area ? average_depth_tests : compare_depths)[isa_](
            source.maps, points_.position, points_.face, count_, visibility);
        kernels.add_source(source, points_, finish, &visibility, nullptr, count_, reflected);
      } else if (!shader_.light) {
        kernels.add_source(source, points_, finish, nullptr, nullptr, count_, reflected);
      }
    }
    projector_kernels(isa_).shine(lighting_, points_, finish, count_, isa_, reflected);
  }

  void apply_light(Colors& colors) {
    Reflected reflected;
    const bool at_pixels = !shader_.light || lighting_.varies_by_pixel();
    if (at_pixels) reflect_at_pixels(colors, reflected);
    Colors glow;
    const bool glow_mapped = sample(kEmissiveMap, glow);
    const bool blended = material_.alpha_mode == AlphaMode::blend;
    for (int i = 0; i < count_; i += kLanes) {
      Vec3 diffuse = at_pixels ? load(reflected.diffuse, i) : grey(splat(0));
      Vec3 added = glow_mapped ? splat(material_.emissive) * rgb_of(load(glow, i))
                               : splat(material_.emissive);
      if (at_pixels) added = added + load(reflected.specular, i);
      if (shader_.light) {
        diffuse = diffuse + vector_at(*shader_.light, i);
        added = added + vector_at(*shader_.light + 12, i);
      }
      const Rgba base = blended ? unpremultiplied(load(colors, i)) : load(colors, i);
      Vec3 lit = (rgb_of(base) * diffuse + added) * splat(set_.exposure());
      if (shader_.tone_curve) lit = neutral_tone(lit);
      store(with_alpha(lit * base.a, base.a), colors, i);
    }
  }

  void apply_paint(Colors& colors) const {
    Colors paint;
    projector_kernels(isa_).paint(lighting_, points_, count_, isa_, paint);
    for (int i = 0; i < count_; i += kLanes) {
      const Rgba surface = load(colors, i);
      const Rgba coat = load(paint, i);
      store(
          add_scaled(coat, surface.a,
                     material_.only_projected ? transparent() : scaled(surface, splat(1) - coat.a)),
          colors, i);
    }
  }

  void apply_fog(const Fog& fog, Colors& colors) const {
    const auto per_unit = static_cast<float>(-1.442695 / fog.distance);
    for (int i = 0; i < count_; i += kLanes) {
      const Vec3 position = load(points_.position, i);
      const Float distance = lighting_.orthographic
                                 ? hn::Neg(dot(position, splat(lighting_.backward)))
                                 : hn::Sqrt(dot(position, position));
      const Float clear =
          exp2(clamp((distance - splat(static_cast<float>(fog.start))) * splat(per_unit), -40, 0));
      const Rgba color = load(colors, i);
      store(with_alpha(lerp(splat(fog.color) * color.a, rgb_of(color), clear), color.a), colors, i);
    }
  }

  const ShaderSet& set_;
  const Lighting& lighting_;
  const Shader& shader_;
  const Material& material_;
  const Spans& spans_;
  int count_;
  Isa isa_;
  Weights weights_;
  SurfacePoints points_;
};

void shade(const ShaderSet& set, const Shader& shader, const Spans& spans, Isa isa,
           ShaderOutput output, Colors& colors) {
  Batch batch(set, shader, spans, isa);
  switch (output) {
    case ShaderOutput::color: return batch.color(colors);
    case ShaderOutput::alpha: return batch.base_color(true, colors);
    case ShaderOutput::normal: return batch.normals(colors);
    case ShaderOutput::barycentrics: return batch.barycentrics(colors);
    case ShaderOutput::unseen: return batch.unseen(colors);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<ShadeKernel> shade_spans = WEFT_PER_ISA(shade);
}  // namespace weft::detail
#endif
