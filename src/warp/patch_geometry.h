#pragma once

#include <array>
#include <glm/vec3.hpp>

#include "weft/patch.h"

namespace weft::detail {

/// A polynomial of degree two in u and in v, with values in space. A bilinear one is a special
/// case.
class Biquadratic {
 public:
  /// Throws Error unless the patch has 4 or 9 finite points.
  explicit Biquadratic(const CurvedPatch& patch);

  /// The coefficients of 1, u and u^2 along the scanline at v.
  [[nodiscard]] std::array<glm::dvec3, 3> scanline(double v) const {
    const auto at = [&](int i) { return terms_[i][0] + v * (terms_[i][1] + v * terms_[i][2]); };
    return {at(0), at(1), at(2)};
  }
  glm::dvec3 operator()(glm::dvec2 uv) const {
    const auto [c, b, a] = scanline(uv.y);
    return c + uv.x * (b + uv.x * a);
  }
  /// Of any length.
  [[nodiscard]] glm::dvec3 normal(glm::dvec2 uv) const;

 private:
  /// [power of u][power of v]
  std::array<std::array<glm::dvec3, 3>, 3> terms_{};
};

/// Lights an image, in linear RGBA floats, as the patch that it covers would be lit.
void shade_square(Image& square, const Biquadratic& patch, const Camera& camera,
                  const PatchOptions& options);

}  // namespace weft::detail
