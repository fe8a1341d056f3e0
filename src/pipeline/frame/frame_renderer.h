#pragma once

#include "pipeline/frame/lens_resampler.h"
#include "pipeline/frame/pass_runner.h"
#include "pipeline/frame/settings.h"
#include "pipeline/frame/shadows.h"

namespace weft::detail {

/// One frame, with everything about it checked and settled.
struct FrameJob {
  /// `aovs` may hold just the region. If AovTargets::draws_over is set, colour is drawn over too.
  FrameJob(const Scene& scene, const Camera& camera, const RenderOptions& options, Size size,
           const ImageSpan& color, const AovTargets& aovs);

  FrameSettings settings;
  ResolvedCamera camera;
  /// Has no pixels if colour is not wanted.
  ImageSpan color;
  AovTargets aovs;
  /// As in ColorTarget.
  ImageView mask{};
  /// Shadow maps that were drawn for all the cameras of a call, or null.
  const Shadows* shared_shadows = nullptr;
};

/// Renders one frame, stage by stage. It keeps the stages' working memory for the next frame, but
/// none of their results.
class FrameRenderer {
 public:
  explicit FrameRenderer(const Execution& execution) : passes_(execution) {}

  [[nodiscard]] PassRunner& passes() { return passes_; }
  [[nodiscard]] const Workers& workers() const { return passes_.workers(); }

  FrameStats draw(const Scene& scene, const FrameJob& job);

 private:
  /// `crop_to_region` writes colour only in the region, rather than in all the tiles that touch it.
  /// `key_blocked` is as in Shadows::draw().
  FrameStats through_pinhole(const Scene& scene, const FrameJob& job, bool crop_to_region,
                             float& key_blocked);
  FrameStats through_lens(const Scene& scene, const FrameJob& job);
  // Each of these two takes one step, if the frame needs it, and leaves the rest to the next. Both
  // return the milliseconds spent on geometry.
  double color_supersampled(const PassInput& input, int factor, bool glass,
                            const ColorTarget& target, const AovAttachments* attachments);
  double color_with_glass(PassInput input, bool glass, ColorTarget target,
                          const AovAttachments* attachments);

  PassRunner passes_;
  Shadows shadows_;
  LensResampler lens_;
};

}  // namespace weft::detail
