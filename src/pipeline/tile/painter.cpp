#include "pipeline/tile/painter.h"

#include <algorithm>
#include <utility>

namespace weft::detail {
namespace {

/// Painting passes over all the blocks, so it waits for enough layers to pay for that.
constexpr std::size_t kLeastLayers = 8 * kTileBlocks;

}  // namespace

void Painter::start_pass(const PassContext& pass, const ColorTarget& target, LayerShading& shading,
                         VisibilityBuffer& layer) {
  pass_ = &pass;
  shading_ = &shading;
  layer_ = &layer;
  compositor_.start_pass(pass, target);
}

void Painter::start_tile(int tile, bool blending, const int* wanted) {
  tile_ = tile;
  wanted_ = wanted;
  pending_ = Pending::nothing;
  layer_painted_ = false;
  compositor_.start_tile(tile, blending);
}

void Painter::open_layer() {
  if (pending_ == Pending::queue) flush();
  if (std::exchange(layer_painted_, false)) {
    for (SamplePlane& plane : layer_->planes) plane.id.fill(kNoPrimitive);
  }
  pending_ = Pending::layer;
}

void Painter::paint_ordered(std::span<const Candidate> candidates) {
  if (pending_ != Pending::queue) open_queue();
  // The depth test left them all at depth 0, so their ids keep them in submission order.
  blend_kernels(pass_->isa).add(candidates, queue_);
  if (queue_.layers >= kLeastLayers) paint_queue(kNoBound);
}

void Painter::paint_sorted(Triangles triangles) {
  if (triangles.empty()) return;
  open_queue();
  const BlendKernels& blend = blend_kernels(pass_->isa);
  sorted_.sort(triangles, pass_->grid, tile_);
  const auto add = [&](std::span<Candidate> candidates) { blend.add(candidates, queue_); };
  std::size_t enough = kLeastLayers;
  for (std::size_t first = 0; first < triangles.size();) {
    const std::size_t count = std::min<std::size_t>(kMaxLanes, triangles.size() - first);
    scan_kernels(pass_->isa)
        .find_candidates(sorted_.triangles().subspan(first, count), pass_->grid, tile_, *layer_,
                         false, std::cref(add));
    first += count;
    if (first == triangles.size() || queue_.layers < enough) continue;
    paint_queue(sorted_.bound_from(first));
    // Doubling keeps the layers that must stay in the queue from being sorted again too often.
    enough = std::max(kLeastLayers, 2 * queue_.layers);
  }
  flush();
}

void Painter::finish() {
  flush();
  compositor_.store();
}

void Painter::flush() {
  if (pending_ == Pending::queue) paint_queue(kNoBound);
  if (pending_ == Pending::layer) {
    paint(*layer_, {wanted_, 0});
    layer_painted_ = true;
  }
  pending_ = Pending::nothing;
}

void Painter::open_queue() {
  flush();
  blend_kernels(pass_->isa).start_tile(pass_->grid.samples(), queue_);
  pending_ = Pending::queue;
}

void Painter::paint_queue(DepthBound bound) {
  const BlendKernels& blend = blend_kernels(pass_->isa);
  const int levels = blend.find_ready(bound, queue_);
  for (int level = 0; level < levels; ++level) {
    blend.copy_layer(queue_, level, queued_);
    paint(queued_, {queue_.ready.data(), level});
  }
  blend.drop_ready(queue_);
}

void Painter::paint(const Layer& layer, BlockSelection blocks) {
  const auto shade = [&](std::span<const BlockPart> parts, const ShadingBatch& batch) {
    shade_color[batch.isa()](batch, colors_);
    compositor_.paint(parts, batch.plan, colors_);
  };
  shading_->for_each_plan(layer, blocks,
                          [&](std::span<const BlockPart> parts, const ShadingPlan& plan) {
                            if (plan.constant())
                              return shade(parts, shading_->constant_batch(plan));
                            shading_->for_each_batch(parts, plan, shade);
                          });
}

}  // namespace weft::detail
