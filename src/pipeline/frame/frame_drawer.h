#pragma once

#include "pipeline/frame/lens_resampler.h"
#include "pipeline/frame/pass_runner.h"
#include "pipeline/frame/settings.h"
#include "pipeline/frame/shadows.h"

namespace weft::detail {

/// One frame, stage by stage. It keeps the stages' working memory for the next.
class FrameDrawer {
 public:
  explicit FrameDrawer(const Execution& execution) : passes_(execution) {}

  [[nodiscard]] const Workers& workers() const { return passes_.workers(); }

  /// Draws colour into the target, and returns the other outputs. Those hold only the region, if
  /// there is one.
  Frame draw(const Scene& scene, const Camera& camera, const RenderOptions& options,
             const ImageSpan& target, const ImageView& mask);

 private:
  Frame through_pinhole(const Scene& scene, const ResolvedCamera& camera,
                        const FrameSettings& settings, const ColorTarget& target);
  Frame through_lens(const Scene& scene, const ResolvedCamera& camera,
                     const FrameSettings& settings, const ColorTarget& target);
  // Each of these takes one step, if the frame needs it, and leaves the rest to the next. They
  // return the milliseconds spent on geometry.
  double color_supersampled(const PassInput& input, int factor, bool glass,
                            const ColorTarget& target);
  double color_with_glass(PassInput input, bool glass, const ColorTarget& target);
  double color_over_backdrop(Pass kind, const PassInput& input, const ColorTarget& target);

  PassRunner passes_;
  Shadows shadows_;
  LensResampler lens_;
};

}  // namespace weft::detail
