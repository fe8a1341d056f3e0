#include "pipeline/passes.h"

#include <glm/gtc/matrix_transform.hpp>

#include "core/pixels.h"
#include "core/stopwatch.h"
#include "pipeline/surface_outputs.h"

namespace weft::detail {

FrameStats Passes::run(const Scene& scene, const View& view, const Lighting& lighting,
                       const RenderOptions& options, const Target& target) {
  FrameStats stats;
  Stopwatch stopwatch;
  const Grid grid(view.size, target.pass == Pass::color ? options.antialiasing : 1);
  geometry_.process(scene, view, grid, {options.line_width, options.point_size}, target.pass,
                    workers_);
  stats.geometry_ms = stopwatch.lap();

  shaders_.prepare(scene, geometry_.draw_list(), lighting, options, target.pass,
                   workers_.execution());
  const FrameContext frame{grid,
                           view,
                           geometry_,
                           shaders_,
                           workers_.isa(),
                           target.pass,
                           premultiplied(options.background),
                           target.color,
                           target.mask,
                           target.outputs,
                           target.depth_map};
  for (TileRenderer& renderer : tile_renderers_) renderer.start_frame(frame);
  const Region part = options.region.value_or(Region{.size = view.size});
  workers_.run(grid.tile_count(), [&](std::size_t tile, int worker) {
    const glm::ivec2 first = grid.tile_origin(static_cast<int>(tile));
    if (first.x >= part.x + part.size.width || first.y >= part.y + part.size.height ||
        first.x + kTileSide <= part.x || first.y + kTileSide <= part.y)
      return;

    tile_renderers_[worker].draw(static_cast<int>(tile));
  });
  stats.tiles_ms = stopwatch.lap();
  return stats;
}

void Passes::color(const Scene& scene, const View& view, const Lighting& lighting,
                   const RenderOptions& options, const ImageSpan& target, const ImageView& mask,
                   FrameStats& stats) {
  const FrameStats own =
      run(scene, view, lighting, options, {.pass = Pass::color, .color = target, .mask = mask});
  stats.geometry_ms += own.geometry_ms;
  stats.tiles_ms += own.tiles_ms;
}

Frame Passes::surfaces(const Scene& scene, const View& view, const Lighting& lighting,
                       const RenderOptions& options) {
  Frame frame = blank_outputs(options.outputs, view.size);
  if (options.outputs != Outputs{}) {
    run(scene, view, lighting, options, {.pass = Pass::surfaces, .outputs = &frame});
  }
  return frame;
}

void aim_map(const View& view, const glm::dvec3& origin, DepthMap& map) {
  map.texels.resize(view.size);
  map.orthographic = view.orthographic;
  map.to_map = glm::translate(view.to_clip(), origin - view.eye);
  map.origin = view.eye - origin;
  map.forward = view.axes.forward;
  map.per_column = view.unproject(view.lens.center + glm::dvec2(1, 0), 1) - view.axes.forward;
  map.per_row = view.unproject(view.lens.center + glm::dvec2(0, 1), 1) - view.axes.forward;
}

void Passes::depth(const Scene& scene, const View& view, const glm::dvec3& origin, DepthMap& map) {
  aim_map(view, origin, map);
  run(scene, view, {}, {}, {.pass = Pass::depth, .depth_map = &map});
}

}  // namespace weft::detail
