#pragma once

#include <array>
#include <glm/vec3.hpp>
#include <vector>

#include "core/batch.h"
#include "core/dispatch.h"
#include "pipeline/view.h"
#include "weft/scene.h"

namespace weft::detail {

using Vectors = std::array<Floats, 3>;

/// Points to be lit, in world coordinates with the eye as their origin. The normals may have any
/// length.
struct SurfacePoints {
  Vectors position, normal;
};

/// What multiplies the base colour, and what is added to it.
struct Reflected {
  Vectors diffuse, specular;
};

/// A frame's lights, in the coordinates of SurfacePoints.
struct Lighting {
  struct Source {
    bool directional;
    /// A unit vector toward the light if it is directional, and otherwise its position.
    glm::vec3 where;
    glm::vec3 color;
  };

  Lighting() = default;
  Lighting(const Scene& scene, const View& view);

  std::vector<Source> sources;
  /// Ambient light on a surface that faces `up`, and on one that faces away from it.
  glm::vec3 sky{0.0F}, ground{0.0F};
  glm::vec3 up{0.0F};
  bool orthographic = false;
  glm::vec3 backward{0.0F};
};

/// Lambert and Blinn-Phong. Flat, Gouraud and Phong shading differ only in where they call it.
using LightKernel = void(const Lighting& lighting, const Material& material,
                         const SurfacePoints& points, int count, Reflected& reflected);
extern const PerIsa<LightKernel> light_points;

}  // namespace weft::detail
