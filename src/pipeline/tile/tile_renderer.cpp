#include "pipeline/tile/tile_renderer.h"

#include <algorithm>

#include "pipeline/tile/aov_outputs.h"
#include "pipeline/tile/cutouts.h"

namespace weft::detail {
namespace {

/// Sets `wanted` above 0 for the blocks that the mask asks for. Returns whether there are any.
bool find_wanted_blocks(const ImageView& mask, const Grid& grid, int tile,
                        std::array<int, kTileBlocks>& wanted) {
  const glm::ivec2 origin = grid.tile_origin(tile);
  const Size size = grid.tile_size(tile);
  wanted.fill(0);
  for (int y = 0; y < size.height; ++y) {
    const std::uint8_t* row = mask.row(origin.y + y) + origin.x;
    for (int x = 0; x < size.width; ++x)
      wanted[y / kBlockSide * kBlocksAcross + x / kBlockSide] |= row[x];
  }
  return *std::max_element(wanted.begin(), wanted.end()) > 0;
}

DepthRule rule_of(const Material& material, bool writes_id) {
  const auto [blend, test, writes, offset] =
      material.state.value_or(DrawState{.depth_test = DepthTest::less});
  using enum DepthTest;
  return {.nearer = test == less || test == less_equal || test == always,
          .equal = test != less && test != greater,
          .farther = test == greater || test == greater_equal || test == always,
          .writes_depth = writes,
          .writes_id = writes_id};
}

/// Removes and returns the leading triangles whose ids are below `id`. The triangles must be in
/// submission order.
Triangles take_before(PrimitiveId id, Triangles& triangles) {
  const auto end =
      std::partition_point(triangles.begin(), triangles.end(),
                           [&](const ScreenTriangle* next) { return next->id() < id; });
  const Triangles taken(triangles.begin(), end);
  triangles = {end, triangles.end()};
  return taken;
}

bool any_blends(const PassContext& pass, int tile, Triangles ordered) {
  while (!ordered.empty()) {
    if (blends(*take_same_plan(pass, ordered).first->material)) return true;
  }
  bool any = false;
  for (const Bins& bins : pass.geometry.bins(tile))
    any |= !bins.triangles(RenderQueue::sorted).empty(tile);
  return any;
}

}  // namespace

void TileRenderer::start_color(const PassContext& pass, const ColorTarget& target) {
  painter_.start_pass(pass, target, shading_, layer_);
}

bool TileRenderer::draw_color(const PassContext& pass, int tile, const ColorTarget& target) {
  std::array<int, kTileBlocks> wanted;
  const bool masked = target.mask.pixels != nullptr;
  if (masked && !find_wanted_blocks(target.mask, pass.grid, tile, wanted)) return false;
  const bool empty = pass.geometry.bins(tile).empty();
  if (empty && target.draws_over && !target.shadowed) return false;
  const Triangles ordered =
      ordered_.in_submission_order(pass.geometry.bins(tile), tile, RenderQueue::ordered);
  painter_.start_tile(tile, any_blends(pass, tile, ordered), masked ? wanted.data() : nullptr);
  if (!empty) draw_lists(pass, tile, ordered);
  painter_.finish();
  return ordered.empty();
}

void TileRenderer::draw_aovs(const PassContext& pass, int tile, const AovTargets& targets,
                             bool has_opaque) {
  const Region region = tile_region(targets.region, pass.grid, tile);
  if (pass.geometry.bins(tile).empty()) {
    if (!targets.draws_over) blank(targets, region);
    return;
  }
  if (has_opaque) {
    shading_.start_tile(pass, tile);
    draw_sorted(pass, tile);
  } else {
    draw_lists(pass, tile,
               ordered_.in_submission_order(pass.geometry.bins(tile), tile, RenderQueue::ordered));
  }
  store_depth_and_ids(pass, tile, layer_, targets);

  AovTargets shaded = targets;
  shaded.depth = shaded.object_ids = shaded.face_ids = {};
  if (shaded.outputs() == Outputs{}) return;
  if (!targets.draws_over) blank(shaded, region);
  // Drops the records left from the alpha test, whose anchors would round differently.
  shading_.start_tile(pass, tile);
  const auto store = [&](std::span<const BlockPart> parts, const ShadingBatch& batch) {
    for (const auto& [kernels, image] : {std::pair(&shade_normals, &targets.normals),
                                         std::pair(&shade_barycentrics, &targets.barycentrics),
                                         std::pair(&shade_unseen, &targets.unseen)}) {
      if (image->pixels == nullptr) continue;
      Colors values;
      (*kernels)[pass.isa](batch, values);
      store_parts(batch.origin, parts, values, targets, *image);
    }
  };
  shading_.for_each_plan(layer_, {},
                         [&](std::span<const BlockPart> parts, const ShadingPlan& plan) {
                           shading_.for_each_batch(parts, plan, store);
                         });
}

void TileRenderer::draw_depth(const PassContext& pass, int tile, DepthTexels& texels) {
  draw_lists(pass, tile, {});
  store_depth_map(pass, tile, layer_, texels);
}

void TileRenderer::draw_lists(const PassContext& pass, int tile, Triangles ordered) {
  const DrawList& draw_list = pass.geometry.draw_list();
  shading_.start_tile(pass, tile);
  Visibility::start(pass, tile, layer_);
  draw_ordered(pass, tile, take_before(draw_list.ordered_before_opaque(), ordered));
  draw_opaque(pass, tile);
  draw_ordered(pass, tile, take_before(draw_list.ordered_before_sorted(), ordered));
  draw_sorted(pass, tile);
  draw_ordered(pass, tile, ordered);
}

void TileRenderer::draw_opaque(const PassContext& pass, int tile) {
  if (makes_color(pass.kind)) painter_.open_layer();
  visibility_.draw(pass, tile, layer_);
  draw_cutouts(pass, tile,
               triangles_.in_submission_order(pass.geometry.bins(tile), tile, RenderQueue::cutout),
               shading_, layer_);
}

void TileRenderer::draw_sorted(const PassContext& pass, int tile) {
  const TileBins bins = pass.geometry.bins(tile);
  if (makes_color(pass.kind)) {
    painter_.paint_sorted(triangles_.in_any_order(bins, tile, RenderQueue::sorted));
  } else {
    draw_cutouts(pass, tile, triangles_.in_submission_order(bins, tile, RenderQueue::sorted),
                 shading_, layer_);
  }
}

void TileRenderer::draw_ordered(const PassContext& pass, int tile, Triangles triangles) {
  const ScanKernels& scan = scan_kernels(pass.isa);
  const bool color = makes_color(pass.kind);
  while (!triangles.empty()) {
    const std::pair run = take_same_plan(pass, triangles);
    const Material& material = *run.first->material;
    const bool queued = color && blends(material);
    const DepthRule rule = rule_of(material, !queued);
    if (!color && !rule.writes_depth) continue;
    if (color && !queued) painter_.open_layer();
    const auto draw = [&](std::span<Candidate> candidates) {
      if (material.alpha_mode == AlphaMode::cutout) test_alpha(*run.first, candidates, shading_);
      scan.draw_ordered(candidates, rule, layer_);
      if (queued) painter_.paint_ordered(candidates);
    };
    scan.find_candidates(run.second, pass.grid, tile, layer_, rule.farther, std::cref(draw));
  }
}

}  // namespace weft::detail
