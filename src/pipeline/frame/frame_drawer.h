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

  /// Draws colour into the target, and returns the other outputs.
  Frame draw(const Scene& scene, const Camera& camera, const RenderOptions& options,
             const ImageSpan& target, const ImageView& mask);

 private:
  Frame through_pinhole(const Scene& scene, const ResolvedCamera& camera,
                        const FrameSettings& settings, const ColorTarget& target);
  Frame through_lens(const Scene& scene, const ResolvedCamera& camera,
                     const FrameSettings& settings, const ColorTarget& target);

  PassRunner passes_;
  Shadows shadows_;
  LensResampler lens_;
};

}  // namespace weft::detail
