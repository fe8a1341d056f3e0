#pragma once

// Aiming shadow maps at what the camera sees.

#include <span>
#include <vector>

#include "pipeline/view.h"
#include "weft/scene.h"

namespace weft::detail {

/// A point that the camera sees, and how large its pixel is there.
struct Receiver {
  glm::dvec3 position;
  double pixel_size;
};

/// The corners of the part of a box that a view can see.
std::vector<glm::dvec3> corners_in_view(const Bounds& bounds, const View& view);

/// Views from a light that between them hold all that it can light of `in_view`, a convex hull's
/// corners.
std::vector<View> light_views(const Light& light, const Bounds& scene,
                              std::span<const glm::dvec3> in_view);

/// The part of a view that holds `in_view`, if that is simple to tell, as a map with this many
/// texels.
View fit_to(const View& view, std::span<const glm::dvec3> in_view, Size texels);

/// Up to `count` closer views within `whole`, each where it most helps the receivers. Finest first.
std::vector<View> closer_views(const View& whole, std::span<const Receiver> receivers, int count);

}  // namespace weft::detail
