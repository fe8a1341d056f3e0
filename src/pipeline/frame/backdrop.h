#pragma once

// What lies behind every object: the ground, the environment, and the background colour.

#include "pipeline/frame/pass_runner.h"

namespace weft::detail {

/// Empty if that is just the colour. `old` is a picture to draw over, if it has pixels. All must
/// outlive the result.
Backdrop backdrop_of(const PassInput& input, const glm::vec4& background, const ImageView& old,
                     Isa isa);

/// Puts the scene's ground, if it has one, where the frame's depth and normals show nothing.
void add_ground(const Scene& scene, const ResolvedCamera& camera, Frame& frame);

}  // namespace weft::detail
