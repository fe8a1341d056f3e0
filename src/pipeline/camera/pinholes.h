#pragma once

#include <vector>

#include "pipeline/camera/resolved_camera.h"

namespace weft::detail {

/// Views without distortion that between them see all that a camera does, with about `scale` pixels
/// for one of its own. The first looks the same way. Only a very wide lens needs more: they are
/// then the faces of a cube.
std::vector<ResolvedCamera> pinholes_of(const ResolvedCamera& camera, double scale);

}  // namespace weft::detail
