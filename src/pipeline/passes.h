#pragma once

#include <vector>

#include "core/workers.h"
#include "pipeline/geometry.h"
#include "pipeline/shader.h"
#include "pipeline/tile_renderer.h"

namespace weft::detail {

/// Gives a map the size and geometry of a view, for positions measured from `origin`.
void aim_map(const View& view, const glm::dvec3& origin, DepthMap& map);

/// Takes a scene through the pipeline, as many times as a frame needs, in the same working memory.
class Passes {
 public:
  explicit Passes(const Execution& execution)
      : workers_(execution), tile_renderers_(workers_.count()) {}

  [[nodiscard]] const Workers& workers() const { return workers_; }

  /// Adds its times to `stats`.
  void color(const Scene& scene, const View& view, const Lighting& lighting,
             const RenderOptions& options, const ImageSpan& target, const ImageView& mask,
             FrameStats& stats);
  /// Makes what the options' outputs ask for.
  Frame surfaces(const Scene& scene, const View& view, const Lighting& lighting,
                 const RenderOptions& options);
  /// Draws the map, to be looked up with positions measured from `origin`.
  void depth(const Scene& scene, const View& view, const glm::dvec3& origin, DepthMap& map);

 private:
  struct Target {
    Pass pass;
    ImageSpan color{};
    ImageView mask{};
    Frame* outputs = nullptr;
    DepthMap* depth_map = nullptr;
  };

  FrameStats run(const Scene& scene, const View& view, const Lighting& lighting,
                 const RenderOptions& options, const Target& target);

  Workers workers_;
  Geometry geometry_;
  ShaderSet shaders_;
  /// One for each worker.
  std::vector<TileRenderer> tile_renderers_;
};

}  // namespace weft::detail
