#include "pipeline/frame/frame_drawer.h"

#include "core/limits.h"
#include "core/stopwatch.h"
#include "pipeline/scene/bounds.h"

namespace weft::detail {

Frame FrameDrawer::draw(const Scene& scene, const Camera& camera, const RenderOptions& options,
                        const ImageSpan& target, const ImageView& mask) {
  Stopwatch stopwatch;
  const double shared_before = workers().shared_ms();
  check_image("the target", target);

  // 1. Settle the options and the camera.
  const FrameSettings settings(options, target.size, target.format);
  const ResolvedCamera resolved(
      camera, target.size, camera.near_plane ? 0 : reach_from(camera.eye, loose_bounds(scene)));
  const ColorTarget color{target, settings.background, mask};

  Frame frame = resolved.lens.distorts() ? through_lens(scene, resolved, settings, color)
                                         : through_pinhole(scene, resolved, settings, color);
  frame.stats.serial_ms = stopwatch.lap() - (workers().shared_ms() - shared_before);
  return frame;
}

Frame FrameDrawer::through_pinhole(const Scene& scene, const ResolvedCamera& camera,
                                   const FrameSettings& settings, const ColorTarget& target) {
  Stopwatch stopwatch;
  const Overrides& overrides = settings.color.rules.overrides;
  const LightingNeeds needs = LightingNeeds::of(scene, overrides);

  // 2. Draw the depth maps of lights and projectors.
  const SceneMaps maps = shadows_.draw(scene, camera, needs, passes_);

  // 3. Gather the lights, with their maps.
  const Lighting lighting(scene, camera, maps, needs, overrides, workers().execution());
  const double shadows_ms = stopwatch.lap();

  // 4. Draw colour.
  const PassTimes times = passes_.color({scene, camera, lighting, settings.color}, target);
  stopwatch.lap();

  // 5. Draw the other outputs.
  Frame frame = passes_.surfaces({scene, camera, lighting, settings.surfaces}, settings.outputs);
  frame.stats = {shadows_ms, times.geometry_ms, times.tiles_ms, stopwatch.lap()};
  return frame;
}

Frame FrameDrawer::through_lens(const Scene& scene, const ResolvedCamera& camera,
                                const FrameSettings& settings, const ColorTarget& target) {
  Stopwatch stopwatch;
  const ResolvedCamera pinhole = lens_.prepare(camera, workers());
  const auto scale = static_cast<float>(pinhole.lens.focal.y / camera.lens.focal.y);
  Image color(pinhole.size, PixelFormat::floats(4));
  const Frame drawn =
      through_pinhole(scene, pinhole, settings.finer(scale), {color.span(), target.background});

  // 6. Bend it all as the lens does.
  lens_.resample_color(color, target.background, target.image, workers());
  Frame frame = lens_.resample_outputs(drawn, settings.outputs, workers());
  frame.stats = drawn.stats;
  frame.stats.outputs_ms =
      stopwatch.lap() - drawn.stats.shadows_ms - drawn.stats.geometry_ms - drawn.stats.tiles_ms;
  return frame;
}

}  // namespace weft::detail
