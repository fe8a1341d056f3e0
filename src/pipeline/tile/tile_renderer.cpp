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
  const Triangles blended = triangles_.in_any_order(pass.geometry.bins(), tile, AlphaMode::blend);
  compositor_.start_tile(!blended.empty());
  paint_layer(opaque_, {masked ? wanted.data() : nullptr, 0});
  if (!blended.empty()) paint_blended(pass, tile, blended);
  compositor_.store(tile);
}

void TileRenderer::draw_surfaces(const PassContext& pass, int tile, glm::ivec2 at, Frame& outputs) {
  if (pass.geometry.empty(tile)) return;
  find_opaque(pass, tile);
  store_depth_and_ids(pass, tile, opaque_, at, outputs);
  if (outputs.normals.empty() && outputs.barycentrics.empty() && outputs.unseen.empty()) return;
  const auto store = [&](std::span<const BlockPart> parts, const ShadingBatch& batch) {
    for (const auto& [kernels, image] : {std::pair(&shade_normals, &outputs.normals),
                                         std::pair(&shade_barycentrics, &outputs.barycentrics),
                                         std::pair(&shade_unseen, &outputs.unseen)}) {
      if (image->empty()) continue;
      (*kernels)[pass.isa](batch, colors_);
      store_parts(at, parts, colors_, *image);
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

void TileRenderer::paint_blended(const PassContext& pass, int tile, Triangles triangles) {
  // Painting passes over all the blocks, so it waits for enough layers to pay for that.
  constexpr std::size_t kLeastLayers = 8 * kTileBlocks;
  const BlendKernels& blend = blend_kernels(pass.isa);
  blended_.sort(triangles, pass.grid, tile);
  blend.start_tile(pass.grid.samples(), queue_);
  const auto add = [&](std::span<Candidate> candidates) { blend.add(candidates, queue_); };
  std::size_t enough = kLeastLayers;
  for (std::size_t first = 0; first < triangles.size();) {
    const std::size_t count = std::min<std::size_t>(kMaxLanes, triangles.size() - first);
    scan_kernels(pass.isa).find_candidates(blended_.triangles().subspan(first, count), pass.grid,
                                           tile, opaque_, std::cref(add));
    first += count;
    if (first < triangles.size() && queue_.layers < enough) continue;
    const int levels = blend.find_ready(blended_.bound_from(first), queue_);
    for (int level = 0; level < levels; ++level) {
      blend.copy_layer(queue_, level, layer_);
      paint_layer(layer_, {queue_.ready.data(), level});
    }
    blend.drop_ready(queue_);
    // Doubling keeps what must wait from being sorted again too often.
    enough = std::max(kLeastLayers, 2 * queue_.layers);
  }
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
