#pragma once

// The light that a scene file leaves open.

#include <optional>

#include "weft/scene.h"

namespace weft::detail {

/// For a light with a position: one that suits a scene of any scale. White shows as white at the
/// distance of the target or the scene, unless that would burn out something nearer.
float suitable_intensity(const Light& light, const std::optional<glm::dvec3>& target,
                         const Scene& scene, const Execution& execution);

/// A low sun in the north-west, as on maps. The studio, which is behind the camera, flattens hills.
Light relief_light();

}  // namespace weft::detail
