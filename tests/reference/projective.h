#pragma once

// The plain twin of src/texture/lookup/projective.cpp: projective texture mapping. A point's
// texture coordinates are where a second camera, the projector, sees it.

#include "reference/lens.h"

namespace weft::test {

struct SlideProjector {
  /// From the world to the projector's coordinates: x right, y down, z ahead.
  glm::dmat4 view;
  /// In the pixels of the slide, which has this size.
  Lens lens;
  Size size;
  /// Along the axis, or for a fisheye along the ray.
  double near_plane = 0;
  double far_plane = HUGE_VAL;
};

struct SlideLookup {
  Footprint footprint{};
  /// The share of the footprint that is on the slide.
  double coverage = 0;
};

/// `dx` and `dy` are how the point moves over its surface, one pixel of the screen right and down.
SlideLookup projective_lookup(const SlideProjector& projector, const glm::dvec3& point,
                              const glm::dvec3& dx, const glm::dvec3& dy);

}  // namespace weft::test
