#pragma once

// RenderOptions, checked and settled once. No later stage sees the options themselves.

#include <optional>

#include "pipeline/geometry/cluster_binner.h"
#include "pipeline/shading/plan.h"
#include "weft/renderer.h"

namespace weft::detail {

/// The defaults are those of a pass that the frame makes for its own use.
struct PassSettings {
  int samples = 1;
  PrimitiveWidths widths{};
  /// Only the tiles that touch this region are drawn.
  std::optional<Region> region{};
  ShadingRules rules{};
  /// The frame's progress is measured by this pass's tiles.
  bool reports_progress = false;

  /// The settings for a whole picture at `scale` times the resolution.
  [[nodiscard]] PassSettings finer(float scale) const {
    PassSettings settings{
        samples, {widths.line * scale, widths.point * scale}, {}, rules, reports_progress};
    settings.rules.fineness *= scale;
    return settings;
  }
};

struct FrameSettings {
  /// `size`, `format` and `outputs` describe the targets. `format` is that of colour, if colour is
  /// wanted. Throws Error for a bad size, sample count or region.
  FrameSettings(const RenderOptions& options, Size size, std::optional<PixelFormat> format,
                Outputs outputs);

  /// The settings for a region of a frame at `scale` times the resolution, which is to be resampled
  /// into this frame.
  [[nodiscard]] FrameSettings finer(float scale, const Region& region) const;

  PassSettings color, aovs;
  /// Premultiplied.
  glm::vec4 background;
  int supersampling;
  bool ambient_occlusion;
};

}  // namespace weft::detail
