#pragma once

// Projective textures: where points in space fall in a camera's image, and their footprints there.

#include <glm/mat4x4.hpp>

#include "mapping/lens_model.h"
#include "simd/vectors.h"
#include "texture/filter/sampler.h"

namespace weft::detail {

struct TextureProjection {
  /// To x / w and y / w as a pinhole of focal length 1 sees them, with z the distance along the
  /// axis.
  glm::mat4 to_camera{1.0F};
  float near_plane = 0;
  float far_plane = 0;
  /// In the pixels of the image.
  Lens lens;
  Size size;
  /// If the lens distorts.
  std::optional<LensModel> model{};
};

/// Points on a surface, and how they move from one pixel of the screen to the next.
struct MovingPoints {
  const Vectors& position;
  const Vectors& per_x;
  const Vectors& per_y;
};

/// The footprints are those of the whole mapping, from the screen through the surface and the lens
/// to the image. `coverage` is how much of each lies in front of the camera and inside its frame.
using ProjectKernel = void(const TextureProjection& projection, const MovingPoints& points,
                           int count, Footprints& footprints, Floats& coverage);
extern const PerIsa<ProjectKernel> project_points;

}  // namespace weft::detail
