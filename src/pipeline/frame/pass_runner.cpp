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

Region PassRunner::tiles_of(const std::optional<Region>& region) const {
  if (!region) return {.size = grid_.size};
  const glm::ivec2 first = glm::ivec2(region->x, region->y) / kTileSide * kTileSide;
  const auto end = [](int start, int length, int whole) {
    return std::min(ceil_div(start + length, kTileSide) * kTileSide, whole);
  };
  return {first.x,
          first.y,
          {end(region->x, region->size.width, grid_.size.width) - first.x,
           end(region->y, region->size.height, grid_.size.height) - first.y}};
}

template <class DrawTile>
void PassRunner::for_each_tile(const std::optional<Region>& region, const DrawTile& draw) {
  const Region part = tiles_of(region);
  const int across = ceil_div(part.size.width, kTileSide);
  const int first = part.y / kTileSide * grid_.tiles.width + part.x / kTileSide;
  workers_.run(across * ceil_div(part.size.height, kTileSide), [&](std::size_t index, int worker) {
    const int i = static_cast<int>(index);
    draw(tile_renderers_[worker], first + i / across * grid_.tiles.width + i % across);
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
  if (outputs == Outputs{}) return {};
  const PassContext pass = prepare(Pass::surfaces, input);
  const Region tiles = tiles_of(input.settings.region);
  Frame frame = blank_outputs(outputs, tiles.size);
  for_each_tile(input.settings.region, [&](TileRenderer& renderer, int tile) {
    renderer.draw_surfaces(pass, tile, grid_.tile_origin(tile) - glm::ivec2(tiles.x, tiles.y),
                           frame);
  });
  const Region part = input.settings.region.value_or(tiles);
  return part_of(std::move(frame), tiles.size, {part.x - tiles.x, part.y - tiles.y, part.size});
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
