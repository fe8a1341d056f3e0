#include "pipeline/tile/cutouts.h"

#include <algorithm>
#include <cassert>

namespace weft::detail {

void test_alpha(const ShadingPlan& plan, std::span<Candidate> candidates, LayerShading& shading) {
  assert(candidates.size() <= kPartsPerBatch);
  std::array<BlockPart, kPartsPerBatch> parts{};
  std::array<std::array<PrimitiveId, kBlockPixels>, kPartsPerBatch> ids{};
  for (std::size_t p = 0; p < candidates.size(); ++p) {
    ids[p].fill(candidates[p].id);
    parts[p] = {candidates[p].block, candidates[p].pixels, ids[p].data(), nullptr};
  }
  Colors colors;
  shading.for_each_batch({parts.data(), candidates.size()}, plan,
                         [&](std::span<const BlockPart>, const ShadingBatch& batch) {
                           shade_alpha[batch.isa()](batch, colors);
                         });

  const float* alpha = colors[3].data();
  for (Candidate& candidate : candidates) {
    unsigned solid = 0;
    for (int i = 0; i < kBlockPixels; ++i)
      solid |= static_cast<unsigned>(*alpha++ >= plan.cutoff) << i;
    candidate.pixels &= solid;
  }
}

std::pair<const ShadingPlan*, Triangles> take_same_plan(const PassContext& pass,
                                                        Triangles& triangles) {
  const auto plan_of = [&](const ScreenTriangle* triangle) {
    return pass.plans.index_of(pass.geometry.draw_list().owner_of(triangle->id()));
  };
  const std::uint32_t plan = plan_of(triangles.front());
  const auto other =
      std::find_if(triangles.begin(), triangles.end(),
                   [&](const ScreenTriangle* next) { return plan_of(next) != plan; });
  const Triangles run(triangles.begin(), other);
  triangles = {other, triangles.end()};
  return {&pass.plans[plan], run};
}

void draw_cutouts(const PassContext& pass, int tile, Triangles triangles, LayerShading& shading,
                  VisibilityBuffer& layer) {
  const ScanKernels& scan = scan_kernels(pass.isa);
  while (!triangles.empty()) {
    const std::pair run = take_same_plan(pass, triangles);
    const auto draw = [&](std::span<Candidate> candidates) {
      test_alpha(*run.first, candidates, shading);
      for (const Candidate& candidate : candidates) scan.draw_candidate(candidate, layer);
    };
    scan.find_candidates(run.second, pass.grid, tile, layer, false, std::cref(draw));
  }
}

}  // namespace weft::detail
