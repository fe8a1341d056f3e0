#pragma once

// A frame's lights. Positions are in world coordinates with the eye as their origin.

#include <glm/mat3x3.hpp>
#include <glm/vec3.hpp>
#include <optional>
#include <span>
#include <vector>

#include "pipeline/camera/resolved_camera.h"
#include "pipeline/light/environment.h"
#include "pipeline/scene/materials.h"
#include "texture/lookup/depth_map.h"
#include "texture/lookup/projective.h"
#include "weft/scene.h"

namespace weft::detail {

struct LightSource {
  bool directional = true;
  /// A unit vector toward the light if it is directional, and otherwise its position.
  glm::vec3 where{0.0F};
  glm::vec3 color{1.0F};
  bool falls_off = false;
  float inverse_range2 = 0;
  /// A spot's beam is clamp(dot(to the light, cone) + cone_offset, 0, 1) squared.
  glm::vec3 cone{0.0F};
  float cone_offset = 1;
  /// The shadow cascades, finest first. Empty if nothing can block the light.
  std::span<const DepthMap> maps{};
  /// The maps are not cascades: each is from another point of an area light, and all count equally.
  bool area = false;
  /// The fraction of the light that still reaches into its shadows.
  float fill = 0;
  /// The light stands in for a part of the studio, for the kinds of shading that use no
  /// environment.
  bool imitation = false;
};

/// The projection into the picture of the camera `own`, for points that are measured from `origin`.
TextureProjection projection_of(const ResolvedCamera& own, const glm::dvec3& origin);

struct ProjectorSource {
  const Projector* projector;
  LightSource source;
  TextureProjection projection;
  Sampler sampler;
};

/// The shadow maps of each of a scene's lights and projectors, finest first. A light or projector
/// that nothing can block has none.
struct SceneMaps {
  explicit SceneMaps(const Scene& scene)
      : of_lights(scene.lights.size()), of_projectors(scene.projectors.size()) {}

  std::vector<std::span<const DepthMap>> of_lights, of_projectors;
  /// For Scene::key_shadows, with that light's LightSource::fill.
  std::span<const DepthMap> of_key;
  float key_fill = 0;
  /// The maps of the studio's skylight, and its strength from 0 to 1.
  std::span<const DepthMap> of_skylight;
  float skylight = 0;
};

struct Lighting {
  Lighting() = default;
  /// The maps must outlive this object, and the instruction set must have been resolved.
  Lighting(const Scene& scene, const ResolvedCamera& camera, const SceneMaps& maps,
           LightingNeeds needs, const Overrides& overrides, const Execution& execution);

  /// Whether any light must be worked out at each pixel, rather than at a face's corners.
  [[nodiscard]] bool varies_by_pixel() const;
  [[nodiscard]] bool paints() const;

  std::vector<LightSource> sources;
  std::vector<ProjectorSource> projectors;
  /// About how large a projector's pixel is in the scene. This unit keeps the projectors' weights
  /// within a float's range.
  float projected_pixel = 1;
  /// The scene has no light of its own. The studio is then the environment for pbr, and is imitated
  /// by the sources and the ambient light for the other kinds of shading.
  bool studio = false;
  /// Ambient light on a surface that faces `up`, and on one that faces away from it.
  glm::vec3 sky{0.0F}, ground{0.0F};
  glm::vec3 up{0.0F};
  std::optional<Environment> environment;
  /// The environment's key light. Only its maps and its fill are used: they dim the key light's
  /// part of the environment.
  LightSource key;
  glm::mat4 to_environment{1.0F};
  std::optional<Fog> fog;
  bool orthographic = false;
  glm::vec3 backward{0.0F};
};

/// An area light is full out to the first angle from its axis, and dark from the second, beyond
/// which flat maps would be too coarse. In degrees.
inline constexpr double kAreaInnerAngle = 45;
inline constexpr double kAreaOuterAngle = 76;

/// Whether the scene has no light of its own.
bool needs_studio(const Scene& scene);

/// The direction toward a sun nearly overhead, which reaches into courtyards that the studio's key
/// light cannot.
glm::dvec3 toward_skylight(const CameraAxes& axes);

/// The direction toward the main light of the environment or the studio, if either lights the
/// scene.
std::optional<glm::dvec3> toward_key(const Scene& scene, const CameraAxes& axes);

/// Throws Error for a light that has no direction, or is not finite.
void check_light(const Light& light);

/// The unit vector along which a light shines.
glm::dvec3 facing_of(const Light& light);

/// The camera that a projector casts its image through.
ResolvedCamera camera_of(const Projector& projector, double scene_scale);

}  // namespace weft::detail
