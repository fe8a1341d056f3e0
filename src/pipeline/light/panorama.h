#pragma once

// An equirectangular picture of the light all around. Its centre is toward -z.

#include <glm/vec3.hpp>
#include <span>
#include <vector>

#include "core/workers.h"
#include "weft/texture.h"

namespace weft::detail {

/// `uv` is from 0 to 1.
glm::vec3 panorama_direction(glm::vec2 uv);

/// The light from each unit direction, over an angle of `width` radians.
void sample_panorama(const Texture& panorama, std::span<const glm::vec3> directions, float width,
                     Filter filter, Isa isa, std::span<glm::vec4> light);

/// Soft boxes in a grey room.
Image studio_panorama();

/// The one source that most of a panorama's direct light comes from.
struct KeyLight {
  /// Splits the light from a direction in two. Alpha is the key light's part, in units of `color`,
  /// and RGB is the rest.
  [[nodiscard]] glm::vec4 split(const glm::vec3& from, const glm::vec3& light) const;

  glm::vec3 direction{0.0F, 1.0F, 0.0F};
  /// Its channels add up to 3.
  glm::vec3 color{1.0F};
  /// Only light above this level belongs to the key light.
  float floor = 0;
};

/// The panorama as a quadtree of cells. Every level keeps all of the light.
class LightTree {
 public:
  struct Cell {
    /// The mean direction of its light.
    glm::vec3 direction;
    /// In steradians.
    float area;
    /// The light over that area, in the form that KeyLight::split() gives.
    glm::vec4 light;
  };

  /// The finest cells are in this many rows, a power of two, and twice as many columns.
  LightTree(const Texture& panorama, int rows, const Workers& workers);

  [[nodiscard]] const KeyLight& key() const { return key_; }

  /// Finds a cut of the tree: cells that between them cover the hemisphere of every direction
  /// within `radius` of `center`. Each cell is small compared with `detail`, or with its distance
  /// from those directions.
  void cut(const glm::vec3& center, float radius, float detail,
           std::vector<const Cell*>& cells) const;

 private:
  struct Query;
  void open(const Query& query, int level, int x, int y) const;

  KeyLight key_;
  /// Finest first.
  std::vector<std::vector<Cell>> levels_;
  int rows_;
};

}  // namespace weft::detail
