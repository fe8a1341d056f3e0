#pragma once

#include <functional>
#include <glm/vec3.hpp>
#include <optional>
#include <span>

#include "core/vectors.h"
#include "core/workers.h"
#include "texture/pyramid.h"

namespace weft::detail {

/// An environment's light, blurred for each roughness (Karis's split sum), and once more for
/// diffuse reflection. Each is an octahedral map, and they lie side by side in one texture.
class EnvironmentMap {
 public:
  /// Mirror-like, and four steps to full roughness.
  static constexpr int kRoughnessLevels = 5;
  /// The level that has irradiance over pi.
  static constexpr int kDiffuseLevel = kRoughnessLevels;

  /// Fills one row of the sharpest map. `directions` has one more than `light`, and `below` the
  /// next row's.
  using RowSource =
      std::function<void(std::span<const glm::vec3> directions, std::span<const glm::vec3> below,
                         std::span<glm::vec4> light)>;

  EnvironmentMap(int side, const RowSource& source, const Execution& execution);

  /// The light from each direction, which need not be of unit length. `levels` may fall between
  /// two.
  void look_up(const Vectors& directions, const Floats& levels, int count, Isa isa,
               Colors& light) const;
  void irradiance(const Vectors& normals, int count, Isa isa, Colors& light) const;

  /// Where the levels lie in the texture.
  struct Layout {
    std::array<int, kDiffuseLevel + 1> left, side;
  };

 private:
  Layout layout_{};
  std::optional<Pyramid> atlas_;
};

}  // namespace weft::detail
