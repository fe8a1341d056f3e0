#include "weft/renderer.h"

#include <vector>

#include "core/limits.h"
#include "core/pixels.h"
#include "core/stopwatch.h"
#include "core/workers.h"
#include "pipeline/geometry.h"
#include "pipeline/shader.h"
#include "pipeline/tile_renderer.h"

namespace weft {

struct Renderer::State {
  explicit State(const Execution& execution)
      : workers(execution), tile_renderers(workers.count()) {}

  detail::Workers workers;
  detail::Geometry geometry;
  detail::ShaderSet shaders;
  /// One for each worker.
  std::vector<detail::TileRenderer> tile_renderers;
};

Renderer::Renderer(const Execution& execution) : state_(std::make_unique<State>(execution)) {}
Renderer::Renderer(Renderer&& other) noexcept = default;
Renderer& Renderer::operator=(Renderer&& other) noexcept = default;
Renderer::~Renderer() = default;

Execution Renderer::execution() const {
  return {state_->workers.count(), state_->workers.isa()};
}

Frame Renderer::render(const Scene& scene, const Camera& camera, const RenderOptions& options) {
  // Refuses a bad size before allocating for it.
  const detail::Grid grid(options.size, options.antialiasing);
  Frame frame{Image(grid.size, options.format), {}};
  frame.stats = render_into(frame.color.span(), scene, camera, options);
  return frame;
}

FrameStats Renderer::render_into(const ImageSpan& target, const Scene& scene, const Camera& camera,
                                 const RenderOptions& options) {
  using namespace detail;
  auto& [workers, geometry, shaders, tile_renderers] = *state_;
  check_image("the target", target);
  FrameStats stats;
  Stopwatch stopwatch;

  const Grid grid(target.size, options.antialiasing);
  const View view(camera, target.size, camera.near_plane ? 0 : reach_from(camera.eye, scene));
  geometry.process(scene, view, grid, {options.line_width, options.point_size}, workers);
  stats.geometry_ms = stopwatch.lap();

  shaders.prepare(scene, geometry.draw_list(), view, options, workers.isa());
  const FrameContext frame{
      grid, view, geometry, shaders, workers.isa(), premultiplied(options.background), target};
  for (TileRenderer& renderer : tile_renderers) renderer.start_frame(frame);
  workers.run(grid.tile_count(), [this](std::size_t tile, int worker) {
    state_->tile_renderers[worker].draw(static_cast<int>(tile));
  });
  stats.tiles_ms = stopwatch.lap();
  return stats;
}

}  // namespace weft
