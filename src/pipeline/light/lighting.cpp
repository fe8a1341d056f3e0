#include "pipeline/light/lighting.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/matrix_transform.hpp>

#include "core/access.h"
#include "pipeline/scene/bounds.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

/// Keeps shadows from being black in a scene that has lights but says nothing of ambient light.
constexpr float kDefaultAmbient = 0.08F;

LightSource source_of(const Light& light, const ResolvedCamera& camera,
                      std::span<const DepthMap> maps) {
  check_light(light);
  LightSource source{
      .directional = light.type == Light::Type::directional, .color = light.color, .maps = maps};
  const glm::dvec3 toward = -facing_of(light);
  source.where = source.directional ? toward : light.position - camera.eye;
  source.falls_off = !source.directional;
  if (light.range) source.inverse_range2 = static_cast<float>(1 / (*light.range * *light.range));
  source.area = light.type == Light::Type::area;
  if (light.type == Light::Type::spot || source.area) {
    const double inner = std::cos(glm::radians(source.area ? kAreaInnerAngle : light.inner_angle));
    const double outer = std::cos(glm::radians(source.area ? kAreaOuterAngle : light.outer_angle));
    const double scale = 1 / std::max(inner - outer, 1e-5);
    source.cone = toward * scale;
    source.cone_offset = static_cast<float>(-outer * scale);
  }
  return source;
}

bool shines(const ProjectorSource& source) {
  return source.projector->mode == Projector::Mode::light;
}

/// From the world to the panorama's own axes. The studio's are the camera's.
glm::dmat3 to_panorama(const Scene& scene, const CameraAxes& axes) {
  if (!scene.environment) return glm::transpose(glm::dmat3(axes.right, axes.up, -axes.forward));
  return glm::dmat3(
             glm::rotate(glm::dmat4(1), -glm::radians(scene.environment->rotation), {0, 1, 0})) *
         glm::transpose(upright_axes(scene.up));
}

}  // namespace

bool needs_studio(const Scene& scene) {
  return scene.lights.empty() && !scene.ambient && !scene.environment &&
         std::none_of(scene.projectors.begin(), scene.projectors.end(),
                      [](const Projector& p) { return p.mode == Projector::Mode::light; });
}

glm::dvec3 toward_skylight(const CameraAxes& axes) {
  return glm::normalize(axes.up - 0.2 * axes.right - 0.4 * axes.forward);
}

std::optional<glm::dvec3> toward_key(const Scene& scene, const CameraAxes& axes) {
  if (!scene.environment && !needs_studio(scene)) return {};
  const glm::dvec3 own = scene.environment
                             ? glm::dvec3(Access::map(*scene.environment).key().direction)
                             : glm::normalize(glm::dvec3(-0.45, 0.62, 0.64));
  return own * to_panorama(scene, axes);
}

void check_light(const Light& light) {
  const bool aimed = light.type != Light::Type::point;
  if (!std::isfinite(glm::length(light.position) + (aimed ? glm::length(facing_of(light)) : 0)))
    throw Error("a light has no direction, or numbers that are not finite");
}

glm::dvec3 facing_of(const Light& light) {
  if (light.type != Light::Type::area) return glm::normalize(light.direction);
  return glm::normalize(glm::cross(glm::cross(light.area.side, light.direction), light.area.side));
}

TextureProjection projection_of(const ResolvedCamera& own, const glm::dvec3& origin) {
  ResolvedCamera normalized = own;
  normalized.lens = {};
  return {.to_camera = glm::translate(normalized.to_clip(), origin - own.eye),
          .near_plane = static_cast<float>(own.near_plane),
          .far_plane = static_cast<float>(own.far_plane),
          .lens = own.lens,
          .size = own.size,
          .model = own.lens.distorts() ? std::optional(LensModel(own.lens)) : std::nullopt};
}

ResolvedCamera camera_of(const Projector& projector, double scene_scale) {
  if (projector.image.empty()) throw Error("a projector has no image");
  return {projector.camera, projector.image.size(), scene_scale};
}

Lighting::Lighting(const Scene& scene, const ResolvedCamera& camera, const SceneMaps& maps,
                   LightingNeeds needs, const Overrides& overrides, const Execution& execution)
    : up(camera.heading.up),
      environment(scene.environment),
      fog(scene.fog),
      orthographic(camera.orthographic),
      backward(-camera.axes.forward) {
  if (fog && !(fog->distance > 0)) throw Error("the fog's distance must be above 0");
  for (std::size_t i = 0; i < scene.projectors.size(); ++i) {
    const Projector& projector = scene.projectors[i];
    const ResolvedCamera own = camera_of(projector, local_scale(projector.camera.eye, scene));
    projectors.push_back(
        {.projector = &projector,
         .source = {.directional = own.orthographic,
                    .where = own.orthographic ? -own.axes.forward : own.eye - camera.eye,
                    .color = projector.color,
                    .maps = maps.of_projectors[i]},
         .projection = projection_of(own, camera.eye),
         .sampler = {Access::pyramid(projector.image), overrides.sampling_of(projector.sampling),
                     execution}});
  }
  if (!projectors.empty()) {
    const Projector& first = scene.projectors.front();
    projected_pixel =
        static_cast<float>(camera_of(first, 1).pixel_size(local_scale(first.camera.eye, scene)));
  }
  studio = needs_studio(scene);
  to_environment = glm::mat3(to_panorama(scene, camera.heading));
  key = {.maps = maps.of_key, .fill = maps.key_fill};
  if (studio) {
    // A key light high on the left and a weaker fill on the right. Together with the ambient light
    // they bring white to about white, and leave no side of anything black.
    key.where = *toward_key(scene, camera.heading);
    key.color = {0.76F, 0.74F, 0.71F};
    sources = {key,
               {.where = glm::normalize(glm::vec3(0.85F, 0.05F, 0.5F)) * glm::mat3(to_environment),
                .color = {0.2F, 0.21F, 0.23F}}};
    for (LightSource& source : sources) source.imitation = true;
    if (maps.skylight > 0)
      sources.push_back({.where = toward_skylight(camera.heading),
                         .color = glm::vec3(1.1F, 1.02F, 0.9F) * maps.skylight,
                         .maps = maps.of_skylight});
    sky = glm::vec3(0.22F);
    ground = glm::vec3(0.09F);

    if (needs.any_pbr) environment = Environment::studio();
    return;
  }
  sky = ground = scene.ambient.value_or(glm::vec3(environment ? 0 : kDefaultAmbient));
  for (std::size_t i = 0; i < scene.lights.size(); ++i)
    sources.push_back(source_of(scene.lights[i], camera, maps.of_lights[i]));
}

bool Lighting::varies_by_pixel() const {
  return !key.maps.empty() || std::any_of(projectors.begin(), projectors.end(), shines) ||
         std::any_of(sources.begin(), sources.end(),
                     [](const LightSource& source) { return !source.maps.empty(); });
}

bool Lighting::paints() const {
  return !std::all_of(projectors.begin(), projectors.end(), shines);
}

}  // namespace weft::detail
