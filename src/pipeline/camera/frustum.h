#pragma once

#include <array>
#include <glm/mat4x4.hpp>

#include "pipeline/camera/resolved_camera.h"
#include "pipeline/scene/box.h"

namespace weft::detail {

/// The region outside which nothing can touch the frame. Each plane is positive inside.
struct Frustum {
  /// `margin` is how many pixels beyond the frame a vertex may be and still draw in it.
  Frustum(const ResolvedCamera& camera, double margin);

  /// In the coordinates of ClipPlane.
  std::array<glm::dvec4, 4> sides;
  double near_plane, far_plane;

  enum class Overlap { none, some, all };
  /// Conservative: when in doubt, it returns `some`.
  [[nodiscard]] Overlap overlap(const Box& box, const glm::dmat4& to_clip) const;
};

}  // namespace weft::detail
