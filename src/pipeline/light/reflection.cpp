// Lambert, Blinn-Phong, and the microfacet and sheen models of glTF 2.0.

#include "pipeline/light/reflection.h"

#include <algorithm>

#include "core/access.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/light/reflection.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/light/light_table-inl.h"
#include "simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

using Model = Lobe::Model;

void complete(const Lighting& lighting, bool to_eye, int count, SurfacePoints& points) {
  for (int i = 0; i < count; i += kLanes) {
    store(normalize(load(points.normal, i)), points.normal, i);
    if (!to_eye) continue;
    store(lighting.orthographic ? splat(lighting.backward)
                                : normalize(load(points.position, i)) * splat(-1),
          points.to_eye, i);
  }
}

WEFT_INLINE Vec3 turned(const glm::mat4& rotation, const Vec3& v) {
  return {row_times(rotation, 0, v, 0), row_times(rotation, 1, v, 0), row_times(rotation, 2, v, 0)};
}

constexpr int kVectors = kBatch / kLanes;

void locate_radiance(const Lighting& lighting, const SurfacePoints& points, const Lobe& lobe,
                     int count, std::array<RadianceTaps, kVectors>& taps) {
  const EnvironmentMap& map = Access::map(*lighting.environment);
  const auto roughness_at = [&](int i) WEFT_LAMBDA {
    // Sheen gathers from all along the horizon, however narrow it looks.
    const Float own = load(&lobe.sharpness[i]);
    return lobe.model == Model::sheen ? polynomial(own, 0.6F, 0.3F) : own;
  };
  for (int i = 0; i < count; i += kLanes) taps[i / kLanes].choose_levels(map, roughness_at(i));
  const glm::mat4 to_environment = lighting.to_environment;
  for (int i = 0; i < count; i += kLanes) {
    const Vec3 normal = load(lobe.normal(points), i);
    const Vec3 to_eye = load(points.to_eye, i);
    const Float roughness = roughness_at(i);
    // A rough lobe leans from the mirror direction toward the normal.
    const Vec3 middle = lerp(normal * (dot(normal, to_eye) * splat(2)) - to_eye, normal,
                             roughness * roughness * roughness);
    taps[i / kLanes].locate(map, turned(to_environment, middle));
  }
}

/// Image-based and ambient lighting. Leaves the irradiance in the lobe's `diffuse` and, if
/// `mirrors` is set, the prefiltered radiance about the mirror directions in its `specular`.
void gather_ambient(const Lighting& lighting, const SurfacePoints& points,
                    AmbientVisibility visibility, bool mirrors, int count, Lobe& lobe) {
  const float even = mirrors && lighting.studio ? 0 : 0.5F;
  const Vec3 tilt = splat((lighting.sky - lighting.ground) * even);
  const Vec3 level = splat((lighting.sky + lighting.ground) * even);
  const auto open_at = [&](int i) WEFT_LAMBDA {
    return visibility.all != nullptr ? load(&(*visibility.all)[i]) : splat(1);
  };
  for (int i = 0; i < count; i += kLanes) {
    const Vec3 ambient =
        add_scaled(tilt, dot(load(lobe.normal(points), i), splat(lighting.up)), level) * open_at(i);
    store(ambient, lobe.diffuse, i);
    store(ambient, lobe.specular, i);
  }
  if (!lighting.environment || (!mirrors && lighting.studio)) return;

  const EnvironmentMap& map = Access::map(*lighting.environment);
  const Vec3 key_color = splat(map.key().color);
  const Float intensity = splat(lighting.environment->intensity);
  const auto add = [&](const Rgba& light, Vectors& sums, int i) WEFT_LAMBDA {
    const Float key = visibility.key != nullptr ? load(&(*visibility.key)[i]) : splat(1);
    store(add_scaled(add_scaled(key_color, light.a * key, rgb_of(light)), intensity * open_at(i),
                     load(sums, i)),
          sums, i);
  };
  std::array<TableTaps, kVectors> around;
  for (int i = 0; i < count; i += kLanes)
    locate_irradiance(map, turned(lighting.to_environment, load(lobe.normal(points), i)),
                      around[i / kLanes]);
  for (int i = 0; i < count; i += kLanes)
    add(look_up(map.table(), around[i / kLanes]), lobe.diffuse, i);
  if (!mirrors) return;
  std::array<RadianceTaps, kVectors> mirrored;
  locate_radiance(lighting, points, lobe, count, mirrored);
  for (int i = 0; i < count; i += kLanes) add(mirrored[i / kLanes].read(map), lobe.specular, i);
}

void set_ambient(const Lighting& lighting, const SurfacePoints& points,
                 AmbientVisibility visibility, int count, Lobe& lobe) {
  const bool mirrors = lobe.model == Model::ggx || lobe.model == Model::sheen;
  gather_ambient(lighting, points, visibility, mirrors, count, lobe);
  if (!mirrors) {
    for (int i = 0; i < count; i += kLanes) store(grey(splat(0)), lobe.specular, i);
    return;
  }
  const LightTable& table = albedo_table();
  std::array<TableTaps, kVectors> taps;
  for (int i = 0; i < count; i += kLanes)
    taps[i / kLanes] =
        Albedo::locate(table, hn::Abs(dot(load(lobe.normal(points), i), load(points.to_eye, i))),
                       load(&lobe.sharpness[i]));
  for (int i = 0; i < count; i += kLanes) {
    const Albedo albedo(table, taps[i / kLanes]);
    if (lobe.model == Model::sheen) {
      store(load(lobe.specular, i) * load(lobe.color, i) * albedo.sheen, lobe.specular, i);
      continue;
    }
    const Float f90 = load(&lobe.grazing[i]);
    const Float dielectric = load(&lobe.dielectric[i]);
    const Float dielectric_f90 = load(&lobe.dielectric_grazing[i]);
    const Float entering = hn::NegMulAdd(albedo.single(dielectric, dielectric_f90),
                                         albedo.gain(dielectric, dielectric_f90), splat(1));
    for (int c = 0; c < 3; ++c) {
      const Float f0 = load(&lobe.color[c][i]);
      const Float around = load(&lobe.diffuse[c][i]);
      // Later bounces have lost their direction.
      const Float light =
          hn::MulAdd(albedo.gain(f0, f90) - splat(1), around, load(&lobe.specular[c][i]));
      store(albedo.single(f0, f90) * light, &lobe.specular[c][i]);
      store(around * entering, &lobe.diffuse[c][i]);
    }
  }
}

/// The light that arrives at a point, before the cosine.
struct Incident {
  Vec3 to_light;
  Float strength;
};

WEFT_INLINE Incident incident(const LightSource& source, const SurfacePoints& points, int i) {
  if (source.directional) return {splat(source.where), splat(1)};
  const Vec3 offset = splat(source.where) - load(points.position, i);
  const Float distance2 = dot(offset, offset);
  const Float inverse = inverse_sqrt(distance2);
  const Vec3 to_light = offset * inverse;
  const Float beam = clamp(dot(to_light, splat(source.cone)) + splat(source.cone_offset), 0, 1);
  // KHR_lights_punctual's fade toward the range.
  const Float along2 = distance2 * splat(source.inverse_range2);
  const Float strength = beam * beam * hn::Max(hn::NegMulAdd(along2, along2, splat(1)), splat(0));
  return {to_light, source.falls_off ? strength * inverse * inverse : strength};
}

WEFT_INLINE void add_to(Vectors& sums, int i, const Vec3& more) {
  store(load(sums, i) + more, sums, i);
}

/// Stopping at 2^-40 keeps later products from becoming denormal, which is slow.
WEFT_INLINE Float power(Float base, Float exponent) {
  return exp2(hn::Max(log2(base) * exponent, splat(-40)));
}

// The next two functions return pi times the BRDF, as a light's colour already holds the pi.

/// The GGX (Trowbridge-Reitz) distribution, with height-correlated Smith visibility.
WEFT_INLINE Float ggx_specular(Float roughness, Float n_dot_l, Float n_dot_v, Float n_dot_h) {
  const Float alpha = hn::Max(roughness * roughness, splat(0.004F));
  const Float alpha2 = alpha * alpha;
  const auto masking = [&](Float cosine) WEFT_LAMBDA {
    return hn::Sqrt(hn::MulAdd(cosine * cosine, splat(1) - alpha2, alpha2));
  };
  const Float spread = hn::MulAdd(n_dot_h * n_dot_h, alpha2 - splat(1), splat(1));
  return alpha2 * splat(0.5F) /
         (spread * spread * dot(n_dot_l, masking(n_dot_v), n_dot_v, masking(n_dot_l)));
}

/// Estevez and Kulla's "Charlie" fibres, and Ashikhmin's visibility.
WEFT_INLINE Float charlie_sheen(Float roughness, Float n_dot_l, Float n_dot_v, Float n_dot_h) {
  const Float sharpness = splat(1) / hn::Max(roughness * roughness, splat(kLeastSheenAlpha));
  const Float sine2 = hn::Max(hn::NegMulAdd(n_dot_h, n_dot_h, splat(1)), splat(1e-7F));
  return (sharpness + splat(2)) * power(sine2, sharpness * splat(0.5F)) /
         (hn::NegMulAdd(n_dot_l, n_dot_v, n_dot_l + n_dot_v) * splat(8));
}

void add_source(const LightSource& source, const SurfacePoints& points, const Floats* visibility,
                const Colors* tint, int count, Lobe& lobe) {
  for (int i = 0; i < count; i += kLanes) {
    const Vec3 normal = load(lobe.normal(points), i);
    const auto [to_light, strength] = incident(source, points, i);
    const Float n_dot_l = hn::Max(dot(normal, to_light), splat(0));
    Float amount = strength * n_dot_l;
    if (visibility != nullptr) amount *= load(&(*visibility)[i]);
    // A bump that faces the light is still in the shadow of the surface that it stands on.
    if (lobe.bumped) amount *= clamp(dot(load(points.normal, i), to_light) * splat(8), 0, 1);
    Vec3 light = splat(source.color) * amount;
    if (tint != nullptr) light = light * rgb_of(load(*tint, i));
    if (lobe.model == Model::lambert) {
      add_to(lobe.diffuse, i, light);
      continue;
    }
    const Vec3 to_eye = load(points.to_eye, i);
    const Vec3 half = normalize(to_light + to_eye);
    const Float n_dot_h = clamp(dot(normal, half), 1e-6F, 1);
    const Float sharpness = load(&lobe.sharpness[i]);
    if (lobe.model == Model::blinn_phong) {
      add_to(lobe.diffuse, i, light);
      add_to(lobe.specular, i, light * load(lobe.color, i) * power(n_dot_h, sharpness));
      continue;
    }
    const Float n_dot_v = clamp(hn::Abs(dot(normal, to_eye)), 1e-4F, 1);
    if (lobe.model == Model::sheen) {
      add_to(lobe.specular, i,
             light * load(lobe.color, i) * charlie_sheen(sharpness, n_dot_l, n_dot_v, n_dot_h));
      continue;
    }
    const Float edge = schlick_weight(dot(to_eye, half));
    const Vec3 fresnel = lerp(load(lobe.color, i), grey(load(&lobe.grazing[i])), edge);
    add_to(lobe.diffuse, i,
           light * (splat(1) -
                    lerp(load(&lobe.dielectric[i]), load(&lobe.dielectric_grazing[i]), edge)));
    add_to(lobe.specular, i, light * fresnel * ggx_specular(sharpness, n_dot_l, n_dot_v, n_dot_h));
  }
}

constexpr ReflectionKernels kReflectionKernels{complete, set_ambient, add_source};

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

const ReflectionKernels& reflection_kernels(Isa isa) {
  return *PerIsa<const ReflectionKernels> WEFT_PER_ISA(kReflectionKernels)[isa];
}

void Lobe::set_blinn_phong(const Material& material, int count) {
  model = material.specular == glm::vec3(0.0F) ? Model::lambert : Model::blinn_phong;
  bumped = false;
  if (model == Model::lambert) return;
  const int padded = std::min(count + kMaxLanes, kBatch);
  for (int channel = 0; channel < 3; ++channel)
    std::fill_n(color[channel].begin(), padded, material.specular[channel]);
  std::fill_n(sharpness.begin(), padded, material.shininess);
}

}  // namespace weft::detail
#endif
