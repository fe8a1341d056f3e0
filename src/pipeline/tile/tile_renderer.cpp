#include "pipeline/tile/tile_renderer.h"

#include <algorithm>

#include "pipeline/tile/cutouts.h"
#include "pipeline/tile/surface_outputs.h"

namespace weft::detail {
namespace {

/// Above 0 for the blocks that the mask asks for. Returns whether there are any.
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

}  // namespace

void TileRenderer::start_color(const PassContext& pass, const ColorTarget& target) {
  compositor_.start_pass(pass, target);
}

void TileRenderer::draw_color(const PassContext& pass, int tile, const ColorTarget& target) {
  std::array<int, kTileBlocks> wanted;
  const bool masked = target.mask.pixels != nullptr;
  if (masked && !find_wanted_blocks(target.mask, pass.grid, tile, wanted)) return;
  if (pass.geometry.empty(tile)) {
    compositor_.start_tile(false);
    return compositor_.store(tile);
  }
  find_opaque(pass, tile);
  const int layers = stack_blended(pass, tile);
  compositor_.start_tile(layers > 0);
  paint_layer(opaque_, {masked ? wanted.data() : nullptr, 0});
  for (int level = layers - 1; level >= 0; --level)
    paint_layer(blended_.layers[level], {blended_.heights.data(), level});
  compositor_.store(tile);
}

void TileRenderer::draw_surfaces(const PassContext& pass, int tile, Frame& outputs) {
  if (pass.geometry.empty(tile)) return;
  find_opaque(pass, tile);
  store_depth_and_ids(pass, tile, opaque_, outputs);
  if (outputs.normals.empty() && outputs.barycentrics.empty() && outputs.unseen.empty()) return;
  const auto store = [&](std::span<const BlockPart> parts, const ShadingBatch& batch) {
    for (const auto& [kernels, image] : {std::pair(&shade_normals, &outputs.normals),
                                         std::pair(&shade_barycentrics, &outputs.barycentrics),
                                         std::pair(&shade_unseen, &outputs.unseen)}) {
      if (image->empty()) continue;
      (*kernels)[pass.isa](batch, colors_);
      store_parts(pass, tile, parts, colors_, *image);
    }
  };
  shading_.for_each_plan(opaque_, {},
                         [&](std::span<const BlockPart> parts, const ShadingPlan& plan) {
                           shading_.for_each_batch(parts, plan, store);
                         });
}

void TileRenderer::draw_depth(const PassContext& pass, int tile, DepthTexels& texels) {
  find_opaque(pass, tile);
  store_depth_map(pass, tile, opaque_, texels);
}

void TileRenderer::find_opaque(const PassContext& pass, int tile) {
  shading_.start_tile(pass, tile);
  visibility_.draw(pass, tile, opaque_);
  draw_cutouts(pass, tile, triangles_.in_order(pass.geometry.bins(), tile, AlphaMode::cutout),
               shading_, opaque_);
}

int TileRenderer::stack_blended(const PassContext& pass, int tile) {
  const Triangles triangles =
      triangles_.nearest_first(pass.geometry.bins(), tile, AlphaMode::blend);
  if (triangles.empty()) return 0;
  const ScanKernels& scan = scan_kernels(pass.isa);
  const auto stack = [&](std::span<Candidate> candidates) {
    for (const Candidate& candidate : candidates)
      scan.stack_candidate(candidate, pass.grid.samples(), blended_);
  };
  blended_.heights.fill(0);
  scan.find_candidates(triangles, pass.grid, tile, opaque_, std::cref(stack));
  return *std::max_element(blended_.heights.begin(), blended_.heights.end());
}

void TileRenderer::paint_layer(const Layer& layer, BlockChoice blocks) {
  const auto paint = [&](std::span<const BlockPart> parts, const ShadingBatch& batch) {
    shade_color[batch.isa()](batch, colors_);
    compositor_.paint(parts, batch.plan, colors_);
  };
  shading_.for_each_plan(layer, blocks,
                         [&](std::span<const BlockPart> parts, const ShadingPlan& plan) {
                           if (plan.constant()) return paint(parts, shading_.constant_batch(plan));
                           shading_.for_each_batch(parts, plan, paint);
                         });
}

}  // namespace weft::detail
