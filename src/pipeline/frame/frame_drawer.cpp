#include "pipeline/frame/frame_drawer.h"

#include "core/channels.h"
#include "core/stopwatch.h"
#include "pipeline/frame/backdrop.h"
#include "pipeline/frame/supersampling.h"
#include "pipeline/scene/bounds.h"

namespace weft::detail {

Frame FrameDrawer::draw(const Scene& scene, const Camera& camera, const RenderOptions& options,
                        const ImageSpan& target, const ImageView& mask) {
  Stopwatch stopwatch;
  const double shared_before = workers().shared_ms();
  check_picture("the target", target);

  // 1. Settle the options and the camera.
  const FrameSettings settings(options, target.size, target.format);
  const ResolvedCamera resolved(camera, target.size,
                                camera.near_plane ? 0 : least_reach(camera.eye, scene));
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

  // 4. Find ambient occlusion, from a first look at the surfaces.
  std::optional<OcclusionMap> occlusion;
  if (settings.ambient_occlusion && needs.any_lit) {
    Frame seen = passes_.surfaces({scene, camera, lighting, {}}, {.depth = true, .normals = true});
    add_ground(scene, camera, seen);
    occlusion.emplace(camera, seen, workers());
  }
  const double shadows_ms = stopwatch.lap();

  // 5. Draw colour.
  const PassInput input{
      scene, camera, lighting, settings.color, {occlusion ? &*occlusion : nullptr}};
  const double geometry_ms =
      color_supersampled(input, settings.supersampling, needs.any_glass, target);
  const double tiles_ms = stopwatch.lap() - geometry_ms;

  // 6. Draw the other outputs.
  Frame frame = passes_.surfaces({scene, camera, lighting, settings.surfaces}, settings.outputs);
  frame.stats = {shadows_ms, geometry_ms, tiles_ms, stopwatch.lap()};
  return frame;
}

Frame FrameDrawer::through_lens(const Scene& scene, const ResolvedCamera& camera,
                                const FrameSettings& settings, const ColorTarget& target) {
  Stopwatch stopwatch;
  std::vector<Frame> drawn;
  FrameStats stats;
  const Region wanted = settings.color.region.value_or(Region{.size = camera.size});
  for (const auto& [pinhole, part] : lens_.prepare(camera, wanted, workers())) {
    const auto scale = static_cast<float>(pinhole.lens.focal.y / camera.lens.focal.y);
    Image color(pinhole.size, PixelFormat::floats(4));
    drawn.push_back(through_pinhole(scene, pinhole, settings.finer(scale, part),
                                    {color.span(), target.background}));
    drawn.back().color = std::move(color);
    stats.shadows_ms += drawn.back().stats.shadows_ms;
    stats.geometry_ms += drawn.back().stats.geometry_ms;
    stats.tiles_ms += drawn.back().stats.tiles_ms;
  }

  // 7. Bend it all as the lens does.
  lens_.resample_color(drawn, target.background, target.image, workers());
  Frame frame = lens_.resample_outputs(drawn, settings.outputs, workers());
  stats.outputs_ms = stopwatch.lap() - stats.shadows_ms - stats.geometry_ms - stats.tiles_ms;
  frame.stats = stats;
  return frame;
}

double FrameDrawer::color_supersampled(const PassInput& input, int factor, bool glass,
                                       const ColorTarget& target) {
  if (factor == 1) return color_with_glass(input, glass, target);
  const ResolvedCamera camera = supersampled(input.camera, factor);
  const PassSettings settings = supersampled(input.settings, factor, camera.size);
  Image fine(camera.size, PixelFormat::floats(4));
  const double geometry_ms =
      color_with_glass({input.scene, camera, input.lighting, settings, input.screen}, glass,
                       {fine.span(), target.background});
  shrink(fine, target.image, input.settings.region, workers());
  return geometry_ms;
}

double FrameDrawer::color_with_glass(PassInput input, bool glass, const ColorTarget& target) {
  if (!glass) return color_over_backdrop(Pass::color, input, target);
  // Glass may show any part of the picture, whatever the region.
  Image behind(input.camera.size, PixelFormat::floats(4));
  const double geometry_ms = color_over_backdrop(
      Pass::behind_glass,
      {input.scene, input.camera, input.lighting, input.settings.finer(1), input.screen},
      {behind.span(), target.background});
  const Pyramid pyramid(behind, {.texture = {Wrap::clamp, Wrap::clamp}, .in_place = true},
                        workers());
  input.screen.behind = &pyramid;
  input.screen.to_clip = input.camera.to_clip();
  return geometry_ms + color_over_backdrop(Pass::color, input, target);
}

double FrameDrawer::color_over_backdrop(Pass kind, const PassInput& input,
                                        const ColorTarget& target) {
  if (!has_backdrop(input.scene)) return passes_.color(kind, input, target);
  Image objects(input.camera.size, PixelFormat::floats(4));
  const double geometry_ms =
      passes_.color(kind, input, {objects.span(), glm::vec4(0), target.mask});
  lay_over_backdrop(input, objects, target, workers());
  return geometry_ms;
}

}  // namespace weft::detail
