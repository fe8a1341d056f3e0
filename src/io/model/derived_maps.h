#pragma once

// Textures that files hold in one form and materials want in another.

#include <glm/vec3.hpp>
#include <glm/vec4.hpp>

#include "weft/image.h"

namespace weft::detail {

/// `color` (white if it is empty) with the mask's alpha, or its grey if it has none, as its alpha.
Image with_opacity(const Image& color, const Image& mask);

/// Two grey maps as glTF holds them, in green and blue. An empty one is white.
Image with_metalness(const Image& roughness, const Image& metalness);

/// Opaque, with white showing where it was not.
Image over_white(Image color);

/// Files give heights and normals alike as "bump". Normals are kept, and heights become normals.
Image as_normal_map(Image bumps);

/// A material of KHR_materials_pbrSpecularGlossiness, and the nearest metallic-roughness one.
struct SpecularGlossiness {
  glm::vec4 diffuse;
  glm::vec3 specular;
  float glossiness;

  [[nodiscard]] float metallic() const;
  [[nodiscard]] glm::vec4 base_color() const;

  /// With each value multiplied by its map. Either may be empty.
  [[nodiscard]] Image base_map(const Image& diffuse_map, const Image& specular_map) const;
  [[nodiscard]] Image metallic_roughness_map(const Image& diffuse_map,
                                             const Image& specular_map) const;
  /// For a surface that is kept from being metal.
  [[nodiscard]] Image roughness_map(const Image& specular_map) const;
};

}  // namespace weft::detail
