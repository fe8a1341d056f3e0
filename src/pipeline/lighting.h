#pragma once

// A frame's lights, and what surfaces reflect of them. Positions are in world coordinates with the
// eye as their origin.

#include <glm/mat3x3.hpp>
#include <glm/vec3.hpp>
#include <optional>
#include <span>
#include <vector>

#include "core/vectors.h"
#include "pipeline/environment.h"
#include "pipeline/view.h"
#include "texture/depth_map.h"
#include "texture/projective.h"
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
  /// Finest first. Empty if nothing can block it.
  std::span<const DepthMap> maps{};
  /// Each map is from another point of the light, and all count alike.
  bool area = false;
};

struct ProjectorSource {
  const Projector* projector;
  LightSource source;
  TextureProjection projection;
  Sampling sampling;
  Work* work = nullptr;
};

struct Lighting {
  Lighting() = default;
  /// Without any maps yet. `sources` and `projectors` are in the scene's order, unless it has no
  /// light of its own.
  Lighting(const Scene& scene, const View& view);

  /// Whether any light needs more than the corners of a face can tell.
  [[nodiscard]] bool varies_by_pixel() const;
  [[nodiscard]] bool paints() const;

  std::vector<LightSource> sources;
  std::vector<ProjectorSource> projectors;
  /// About how large a projector's pixel is in the scene, which keeps their weights within a
  /// float's range.
  float projected_pixel = 1;
  /// The scene has no light of its own. The studio is then the environment for pbr, and is imitated
  /// by the sources and the ambient light for the other kinds of shading.
  bool studio = false;
  /// Ambient light on a surface that faces `up`, and on one that faces away from it.
  glm::vec3 sky{0.0F}, ground{0.0F};
  glm::vec3 up{0.0F};
  std::optional<Environment> environment;
  glm::mat4 to_environment{1.0F};
  std::optional<Fog> fog;
  bool orthographic = false;
  glm::vec3 backward{0.0F};
};

struct SurfacePoints {
  Vectors position;
  /// Of any length, until start_reflection().
  Vectors normal;
  /// The unit normal of the face, on the side that is seen. Only maps and projectors need it.
  Vectors face;
  /// The change in position from one pixel to the next. Only projectors need them.
  Vectors per_x, per_y;
  /// Filled by start_reflection(), if there is any highlight.
  Vectors to_eye;
};

/// How each point reflects.
struct Finish {
  enum class Model { lambert, blinn_phong, ggx };

  /// Fills the arrays from the material's own numbers.
  void set_blinn_phong(const Material& material, int count);

  Model model;
  /// The highlight's colour, or for GGX the reflectance at normal incidence.
  Vectors specular;
  /// The exponent, or for GGX the perceptual roughness.
  Floats sharpness;
};

/// What multiplies the base colour, and what is added to it.
struct Reflected {
  Vectors diffuse, specular;
};

struct ReflectionKernels {
  /// Completes the points, and sets `reflected` to zero.
  void (*start)(const Lighting& lighting, const Finish& finish, int count, SurfacePoints& points,
                Reflected& reflected);
  /// Adds ambient and environment light, times `occlusion` if there is any.
  void (*add_ambient)(const Lighting& lighting, const SurfacePoints& points, const Finish& finish,
                      const Floats* occlusion, int count, Isa isa, Reflected& reflected);
  /// Adds one light, times its visibility and its tint if there are any.
  void (*add_source)(const LightSource& source, const SurfacePoints& points, const Finish& finish,
                     const Floats* visibility, const Colors* tint, int count, Reflected& reflected);
};

const ReflectionKernels& reflection_kernels(Isa isa);

/// Blinn-Phong, from ambient light and the sources that have no maps.
void light_plainly(const Lighting& lighting, const Material& material, int count, Isa isa,
                   SurfacePoints& points, Reflected& reflected);

/// An area light is full out to the first angle from its axis, and dark from the second, beyond
/// which flat maps would be too coarse. In degrees.
inline constexpr double kAreaInnerAngle = 45;
inline constexpr double kAreaOuterAngle = 76;

/// The unit vector along which a light shines.
glm::dvec3 facing_of(const Light& light);

/// The view that a projector casts its image through.
View view_of(const Projector& projector, double reach);

}  // namespace weft::detail
