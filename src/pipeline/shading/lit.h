#pragma once

#include "pipeline/light/reflection.h"
#include "pipeline/shading/batch.h"

namespace weft::detail {

/// Turns base colours into the light that the surface reflects and emits, after exposure and the
/// tone curve.
using LightKernel = void(const ShadingBatch& batch, SurfacePoints& points, Colors& colors);
extern const PerIsa<LightKernel> apply_light;

}  // namespace weft::detail
