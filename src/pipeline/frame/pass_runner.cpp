#include "pipeline/frame/pass_runner.h"

#include "core/stopwatch.h"
#include "pipeline/light/shadow_fit.h"
#include "pipeline/tile/surface_outputs.h"

namespace weft::detail {

PassContext PassRunner::prepare(Pass kind, const PassInput& input) {
  const auto& [scene, camera, lighting, settings, screen] = input;
  grid_ = Grid(camera.size, settings.samples);
  geometry_.process(scene, camera, grid_, settings.widths, kind, settings.rules.overrides,
                    workers_);
  plans_.prepare(scene, geometry_.draw_list(), lighting, screen, settings.rules, kind,
                 workers_.execution());
  return {kind, grid_, camera, geometry_, plans_, workers_.isa()};
}

template <class DrawTile>
void PassRunner::for_each_tile(const std::optional<Region>& region, const DrawTile& draw) {
  const Region part = region.value_or(Region{.size = grid_.size});
  workers_.run(grid_.tile_count(), [&](std::size_t index, int worker) {
    const int tile = static_cast<int>(index);
    const glm::ivec2 first = grid_.tile_origin(tile);
    if (first.x < part.x + part.size.width && first.y < part.y + part.size.height &&
        first.x + kTileSide > part.x && first.y + kTileSide > part.y)
      draw(tile_renderers_[worker], tile);
  });
}

double PassRunner::color(Pass kind, const PassInput& input, const ColorTarget& target) {
  Stopwatch stopwatch;
  const PassContext pass = prepare(kind, input);
  const double geometry_ms = stopwatch.lap();
  for (TileRenderer& renderer : tile_renderers_) renderer.start_color(pass, target);
  for_each_tile(input.settings.region,
                [&](TileRenderer& renderer, int tile) { renderer.draw_color(pass, tile, target); });
  return geometry_ms;
}

Frame PassRunner::surfaces(const PassInput& input, const Outputs& outputs) {
  Frame frame = blank_outputs(outputs, input.camera.size);
  if (outputs == Outputs{}) return frame;
  const PassContext pass = prepare(Pass::surfaces, input);
  for_each_tile(input.settings.region, [&](TileRenderer& renderer, int tile) {
    renderer.draw_surfaces(pass, tile, frame);
  });
  return frame;
}

void PassRunner::depth(const Scene& scene, const ResolvedCamera& camera, const glm::dvec3& origin,
                       DepthMap& map) {
  aim_map(camera, origin, map);
  const Lighting unlit;
  const PassContext pass = prepare(Pass::depth, {scene, camera, unlit, {}});
  for_each_tile(
      {}, [&](TileRenderer& renderer, int tile) { renderer.draw_depth(pass, tile, map.texels); });
}

}  // namespace weft::detail
