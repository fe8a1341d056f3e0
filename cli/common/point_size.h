#pragma once

#include "weft/scene.h"

namespace weft::cli {

/// In pixels: about how far apart a cloud's points are in the picture, so that a sparse one is
/// plain to see and a dense one stays sharp. It is 1 if the scene has no points.
float suitable_point_size(const Scene& scene, const Camera& camera, Size size);

}  // namespace weft::cli
