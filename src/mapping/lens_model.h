#pragma once

// OpenCV's lens models, between rays and pixels. A ray is in the camera's coordinates: x right, y
// down and z ahead.
//
// A ray first meets a plane: where a pinhole would put it, or for a fisheye as far from the centre
// as it is in angle from the axis. That point is bent, then tilted, and then scaled to pixels.

#include <glm/vec4.hpp>
#include <optional>

#include "weft/mapping.h"

namespace weft::detail {

bool is_finite(const Lens& lens);

class LensModel {
 public:
  /// A model that is only for one ray is quicker to make.
  explicit LensModel(const Lens& lens, const std::optional<glm::dvec3>& only_ray = {});

  [[nodiscard]] std::optional<glm::dvec2> project(const glm::dvec3& ray) const;
  [[nodiscard]] std::optional<glm::dvec3> ray(glm::dvec2 pixel) const;

  /// As in Lens.
  [[nodiscard]] std::optional<glm::dvec2> distort(glm::dvec2 ideal) const;
  [[nodiscard]] std::optional<glm::dvec2> undistort(glm::dvec2 seen) const;

  [[nodiscard]] const Lens& lens() const { return lens_; }
  /// A point at radius r is scaled by a ratio of two polynomials in r^2. These are their terms
  /// after the first, which is 1.
  [[nodiscard]] const glm::dvec4& numerator() const { return numerator_; }
  [[nodiscard]] const glm::dvec3& denominator() const { return denominator_; }
  [[nodiscard]] const glm::dmat3& tilt() const { return tilt_; }
  /// The radius at which the model turns back on itself. It has no answers beyond.
  [[nodiscard]] double reach() const { return reach_; }

 private:
  [[nodiscard]] glm::dvec2 on_plane(const glm::dvec3& ray) const;
  [[nodiscard]] double scale_at(double r2) const;
  [[nodiscard]] glm::dvec2 bent(glm::dvec2 p) const;
  [[nodiscard]] glm::dmat2 bent_jacobian(glm::dvec2 p) const;
  [[nodiscard]] std::optional<glm::dvec2> unbent(glm::dvec2 goal) const;
  [[nodiscard]] double find_reach(double furthest) const;

  Lens lens_;
  glm::dvec4 numerator_;
  glm::dvec3 denominator_;
  glm::dmat3 tilt_{1.0}, untilt_{1.0};
  double reach_;
};

/// The ray that a pinhole with this lens's focal lengths and centre would see at a pixel.
glm::dvec3 pinhole_ray(const Lens& lens, glm::dvec2 pixel);

}  // namespace weft::detail
