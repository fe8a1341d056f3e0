#pragma once

// What lies behind every object: the ground, the environment, and the background colour.

#include "pipeline/frame/pass_runner.h"

namespace weft::detail {

/// Whether that is more than the colour.
bool has_backdrop(const Scene& scene);

/// Lays a picture that was drawn on a transparent background over it, in the pass's region.
void lay_over_backdrop(const PassInput& input, const ImageView& drawn, const ColorTarget& target,
                       const Workers& workers);

/// Puts the scene's ground, if it has one, where the frame's depth and normals show nothing.
void add_ground(const Scene& scene, const ResolvedCamera& camera, Frame& frame);

}  // namespace weft::detail
