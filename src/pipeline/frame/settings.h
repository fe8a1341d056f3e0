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
  /// Only tiles that touch it are drawn.
  std::optional<Region> region{};
  ShadingRules rules{};
  /// Its tiles are what tells how far the frame is.
  bool reports_progress = false;

  /// For a whole picture that is `scale` times as fine.
  [[nodiscard]] PassSettings finer(float scale) const {
    PassSettings settings{
        samples, {widths.line * scale, widths.point * scale}, {}, rules, reports_progress};
    settings.rules.fineness *= scale;
    return settings;
  }
};

struct FrameSettings {
  /// The rest are the targets', and the format is that of colour, if it is wanted. Throws Error for
  /// a bad size, sample count or region.
  FrameSettings(const RenderOptions& options, Size size, std::optional<PixelFormat> format,
                Outputs outputs);

  /// For a part of a frame that is `scale` times as fine, to be resampled into this one.
  [[nodiscard]] FrameSettings finer(float scale, const Region& region) const;

  PassSettings color, aovs;
  /// Premultiplied.
  glm::vec4 background;
  int supersampling;
  bool ambient_occlusion;
};

}  // namespace weft::detail
