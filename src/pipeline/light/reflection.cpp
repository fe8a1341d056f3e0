// Lambert, Blinn-Phong, and the microfacet model of glTF 2.0 (its appendix B).

#include "pipeline/light/reflection.h"

#include <algorithm>

#include "core/access.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/light/reflection.cpp"
#include <hwy/foreach_target.h>

#include "core/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

using Model = Finish::Model;

void start(const Lighting& lighting, const Finish& finish, int count, SurfacePoints& points,
           Reflected& reflected) {
  for (int i = 0; i < count; i += kLanes) {
    store(normalize(load(points.normal, i)), points.normal, i);
    if (finish.model != Model::lambert) {
      store(lighting.orthographic ? splat(lighting.backward)
                                  : normalize(load(points.position, i)) * splat(-1),
            points.to_eye, i);
    }
    store(grey(splat(0)), reflected.diffuse, i);
    store(grey(splat(0)), reflected.specular, i);
  }
}

WEFT_INLINE void add_to(Vectors& sums, int i, const Vec3& more) {
  store(load(sums, i) + more, sums, i);
}

WEFT_INLINE Vec3 turned(const glm::mat4& rotation, const Vec3& v) {
  return {row_times(rotation, 0, v, 0), row_times(rotation, 1, v, 0), row_times(rotation, 2, v, 0)};
}

/// The shares of even light that a GGX surface reflects after one bounce, and after more.
struct Albedo {
  Vec3 single, multiple;
};

WEFT_INLINE Albedo ggx_albedo(const Vec3& f0, Float roughness, Float cosine) {
  // Karis's fit to the integral of the lobe, as a scale and a bias of the reflectance.
  const Float smooth = splat(1) - roughness;
  const Float edge = hn::MulAdd(hn::Min(smooth * smooth, exp2(cosine * splat(-9.28F))), smooth,
                                polynomial(roughness, 0.0425F, -0.0275F));
  const Float scale = hn::NegMulAdd(edge, splat(1.04F), polynomial(roughness, 1.04F, -0.572F));
  const Float bias = hn::MulAdd(edge, splat(1.04F), polynomial(roughness, -0.04F, 0.022F));
  const Vec3 single = add_scaled(f0, scale, grey(bias));
  // What one bounce loses comes back over the next ones (Fdez-Aguera, 2019), so rough metal is not
  // dark.
  const Float lost = splat(1) - scale - bias;
  const auto again = [&](Float reflectance) HWY_ATTR {
    const Float kept = polynomial(reflectance, 1.0F / 21, 20.0F / 21) * lost;
    return kept / (splat(1) - kept);
  };
  return {single, single * Vec3{again(f0.x), again(f0.y), again(f0.z)}};
}

/// Looks up the light along the normals and, for GGX, along the mirror directions.
void look_around(const Lighting& lighting, const Environment& environment,
                 const SurfacePoints& points, const Finish& finish, int count, Isa isa,
                 Colors& irradiance, Colors& radiance) {
  const EnvironmentMap& map = Access::map(environment);
  if (count <= 0) return;
  Vectors directions;
  for (int i = 0; i < count; i += kLanes)
    store(turned(lighting.to_environment, load(points.normal, i)), directions, i);
  map.irradiance(directions, count, isa, irradiance);
  if (finish.model != Model::ggx) return;
  Floats levels;
  for (int i = 0; i < count; i += kLanes) {
    const Vec3 normal = load(points.normal, i);
    const Vec3 to_eye = load(points.to_eye, i);
    const Float roughness = load(&finish.sharpness[i]);
    // A rough lobe leans from the mirror direction toward the normal.
    const Vec3 lobe = lerp(normal * (dot(normal, to_eye) * splat(2)) - to_eye, normal,
                           roughness * roughness * roughness);
    store(turned(lighting.to_environment, lobe), directions, i);
    store(roughness * splat(EnvironmentMap::kRoughnessLevels - 1), &levels[i]);
  }
  map.look_up(directions, levels, count, isa, radiance);
}

void add_ambient(const Lighting& lighting, const SurfacePoints& points, const Finish& finish,
                 const Floats* occlusion, int count, Isa isa, Reflected& reflected) {
  const bool ggx = finish.model == Model::ggx;
  const bool surrounded = lighting.environment && (ggx || !lighting.studio);
  const float even = ggx && lighting.studio ? 0 : 0.5F;
  Colors irradiance;
  Colors radiance;
  if (surrounded)
    look_around(lighting, *lighting.environment, points, finish, count, isa, irradiance, radiance);
  const Float intensity = splat(surrounded ? lighting.environment->intensity : 0);
  for (int i = 0; i < count; i += kLanes) {
    const Vec3 normal = load(points.normal, i);
    const Float open = occlusion != nullptr ? load(&(*occlusion)[i]) : splat(1);
    const Vec3 ambient =
        add_scaled(splat((lighting.sky - lighting.ground) * even), dot(normal, splat(lighting.up)),
                   splat((lighting.sky + lighting.ground) * even));
    const Vec3 around =
        (surrounded ? add_scaled(rgb_of(load(irradiance, i)), intensity, ambient) : ambient) * open;
    if (!ggx) {
      add_to(reflected.diffuse, i, around);
      continue;
    }
    const Vec3 mirrored =
        (surrounded ? add_scaled(rgb_of(load(radiance, i)), intensity, ambient) : ambient) * open;
    const Albedo albedo = ggx_albedo(load(finish.specular, i), load(&finish.sharpness[i]),
                                     clamp(dot(normal, load(points.to_eye, i)), 0, 1));
    add_to(reflected.diffuse, i, (grey(splat(1)) - albedo.single - albedo.multiple) * around);
    add_to(reflected.specular, i, albedo.single * mirrored + albedo.multiple * around);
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

void add_source(const LightSource& source, const SurfacePoints& points, const Finish& finish,
                const Floats* visibility, const Colors* tint, int count, Reflected& reflected) {
  for (int i = 0; i < count; i += kLanes) {
    const Vec3 normal = load(points.normal, i);
    const auto [to_light, strength] = incident(source, points, i);
    const Float facing = hn::Max(dot(normal, to_light), splat(0));
    Vec3 light =
        splat(source.color) *
        (visibility != nullptr ? strength * facing * load(&(*visibility)[i]) : strength * facing);
    if (tint != nullptr) light = light * rgb_of(load(*tint, i));
    if (finish.model == Model::lambert) {
      add_to(reflected.diffuse, i, light);
      continue;
    }
    const Vec3 to_eye = load(points.to_eye, i);
    const Vec3 half = normalize(to_light + to_eye);
    const Float aligned = clamp(dot(normal, half), 1e-6F, 1);
    const Float sharpness = load(&finish.sharpness[i]);
    if (finish.model == Model::blinn_phong) {
      // Stopping at 2^-40 keeps later products from becoming denormal, which is slow.
      const Float highlight = exp2(hn::Max(log2(aligned) * sharpness, splat(-40)));
      add_to(reflected.diffuse, i, light);
      add_to(reflected.specular, i, light * load(finish.specular, i) * highlight);
      continue;
    }
    // Trowbridge-Reitz, height-correlated Smith, and Schlick. A light's colour already holds the
    // pi.
    const Float alpha = hn::Max(sharpness * sharpness, splat(0.004F));
    const Float alpha2 = alpha * alpha;
    const Float seen = clamp(dot(normal, to_eye), 1e-4F, 1);
    const auto masking = [&](Float cosine) HWY_ATTR {
      return hn::Sqrt(hn::MulAdd(cosine * cosine, splat(1) - alpha2, alpha2));
    };
    const Float spread = hn::MulAdd(aligned * aligned, alpha2 - splat(1), splat(1));
    const Float lobe = alpha2 * splat(0.5F) /
                       (spread * spread * dot(facing, masking(seen), seen, masking(facing)));
    const Float grazing = splat(1) - clamp(dot(to_eye, half), 0, 1);
    const Float grazing2 = grazing * grazing;
    const Vec3 fresnel =
        lerp(load(finish.specular, i), grey(splat(1)), grazing2 * grazing2 * grazing);
    add_to(reflected.diffuse, i, light * (grey(splat(1)) - fresnel));
    add_to(reflected.specular, i, light * fresnel * lobe);
  }
}

constexpr ReflectionKernels kReflectionKernels{start, add_ambient, add_source};

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

const ReflectionKernels& reflection_kernels(Isa isa) {
  return *PerIsa<const ReflectionKernels> WEFT_PER_ISA(kReflectionKernels)[isa];
}

void Finish::set_blinn_phong(const Material& material, int count) {
  model = material.specular == glm::vec3(0.0F) ? Model::lambert : Model::blinn_phong;
  if (model == Model::lambert) return;
  const int padded = std::min(count + kMaxLanes, kBatch);
  for (int channel = 0; channel < 3; ++channel)
    std::fill_n(specular[channel].begin(), padded, material.specular[channel]);
  std::fill_n(sharpness.begin(), padded, material.shininess);
}

void light_plainly(const Lighting& lighting, const Material& material, int count, Isa isa,
                   SurfacePoints& points, Reflected& reflected) {
  const ReflectionKernels& kernels = reflection_kernels(isa);
  Finish finish;
  finish.set_blinn_phong(material, count);
  kernels.start(lighting, finish, count, points, reflected);
  kernels.add_ambient(lighting, points, finish, nullptr, count, isa, reflected);
  for (const LightSource& source : lighting.sources) {
    if (source.maps.empty())
      kernels.add_source(source, points, finish, nullptr, nullptr, count, reflected);
  }
}

}  // namespace weft::detail
#endif
