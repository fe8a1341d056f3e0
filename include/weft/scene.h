#pragma once

#include <glm/mat3x2.hpp>
#include <glm/mat4x4.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <optional>
#include <vector>

#include "weft/camera.h"
#include "weft/mesh.h"
#include "weft/texture.h"

namespace weft {

/// A texture as a material uses it.
struct TextureMap {
  Texture texture{};
  Sampling sampling{};
  /// Takes (u, v, 1) of the mesh to the coordinates that are looked up.
  glm::mat3x2 transform{1.0F};
  bool use_second_uvs = false;
};

enum class AlphaMode {
  opaque,  ///< Alpha is ignored.
  cutout,  ///< Opaque where alpha reaches Material::alpha_cutoff, absent elsewhere.
  blend,   ///< Laid over what is behind it, in the true depth order at each pixel.
};

/// Colours are linear and not premultiplied.
struct Material {
  /// Multiplied by `base_map` and the vertex colours.
  glm::vec4 base_color{1.0F};
  TextureMap base_map{};
  /// The Blinn-Phong highlight's colour and exponent.
  glm::vec3 specular{0.0F};
  float shininess = 32.0F;
  glm::vec3 emissive{0.0F};
  AlphaMode alpha_mode = AlphaMode::opaque;
  float alpha_cutoff = 0.5F;
  /// False culls back faces.
  bool double_sided = true;
  /// Shows the base colour under every kind of shading.
  bool unlit = false;
};

/// One instance of a mesh.
struct Object {
  Mesh mesh{};
  /// An index into Scene::materials; without one the object is light grey.
  std::optional<std::size_t> material{};
  /// Mesh to world, affine. A mirroring transform keeps the fronts of faces outside.
  glm::dmat4 transform{1.0};
};

struct Light {
  enum class Type { directional, point };

  Type type = Type::directional;
  /// The way a directional light travels.
  glm::dvec3 direction{0.0, -1.0, 0.0};
  /// Where a point light is. It falls off with the square of the distance.
  glm::dvec3 position{0.0};
  /// What a white surface that faces the light shows, at distance 1 from a point light.
  glm::vec3 color{1.0F};
};

/// A box along the axes. It is empty when min > max.
struct Bounds {
  glm::dvec3 min{1.0};
  glm::dvec3 max{-1.0};

  [[nodiscard]] bool empty() const { return min.x > max.x; }
  [[nodiscard]] glm::dvec3 center() const { return (min + max) / 2.0; }
};

/// The world is right-handed, with y up.
struct Scene {
  std::vector<Object> objects{};
  std::vector<Material> materials{};
  /// With neither lights nor ambient light, a studio rig follows the camera.
  std::vector<Light> lights{};
  std::optional<glm::vec3> ambient{};
  /// Views that came with the scene. Drawing does not look at them.
  std::vector<Camera> cameras{};

  /// Encloses everything that can be drawn.
  [[nodiscard]] Bounds bounds() const;
};

}  // namespace weft
