#include "pipeline/frame/pass_runner.h"

#include "core/stopwatch.h"
#include "pipeline/frame/aov_images.h"
#include "pipeline/light/shadow_fit.h"

namespace weft::detail {

PassContext PassRunner::prepare(Pass kind, const PassInput& input) {
  const auto& [scene, camera, lighting, settings, screen, old_depth] = input;
  grid_ = Grid(camera.size, settings.samples);
  geometry_.process(scene, camera, grid_, settings.widths, kind, settings.rules.overrides,
                    workers_);
  plans_.prepare(scene, geometry_.draw_list(), lighting, screen, settings.rules, kind,
                 workers_.execution());
  return {kind, grid_, camera, geometry_, plans_, workers_.isa(), old_depth};
}

template <class DrawTile>
void PassRunner::for_each_tile(const PassSettings& settings, const DrawTile& draw) {
  const Region area = settings.region.value_or(Region{.size = grid_.size});
  const glm::ivec2 first = glm::ivec2(area.x, area.y) / kTileSide;
  const int across = ceil_div(area.x + area.size.width, kTileSide) - first.x;
  const int count = across * (ceil_div(area.y + area.size.height, kTileSide) - first.y);
  const Workers::Task task = [&](std::size_t index, int worker) {
    const int i = static_cast<int>(index);
    draw(tile_renderers_[worker],
         (first.y + i / across) * grid_.tiles.width + first.x + i % across);
  };
  settings.reports_progress ? workers_.run_reporting(count, task) : workers_.run(count, task);
}

double PassRunner::color(Pass kind, const PassInput& input, const ColorTarget& target,
                         const AovAttachments* attachments) {
  Stopwatch stopwatch;
  const PassContext pass = prepare(kind, input);
  const PassContext aov_pass{Pass::aovs, grid_,    input.camera,  geometry_,
                             aov_plans_, pass.isa, pass.old_depth};
  if (attachments != nullptr) {
    aov_plans_.prepare(input.scene, geometry_.draw_list(), input.lighting, {}, attachments->rules,
                       Pass::aovs, workers_.execution());
  }
  const double geometry_ms = stopwatch.lap();
  const bool same_cutouts = attachments != nullptr &&
                            attachments->rules.interpolator == input.settings.rules.interpolator;
  std::vector<char> started(tile_renderers_.size());
  for_each_tile(input.settings, [&](TileRenderer& renderer, int tile) {
    if (char& own = started[&renderer - tile_renderers_.data()]; own == 0) {
      renderer.start_color(pass, target);
      own = 1;
    }
    const bool has_opaque = renderer.draw_color(pass, tile, target) && same_cutouts;
    if (attachments != nullptr)
      renderer.draw_aovs(aov_pass, tile, attachments->targets, has_opaque);
  });
  return geometry_ms;
}

void PassRunner::aovs(const PassInput& input, const AovTargets& targets) {
  const PassContext pass = prepare(Pass::aovs, input);
  for_each_tile(input.settings, [&](TileRenderer& renderer, int tile) {
    renderer.draw_aovs(pass, tile, targets, false);
  });
}

Frame PassRunner::prepass(const PassInput& input, const Outputs& outputs) {
  Frame frame;
  aovs(input, allocate_outputs(outputs, {.size = input.camera.size}, frame));
  return frame;
}

void PassRunner::depth(const Scene& scene, const ResolvedCamera& camera, const glm::dvec3& origin,
                       DepthMap& map) {
  set_map_camera(camera, origin, map);
  const Lighting unlit;
  const PassContext pass = prepare(Pass::depth, {scene, camera, unlit, {}});
  for_each_tile(
      {}, [&](TileRenderer& renderer, int tile) { renderer.draw_depth(pass, tile, map.texels); });
}

}  // namespace weft::detail
