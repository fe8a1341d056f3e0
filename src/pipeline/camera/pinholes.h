#pragma once

#include <vector>

#include "pipeline/camera/resolved_camera.h"

namespace weft::detail {

/// Pinhole views, without distortion, that between them see all that a camera does, with about
/// `scale` pixels for each of the camera's. The first looks the same way as the camera. Only a very
/// wide lens needs more than one view: they are then the faces of a cube.
std::vector<ResolvedCamera> pinholes_of(const ResolvedCamera& camera, double scale);

}  // namespace weft::detail
