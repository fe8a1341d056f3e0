// The AOVs that need shading kernels: normals, barycentrics, and the mask of what no projector
// sees.

#include "pipeline/light/projectors.h"
#include "pipeline/shading/batch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/shading/aovs.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/shading/batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

void normals(const ShadingBatch& batch, Colors& colors) {
  for (int i = 0; i < batch.count(); i += kLanes)
    store(with_alpha(normalize(vector_at(batch, *batch.plan.normal, i)), splat(1)), colors, i);
}

void barycentrics(const ShadingBatch& batch, Colors& colors) {
  for (int i = 0; i < batch.count(); i += kLanes) {
    const Group anchor = load_groups<1>(batch.spans, i, *batch.plan.anchor_weights)[0];
    const Float s = anchor[0] + load(&batch.weights.s[i]);
    const Float t = anchor[1] + load(&batch.weights.t[i]);
    store({splat(1) - s - t, s, t, splat(1)}, colors, i);
  }
}

void unseen(const ShadingBatch& batch, Colors& colors) {
  SurfacePoints points;
  find_points(batch, points);
  projector_kernels(batch.isa())
      .find_unseen(batch.lighting(), points, batch.count(), batch.isa(), colors[0]);
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<ShadeKernel> shade_normals = WEFT_PER_ISA(normals);
const PerIsa<ShadeKernel> shade_barycentrics = WEFT_PER_ISA(barycentrics);
const PerIsa<ShadeKernel> shade_unseen = WEFT_PER_ISA(unseen);
}  // namespace weft::detail
#endif
