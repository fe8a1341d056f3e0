#pragma once

#include <span>
#include <vector>

#include "pipeline/frame/shadow_receivers.h"

namespace weft::detail {

/// The depth maps of a frame's lights and projectors. Their memory is kept from frame to frame.
class Shadows {
 public:
  /// Draws those that do not follow the camera, for draw() to borrow.
  void draw_shared(const Scene& scene, std::span<const ResolvedCamera> cameras, LightingNeeds needs,
                   PassRunner& passes);

  /// Borrows those of `shared`, which may be null, that are about as fine as its own would be. What
  /// it returns lasts until the next call.
  ///
  /// `key_blocked` is the fraction of the key light that does not reach the visible surfaces. It
  /// starts each frame at 0. A wide lens's front view measures it, and its side views reuse it.
  SceneMaps draw(const Scene& scene, const ResolvedCamera& camera, LightingNeeds needs,
                 const Shadows* shared, PassRunner& passes, float& key_blocked);

 private:
  /// The maps of one light or projector.
  struct MapSet {
    /// Finest first. An area light has maps, but none of these.
    std::vector<ResolvedCamera> cameras;
    std::vector<DepthMap> own, borrowed;
    /// Some of one or the other.
    std::span<const DepthMap> maps;
  };

  class Builder;

  /// For each light, then each projector, then the key light, and last the skylight.
  std::vector<MapSet> map_sets_;
  glm::dvec3 origin_{0.0};
};

}  // namespace weft::detail
