#pragma once

#include <optional>
#include <vector>

#include "pipeline/passes.h"
#include "pipeline/shadow_fit.h"

namespace weft::detail {

/// The depth maps of a frame's lights and projectors. Their memory is kept from frame to frame.
class Shadows {
 public:
  /// Draws the maps, and points the lighting's sources at them. `lit` says whether any surface is
  /// lit.
  void draw(const Scene& scene, const View& view, bool lit, Passes& passes, Lighting& lighting);

 private:
  const std::vector<Receiver>& receivers(const Scene& scene, const View& view, Passes& passes);

  /// For each light, and then each projector.
  std::vector<std::vector<DepthMap>> maps_;
  std::optional<std::vector<Receiver>> receivers_;
};

}  // namespace weft::detail
