#include "pipeline/lighting.h"

#include <cmath>
#include <glm/geometric.hpp>

#include "weft/error.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/lighting.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

void light(const Lighting& lighting, const Material& material, const SurfacePoints& points,
           int count, Reflected& reflected) {
  const bool shiny = material.specular != glm::vec3(0.0F);
  for (int i = 0; i < count; i += kLanes) {
    const Vec3 position = load(points.position, i);
    const Vec3 normal = normalize(load(points.normal, i));
    const Vec3 to_eye = lighting.orthographic || !shiny ? splat(lighting.backward)
                                                        : normalize(position) * splat(-1);
    Vec3 diffuse =
        add_scaled(splat((lighting.sky - lighting.ground) / 2.0F), dot(normal, splat(lighting.up)),
                   splat((lighting.sky + lighting.ground) / 2.0F));
    Vec3 specular = splat(glm::vec3(0.0F));
    for (const Lighting::Source& source : lighting.sources) {
      Vec3 to_light = splat(source.where);
      Float falloff = splat(1);
      if (!source.directional) {
        to_light = to_light - position;
        const Float inverse_distance = inverse_sqrt(dot(to_light, to_light));
        to_light = to_light * inverse_distance;
        falloff = inverse_distance * inverse_distance;
      }
      const Float strength = hn::Max(dot(normal, to_light), splat(0)) * falloff;
      diffuse = add_scaled(splat(source.color), strength, diffuse);
      if (!shiny) continue;
      const Float cosine = clamp(dot(normal, normalize(to_light + to_eye)), 1e-6F, 1);
      // Stopping at 2^-40 keeps later products from becoming denormal, which is slow.
      const Float highlight = exp2(hn::Max(log2(cosine) * splat(material.shininess), splat(-40)));
      specular = add_scaled(splat(source.color), strength * highlight, specular);
    }
    store(diffuse, reflected.diffuse, i);
    store(specular * splat(material.specular) + splat(material.emissive), reflected.specular, i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

const PerIsa<LightKernel> light_points = WEFT_PER_ISA(light);

Lighting::Lighting(const Scene& scene, const View& view)
    : up(view.axes.up), orthographic(view.orthographic), backward(-view.axes.forward) {
  if (scene.lights.empty() && !scene.ambient) {
    // A key light high on the left and a weaker fill on the right. Together with the ambient light
    // they bring white to about white, and leave no side of anything black.
    const auto from = [&](double x, double y, double z) {
      return glm::vec3(
          glm::normalize(view.axes.right * x + view.axes.up * y - view.axes.forward * z));
    };
    sources = {{true, from(-0.45, 0.62, 0.64), glm::vec3(0.76F, 0.74F, 0.71F)},
               {true, from(0.85, 0.05, 0.5), glm::vec3(0.2F, 0.21F, 0.23F)}};
    sky = glm::vec3(0.22F);
    ground = glm::vec3(0.09F);
    return;
  }
  sky = ground = scene.ambient.value_or(glm::vec3(0.0F));
  for (const Light& light : scene.lights) {
    const bool directional = light.type == Light::Type::directional;
    const glm::dvec3 where =
        directional ? -glm::normalize(light.direction) : light.position - view.eye;
    if (!std::isfinite(where.x + where.y + where.z)) {
      throw Error("a light has no direction, or one that is not finite");
    }
    sources.push_back({directional, where, light.color});
  }
}

}  // namespace weft::detail
#endif
