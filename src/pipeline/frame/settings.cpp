#include "pipeline/frame/settings.h"

#include <algorithm>

#include "core/limits.h"
#include "core/pixels.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

void check_region(const Region& region, Size size) {
  const auto fits = [](int start, int length, int whole) {
    return start >= 0 && length >= 1 && length <= whole - start;
  };
  if (!fits(region.x, region.size.width, size.width) ||
      !fits(region.y, region.size.height, size.height)) {
    throw Error("the region is empty, or not inside the frame of " + to_string(size));
  }
}

}  // namespace

FrameSettings::FrameSettings(const RenderOptions& options, Size size,
                             std::optional<PixelFormat> format, Outputs outputs)
    : background(premultiplied(options.background)),
      supersampling(options.supersampling),
      ambient_occlusion(options.ambient_occlusion) {
  if (supersampling < 1 || supersampling > 4)
    throw Error("supersampling must be from 1 to 4, not " + std::to_string(supersampling));
  if (!(options.depth_alpha >= 0 && options.depth_alpha <= 1))
    throw Error("depth_alpha must be from 0 to 1");
  if (options.region) check_region(*options.region, size);
  const PrimitiveWidths widths{options.line_width, options.point_size};
  const Overrides overrides{options.shading, options.filter, options.kernel};
  color = {.samples = Grid(size, options.antialiasing).samples(),
           .widths = widths,
           .region = options.region,
           .rules = {.overrides = overrides,
                     .interpolator = options.interpolator,
                     .exposure = options.exposure,
                     .tone_pbr =
                         options.tone_curve.value_or(format && format->type != ComponentType::f32),
                     .tone_others = options.tone_curve.value_or(false)},
           .reports_progress = true};
  aovs = {.widths = widths,
          .region = options.region,
          .rules = {.overrides = overrides,
                    .finds_unseen = outputs.unseen,
                    // A wholly transparent surface never counts.
                    .solid_alpha = std::max(options.depth_alpha, 1e-6F)},
          .reports_progress = !format};
}

FrameSettings FrameSettings::finer(float scale, const Region& region) const {
  FrameSettings settings = *this;
  settings.color = color.finer(scale);
  settings.aovs = aovs.finer(scale);
  settings.color.region = settings.aovs.region = region;
  return settings;
}

}  // namespace weft::detail
