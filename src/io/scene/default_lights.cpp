#include "io/scene/default_lights.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/trigonometric.hpp>

#include "pipeline/camera/resolved_camera.h"
#include "pipeline/light/lighting.h"
#include "weft/renderer.h"

namespace weft::detail {
namespace {

/// The most light that reaches any surface for each unit of intensity, by looking all around from
/// the lamp. What is nearer than `fitting` is taken to be part of it.
double brightest_lit(const Light& light, const Scene& scene, double fitting,
                     const Execution& execution) {
  constexpr Size kSize{49, 49};
  const bool aimed = light.type != Light::Type::point;
  const double widest = light.type == Light::Type::spot ? light.outer_angle : kAreaOuterAngle;
  const double least_cosine = aimed ? std::cos(glm::radians(widest)) : -2;
  const bool narrow = aimed && widest < 45;
  const Scene bare{.objects = scene.objects, .materials = scene.materials};
  Renderer renderer(execution);
  double brightest = 0;
  for (int face = 0; face < (narrow ? 1 : 6); ++face) {
    const glm::dvec3 ahead =
        narrow ? facing_of(light) : glm::dmat3(face % 2 == 0 ? 1 : -1)[face / 2];
    const Camera camera{.eye = light.position,
                        .target = light.position + ahead * fitting * 1000.0,
                        .fov = narrow ? 2 * widest : 90,
                        .near_plane = fitting};
    const Frame frame = renderer.render(
        bare, camera,
        {.size = kSize, .shading = Shading::unlit, .outputs = {.depth = true, .normals = true}});
    const ResolvedCamera rays(camera, kSize, 1);
    for (int i = 0; i < kSize.width * kSize.height; ++i) {
      const glm::ivec2 p(i % kSize.width, i / kSize.width);
      const glm::dvec3 offset = rays.unproject(p, frame.depth.row<float>(p.y)[p.x]);
      const double distance = glm::length(offset);
      if (distance == 0 || (aimed && glm::dot(offset, facing_of(light)) < least_cosine * distance))
        continue;
      const glm::dvec3 normal = frame.normals.row<glm::vec3>(p.y)[p.x];
      brightest = std::max(brightest, -glm::dot(normal, offset) / std::pow(distance, 3));
    }
  }
  return brightest;
}

}  // namespace

float suitable_intensity(const Light& light, const std::optional<glm::dvec3>& target,
                         const Scene& scene, const Execution& execution) {
  const Bounds bounds = scene.bounds();
  const double across = glm::distance(bounds.min, bounds.max);
  const double distance =
      target ? glm::distance(light.position, *target)
             : std::max(glm::distance(light.position, bounds.center()), across / 4);
  if (bounds.empty() || across == 0) return static_cast<float>(distance * distance);
  // The rest is left for the ambient light.
  constexpr double kRoom = 0.9;
  const double brightest = brightest_lit(light, scene, std::min(across, distance) / 200, execution);
  return static_cast<float>(std::min(distance * distance, kRoom / brightest));
}

Light relief_light() {
  return {.direction = {1, -0.62, 1}, .color = glm::vec3(1.15F)};
}

}  // namespace weft::detail
