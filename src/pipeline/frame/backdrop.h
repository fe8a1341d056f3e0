#pragma once

// What lies behind every object: the ground, the environment, and the background colour.

#include "pipeline/frame/pass_runner.h"

namespace weft::detail {

/// Returns an empty function if the backdrop is just the background colour. `old` is a picture to
/// draw over, if it has pixels. The arguments must outlive the result.
Backdrop backdrop_of(const PassInput& input, const glm::vec4& background, const ImageView& old,
                     Isa isa);

/// Puts the scene's ground, if it has one, where the frame's depth and normals show nothing.
void add_ground(const Scene& scene, const ResolvedCamera& camera, Frame& frame);

}  // namespace weft::detail
