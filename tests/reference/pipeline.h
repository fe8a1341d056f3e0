#pragma once

// The plain twin of weft::Renderer, for opaque, textured triangles under one light.

#include <span>

#include "reference/mipmap.h"

namespace weft::test {

/// It must be wholly in front of the camera and of the light, as nothing is clipped.
struct TexturedTriangle {
  std::array<glm::dvec3, 3> positions;
  std::array<glm::dvec2, 3> uvs;
  const Mipmap* texture;
};

struct PlainLighting {
  glm::dvec3 ambient;
  Light light;
  /// The view from the light, for its shadow map. The library fits its own to the scene.
  Camera shadow_camera;
  Size shadow_size;
};

/// Linear light in floats, on a transparent background.
Image render_plainly(std::span<const TexturedTriangle> triangles, const PlainLighting& lighting,
                     const Camera& camera, Size size);

}  // namespace weft::test
