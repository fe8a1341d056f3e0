#pragma once

// The oracle: plain scalar code, in double, written from the definitions.

#include <array>
#include <cstdint>
#include <optional>

#include "support/helpers.h"

namespace weft::test {

/// Corners in 1/256 pixel, in either winding.
using FixedTriangle = std::array<glm::i64vec2, 3>;

/// Whether the point belongs to the triangle under the top-left rule.
bool covers(const FixedTriangle& triangle, glm::i64vec2 point);

struct Ray {
  glm::dvec3 origin;
  /// Its component along the camera's axis is 1.
  glm::dvec3 direction;
};

Ray ray_through(const Camera& camera, Size size, glm::dvec2 pixel);
glm::dvec2 project(const Camera& camera, Size size, const glm::dvec3& point);
/// The distance along the camera's axis.
double depth_of(const Camera& camera, const glm::dvec3& point);

/// Where a ray meets a triangle's plane, which may be outside the triangle.
struct Hit {
  /// Of corners 1 and 2.
  glm::dvec2 weights;
  double depth;

  [[nodiscard]] bool inside() const {
    return depth > 0 && weights.x >= 0 && weights.y >= 0 && weights.x + weights.y <= 1;
  }
};

Hit intersect(const Ray& ray, const std::array<glm::dvec3, 3>& triangle);

/// The texel that stands for `index`, or nothing in the border.
std::optional<int> wrapped(int index, int size, Wrap wrap);

/// A texel as linear, premultiplied light, anywhere on the plane.
glm::dvec4 texel(const ImageView& image, const TextureOptions& options, int x, int y);

/// `at` has texel centres at whole numbers.
glm::dvec4 bilinear(const std::function<glm::dvec4(glm::ivec2)>& texel_at, glm::dvec2 at);
glm::dvec4 bilinear(const ImageView& image, const TextureOptions& options, glm::dvec2 at);

}  // namespace weft::test
