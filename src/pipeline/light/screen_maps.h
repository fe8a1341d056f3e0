#pragma once

#include "pipeline/light/ssao.h"
#include "texture/storage/pyramid.h"

namespace weft::detail {

/// What earlier passes from the camera itself leave for shading.
struct ScreenMaps {
  const SsaoMap* occlusion = nullptr;
  /// The colour of Pass::behind_glass, from the same camera.
  const Pyramid* behind = nullptr;
  glm::mat4 to_clip{1.0F};
};

}  // namespace weft::detail
