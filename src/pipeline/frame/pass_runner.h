#pragma once

#include <vector>

#include "core/workers.h"
#include "pipeline/frame/settings.h"
#include "pipeline/geometry/geometry.h"
#include "pipeline/tile/tile_renderer.h"

namespace weft::detail {

struct PassInput {
  const Scene& scene;
  const ResolvedCamera& camera;
  const Lighting& lighting;
  const PassSettings& settings;
  ScreenMaps screen{};
  /// As in PassContext.
  ImageView old_depth{};
};

/// AOV targets that are drawn in the same pass as colour.
struct AovAttachments {
  const ShadingRules& rules;
  const AovTargets& targets;
};

/// Takes a scene through the pipeline, as many times as a frame needs, in the same working memory.
class PassRunner {
 public:
  explicit PassRunner(const Execution& execution)
      : workers_(execution), tile_renderers_(workers_.count()) {}

  [[nodiscard]] const Workers& workers() const { return workers_; }

  /// `kind` must be a pass that makes colour. With one sample a pixel, AOVs can be attached, to
  /// share its geometry and visibility. Returns the milliseconds spent on geometry.
  double color(Pass kind, const PassInput& input, const ColorTarget& target,
               const AovAttachments* attachments = nullptr);
  void aovs(const PassInput& input, const AovTargets& targets);
  /// Draws AOVs of the whole picture into new images, for the frame's own use.
  Frame prepass(const PassInput& input, const Outputs& outputs);
  /// Draws a shadow map, to be looked up with positions measured from `origin`.
  void depth(const Scene& scene, const ResolvedCamera& camera, const glm::dvec3& origin,
             DepthMap& map);

 private:
  /// The first half of a pass: bins the geometry, and plans its shading.
  PassContext prepare(Pass kind, const PassInput& input);
  /// The second half: calls draw(renderer, tile) on every worker.
  template <class DrawTile>
  void for_each_tile(const PassSettings& settings, const DrawTile& draw);

  Workers workers_;
  Grid grid_;
  Geometry geometry_;
  /// `aov_plans_` is for the AOVs that are attached to a colour pass.
  ShadingPlans plans_, aov_plans_;
  /// One for each worker.
  std::vector<TileRenderer> tile_renderers_;
};

}  // namespace weft::detail
