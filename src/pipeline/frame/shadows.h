#pragma once

#include <optional>
#include <vector>

#include "pipeline/frame/pass_runner.h"
#include "pipeline/light/shadow_fit.h"

namespace weft::detail {

/// The depth maps of a frame's lights and projectors. Their memory is kept from frame to frame.
class Shadows {
 public:
  /// What it returns lasts until the next call.
  SceneMaps draw(const Scene& scene, const ResolvedCamera& camera, LightingNeeds needs,
                 PassRunner& passes);

 private:
  const std::vector<Receiver>& receivers(const Scene& scene, const ResolvedCamera& camera,
                                         PassRunner& passes);

  /// For each light, then each projector, and last the skylight and the key light.
  std::vector<std::vector<DepthMap>> maps_;
  std::optional<std::vector<Receiver>> receivers_;
  /// The share of the key light that does not reach them.
  float blocked_ = 0;
};

}  // namespace weft::detail
