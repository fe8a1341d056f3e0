// Conversions between a pinhole and OpenGL's matrices. A matrix's rows x, y and w give the pinhole,
// as an RQ decomposition does, and its row z gives the near and far planes.

#include <cmath>
#include <glm/matrix.hpp>

#include "core/limits.h"
#include "pipeline/camera/resolved_camera.h"
#include "weft/error.h"

namespace weft {
namespace detail {
namespace {

/// Far enough to hold any scene, near enough that sums with it stay finite.
constexpr double kNoPlane = 1e30;

/// Matrices are most often made in floats.
constexpr double kFloatSlack = 1e-5;

}  // namespace

void ResolvedCamera::decompose(const glm::dmat4& matrix) {
  if (!std::isnormal(glm::determinant(matrix)))
    throw Error("the camera's projection matrix is not finite, or cannot be inverted");
  glm::dmat4 rows = glm::transpose(matrix);
  const auto turn = [&](int row) { return glm::dvec3(rows[row]); };
  orthographic = glm::length(turn(3)) <= 1e-12 * std::abs(rows[3].w);
  rows /= orthographic ? rows[3].w : glm::length(turn(3));
  if (orthographic) {
    axes.forward = glm::normalize(glm::cross(turn(0), turn(1)));
    axes.forward *= std::copysign(1.0, glm::dot(axes.forward, turn(2)));
  } else {
    axes.forward = turn(3);
    const glm::dmat3 columns(turn(0), turn(1), turn(3));
    if (!std::isnormal(glm::determinant(columns)))
      throw Error("the camera's projection matrix has no eye. Is it transposed?");
    const glm::dvec3 shift = -glm::dvec3(rows[0].w, rows[1].w, rows[3].w) * glm::inverse(columns);
    eye += shift;
    for (int row = 0; row < 4; ++row) rows[row].w += glm::dot(turn(row), shift);
  }
  to_gl_clip = glm::transpose(rows);

  const auto along_axis = [&](int row) { return glm::dot(turn(row), axes.forward); };
  axes.up = glm::normalize(turn(1) - axes.forward * along_axis(1));
  const double lean = glm::dot(turn(0), axes.up);
  axes.right = glm::normalize(turn(0) - axes.forward * along_axis(0) - axes.up * lean);
  // A picture that is mirrored or upside down is lit as the plain one is.
  heading.forward = axes.forward;
  heading.up = glm::dot(axes.up, heading.up) < -0.99 ? -axes.up : axes.up;
  heading.right = glm::cross(heading.forward, heading.up);
  const glm::dvec2 half = extent(size) / 2.0;
  const glm::dvec2 middle =
      orthographic ? glm::dvec2(rows[0].w, rows[1].w) : glm::dvec2(along_axis(0), along_axis(1));
  lens = {half * glm::dvec2(glm::dot(turn(0), axes.right), glm::dot(turn(1), axes.up)),
          center_of(size) + half * glm::dvec2(middle.x, -middle.y), -half.x * lean};

  near_plane = -kNoPlane;
  far_plane = HUGE_VAL;
  for (const glm::dvec4& plane : {rows[3] + rows[2], rows[3] - rows[2]}) {
    const double rise = glm::dot(glm::dvec3(plane), axes.forward);
    if (glm::distance(glm::dvec3(plane), axes.forward * rise) >
        kFloatSlack * glm::length(turn(2))) {
      slanted = true;
    } else if (rise > 0) {
      near_plane = std::max(near_plane, -plane.w / rise);
    } else if (rise < 0) {
      far_plane = std::min(far_plane, -plane.w / rise);
    }
  }
}

glm::dmat4 ResolvedCamera::gl_matrix_between(double nearest, double farthest) const {
  const glm::dmat4 rows = glm::transpose(to_clip());
  const glm::dvec4 one(0, 0, 0, 1);
  const glm::dvec4 z = orthographic ? 2.0 * rows[2] - (farthest + nearest) * one
                                    : (farthest + nearest) * rows[2] - 2 * farthest * nearest * one;
  const glm::dvec2 center = center_of(size);
  return glm::transpose(glm::dmat4((rows[0] - rows[3] * center.x) * (2.0 / size.width),
                                   (rows[3] * center.y - rows[1]) * (2.0 / size.height),
                                   z / (farthest - nearest), rows[3]));
}

}  // namespace detail

Camera Camera::from_matrices(const glm::dmat4& view, const glm::dmat4& projection) {
  const glm::dvec4 off(view[0].w, view[1].w, view[2].w, view[3].w - 1);
  if (!(glm::dot(off, off) <= 1e-10))
    throw Error(
        "the view matrix is not affine: its last row must be 0, 0, 0, 1. Is it transposed?");
  const glm::dmat3 turn(view);
  if (!std::isnormal(glm::determinant(turn)))
    throw Error("the view matrix is not finite, or cannot be inverted");
  const glm::dmat3 back = glm::inverse(turn);
  const glm::dvec3 eye = back * -glm::dvec3(view[3]);
  Camera camera{.eye = eye, .target = eye - glm::normalize(back[2]), .up = glm::normalize(back[1])};
  // Whatever the view does beyond turning goes into the projection.
  camera.projection = projection * glm::dmat4(turn * detail::CameraAxes(camera).gl_matrix());
  const detail::ResolvedCamera checked(camera, {1, 1}, 1);
  return camera;
}

}  // namespace weft
