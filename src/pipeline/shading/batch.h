#pragma once

// What can be worked out for a batch of pixels that share a plan.

#include "pipeline/shading/plan.h"

namespace weft::detail {

/// The footprints of the map that was sampled last. The next map often has the same ones.
struct MapFootprints {
  AttributeSlot slot;
  Footprints at;
};

struct ShadingBatch {
  const ShadingPlans& plans;
  const ShadingPlan& plan;
  const Spans& spans;
  /// The weights mean nothing if the plan is constant.
  const Weights& weights;
  /// The tile's origin in the frame.
  glm::ivec2 origin;
  MapFootprints& footprints;

  [[nodiscard]] int count() const { return spans.count; }
  [[nodiscard]] Isa isa() const { return plans.execution().isa; }
  [[nodiscard]] const Material& material() const { return *plan.material; }
  [[nodiscard]] const Lighting& lighting() const { return plans.lighting(); }
};

using ShadeKernel = void(const ShadingBatch& batch, Colors& colors);

/// For Pass::color: the finished colour.
extern const PerIsa<ShadeKernel> shade_color;
/// For any pass: the base colour, for its alpha.
extern const PerIsa<ShadeKernel> shade_alpha;
/// For Pass::aovs. Each fills as many channels as its image has.
extern const PerIsa<ShadeKernel> shade_normals, shade_barycentrics, shade_unseen;

}  // namespace weft::detail
