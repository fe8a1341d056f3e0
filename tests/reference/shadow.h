#pragma once

// The plain twin of the shadow test in src/texture/lookup/depth_map.cpp: shadow mapping, with
// percentage-closer filtering, a normal offset and a receiver-plane depth bias.

#include <optional>
#include <vector>

#include "reference/raster.h"

namespace weft::test {

/// What a light sees.
struct ShadowMap {
  Camera camera;
  Size size;
  /// Along the camera's axis, row by row. Infinite where there is nothing.
  std::vector<double> depths;
};

/// The share of the light that reaches a point, from 0 to 1, or nothing if the map does not hold
/// the point. `normal` is that of its surface's plane, of unit length.
std::optional<double> shadow_test(const ShadowMap& map, const glm::dvec3& point,
                                  const glm::dvec3& normal);

}  // namespace weft::test
