#pragma once

#include <algorithm>
#include <cassert>
#include <span>

#include "core/work.h"
#include "pipeline/shading/batch.h"
#include "pipeline/tile/block_parts.h"
#include "pipeline/tile/span_layout.h"

namespace weft::detail {

/// Takes the pixels of a tile's layers to the shading kernels, for one thread.
class LayerShading {
 public:
  void start_tile(const PassContext& pass, int tile) {
    pass_ = &pass;
    origin_ = pass.grid.tile_origin(tile);
    records_.start_tile(pass, tile);
  }

  /// Calls work(parts, plan) for each plan that has pixels in the selected blocks.
  template <class Work>
  void for_each_plan(const Layer& layer, BlockSelection blocks, const Work& work) {
    find_parts[pass_->isa](*pass_, layer, blocks, queues_);
    for (const std::uint32_t index : queues_.used)
      work(queues_.by_plan[index].parts(), pass_->plans[index]);
  }

  /// Sets up the parts' primitives, and calls work(some of the parts, their batch) until all are
  /// done.
  template <class Work>
  void for_each_batch(std::span<const BlockPart> parts, const ShadingPlan& plan, const Work& work) {
    const LayoutKernels& layout = layout_kernels(pass_->isa);
    InterpolateKernel* const interpolate = pass_->plans.interpolator().interpolate[pass_->isa];
    layout.find_records(parts, plan, records_, part_records_);
    for (std::size_t i = 0; i < parts.size(); i += kPartsPerBatch) {
      const auto some = parts.subspan(i, std::min(kPartsPerBatch, parts.size() - i));
      layout.make_spans(some, &part_records_.of_part[i], records_, pass_->grid, spans_);
      count_divisions(pass_->plans.execution().work,
                      interpolate(spans_, plan.needs_derivatives, weights_));
      work(some, batch_of(plan));
    }
  }

  /// One block, which stands for all those of a constant plan.
  ShadingBatch constant_batch(const ShadingPlan& plan) {
    assert(plan.constant());
    spans_.count = kBlockPixels;
    return batch_of(plan);
  }

 private:
  ShadingBatch batch_of(const ShadingPlan& plan) {
    footprints_.slot.reset();
    return {pass_->plans, plan, spans_, weights_, origin_, footprints_};
  }

  const PassContext* pass_ = nullptr;
  glm::ivec2 origin_{0};
  PartQueues queues_;
  PrimitiveRecords records_;
  PartRecords part_records_;
  Spans spans_{};
  Weights weights_{};
  MapFootprints footprints_{};
};

}  // namespace weft::detail
