#pragma once

// The plain twin of the lit shaders: Blinn-Phong, and appendix B of the glTF specification with its
// extensions. Maps, transmission, shadows and environments are left out.

#include "support/helpers.h"

namespace weft::test {

struct LitPoint {
  glm::dvec3 position;
  /// Both of unit length.
  glm::dvec3 normal, to_eye;
};

/// The light that leaves a point toward the eye, from the scene's lights and the material's glow.
glm::dvec3 lit_color(const Material& material, const LitPoint& point,
                     std::span<const Light> lights);

/// Khronos's PBR Neutral.
glm::dvec3 neutral_tone(glm::dvec3 color);

}  // namespace weft::test
