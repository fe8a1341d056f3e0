#pragma once

#include <span>
#include <vector>

#include "pipeline/frame/shadow_receivers.h"

namespace weft::detail {

/// The cascaded shadow maps of a frame's lights and projectors. Only their memory is kept from
/// frame to frame.
class Shadows {
 public:
  /// Draws one set of maps for several cameras, for draw() to borrow. It leaves out the studio's
  /// lights, which follow each camera.
  void draw_shared(const Scene& scene, std::span<const ResolvedCamera> cameras, LightingNeeds needs,
                   PassRunner& passes);

  /// Draws the maps for one camera, but borrows any from `shared`, which may be null, that are
  /// about as fine as its own would be. The result lasts until the next call.
  ///
  /// `key_blocked` is the fraction of the key light that does not reach the visible surfaces. It
  /// starts each frame at 0. A wide lens's front view measures it, and its side views reuse it.
  SceneMaps draw(const Scene& scene, const ResolvedCamera& camera, LightingNeeds needs,
                 const Shadows* shared, PassRunner& passes, float& key_blocked);

 private:
  /// The maps of one light or projector.
  struct MapSet {
    /// The cascades' cameras, finest first. An area light has maps, but no cascades.
    std::vector<ResolvedCamera> cameras;
    std::vector<DepthMap> own, borrowed;
    /// The maps in use, which are in either `own` or `borrowed`.
    std::span<const DepthMap> maps;
  };

  class Builder;

  /// One for each light, then one for each projector, then the key light's, and last the
  /// skylight's.
  std::vector<MapSet> map_sets_;
  glm::dvec3 origin_{0.0};
};

}  // namespace weft::detail
