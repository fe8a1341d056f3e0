#pragma once

// Two-dimensional mappings (Heckbert, "Fundamentals of Texture Mapping and Image Warping", chapter
// 2). Between images, pixel centres are at whole numbers, as in OpenCV.

#include <array>
#include <glm/mat2x2.hpp>
#include <glm/mat3x3.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <optional>
#include <span>
#include <vector>

#include "weft/vectors.h"

namespace weft {

using Points = std::span<const glm::dvec2>;

/// p -> linear p + offset.
struct Affine {
  glm::dmat2 linear{1.0};
  glm::dvec2 offset{0.0};

  static Affine translation(glm::dvec2 by);
  static Affine scaling(glm::dvec2 by, glm::dvec2 center = {0, 0});
  /// Anticlockwise in an image. Quarter turns are exact.
  static Affine rotation(double degrees, glm::dvec2 center = {0, 0});
  /// Exact for 3 pairs, and least squares for more. Throws Error, saying why, if they are
  /// degenerate.
  static Affine fit(Points from, Points to);

  glm::dvec2 operator()(glm::dvec2 point) const { return linear * point + offset; }
  /// Column k is the derivative along axis k, here and in the other mappings.
  [[nodiscard]] glm::dmat2 jacobian(glm::dvec2 /*point*/) const { return linear; }
  /// Throws Error if there is none.
  [[nodiscard]] Affine inverse() const;
  /// This mapping, and then the next.
  [[nodiscard]] Affine then(const Affine& next) const;
};

/// A homography: (x, y, 1) -> matrix (x, y, 1), divided by its last component.
struct Projective {
  Projective() = default;
  explicit Projective(const glm::dmat3& columns) : matrix(columns) {}
  Projective(const Affine& affine);

  /// Row by row, as matrices are printed.
  static Projective from_rows(const std::array<double, 9>& rows);
  /// Exact for 4 pairs. For more, it has the least squared distance from the mapped points to `to`.
  /// Throws Error, saying why, if they are degenerate.
  static Projective fit(Points from, Points to);

  [[nodiscard]] std::array<double, 9> rows() const;
  glm::dvec2 operator()(glm::dvec2 point) const;
  [[nodiscard]] glm::dmat2 jacobian(glm::dvec2 point) const;
  /// Throws Error if the matrix is singular or not finite.
  [[nodiscard]] Projective inverse() const;
  [[nodiscard]] Projective then(const Projective& next) const;

  glm::dmat3 matrix{1.0};
};

/// (u, v) -> origin + u per_u + v per_v + u v twist. It keeps lines along the axes straight and
/// evenly divided, and bends the others. Neither its inverse nor two of them in a row is bilinear.
struct Bilinear {
  glm::dvec2 origin{0.0};
  glm::dvec2 per_u{1.0, 0.0};
  glm::dvec2 per_v{0.0, 1.0};
  glm::dvec2 twist{0.0};

  /// Exact for 4 pairs, and least squares for more. Throws Error, saying why, if they are
  /// degenerate.
  static Bilinear fit(Points from, Points to);

  glm::dvec2 operator()(glm::dvec2 p) const {
    return origin + p.x * per_u + p.y * (per_v + p.x * twist);
  }
  [[nodiscard]] glm::dmat2 jacobian(glm::dvec2 p) const {
    return {per_u + p.y * twist, per_v + p.x * twist};
  }
  /// A point has up to two sources, one on each side of the fold. This gives the one on the side of
  /// `near`, if there is one.
  [[nodiscard]] std::optional<glm::dvec2> invert(glm::dvec2 point, glm::dvec2 near) const;
  [[nodiscard]] Bilinear then(const Affine& next) const;
};

/// (u, v) -> origin + u per_u + v per_v, in space.
struct AffinePatch {
  glm::dvec3 origin{0.0};
  glm::dvec3 per_u{1.0, 0.0, 0.0};
  glm::dvec3 per_v{0.0, 1.0, 0.0};

  /// The affine parameterisation of a polygon from its corners and their texture coordinates, by
  /// least squares if there are more than 3. Throws Error, saying why, if they are degenerate.
  static AffinePatch fit(Points uvs, std::span<const glm::dvec3> corners);

  glm::dvec3 operator()(glm::dvec2 uv) const { return origin + uv.x * per_u + uv.y * per_v; }
  /// The coordinates of the plane's point that is nearest.
  [[nodiscard]] glm::dvec2 uv_of(const glm::dvec3& point) const;
};

/// A lens's distortion in OpenCV's models, in the pixels of its image.
struct Lens {
  glm::dvec2 focal{1.0};
  glm::dvec2 center{0.0};
  double skew = 0;
  /// In OpenCV's order.
  double k1 = 0, k2 = 0, p1 = 0, p2 = 0, k3 = 0;
  double k4 = 0, k5 = 0, k6 = 0, s1 = 0, s2 = 0, s3 = 0, s4 = 0, tau_x = 0, tau_y = 0;
  /// As in cv::fisheye, k1 to k4 bend the angle from the axis, which may pass 90 degrees.
  bool fisheye = false;

  friend bool operator==(const Lens&, const Lens&) = default;

  /// From OpenCV's list: 4, 5, 8, 12 or 14 numbers, or just k1, or k1 and k2. Set `fisheye` first,
  /// whose list is k1 to k4. Throws Error for another count.
  void set_distortion(std::span<const double> coefficients);
  /// The shortest such list that holds them all, of 5 at least unless it is a fisheye.
  [[nodiscard]] std::vector<double> distortion() const;

  [[nodiscard]] bool distorts() const { return *this != Lens{focal, center, skew}; }
  /// Where the lens shows what a pinhole would show at `ideal`. Far from the centre the model turns
  /// back on itself; there is no answer there, rather than a ghost.
  [[nodiscard]] std::optional<glm::dvec2> distort(glm::dvec2 ideal) const;
  [[nodiscard]] std::optional<glm::dvec2> undistort(glm::dvec2 seen) const;
};

}  // namespace weft
