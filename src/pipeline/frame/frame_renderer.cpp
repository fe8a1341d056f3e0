#include "pipeline/frame/frame_renderer.h"

#include "core/channels.h"
#include "core/stopwatch.h"
#include "pipeline/frame/aov_images.h"
#include "pipeline/frame/backdrop.h"
#include "pipeline/frame/supersampling.h"
#include "pipeline/scene/bounds.h"
#include "weft/error.h"

namespace weft::detail {

// 1. Settle the options and the camera.
FrameJob::FrameJob(const Scene& scene, const Camera& its_camera, const RenderOptions& options,
                   Size size, const ImageSpan& its_color, const AovTargets& its_aovs)
    : settings(options, size,
               its_color.pixels != nullptr ? std::optional(its_color.format) : std::nullopt,
               its_aovs.outputs()),
      camera(its_camera, size, its_camera.near_plane ? 0 : local_scale(its_camera.eye, scene)),
      color(its_color),
      aovs(its_aovs) {
  if (color.pixels != nullptr) check_picture("the target", color);
  aovs.region = options.region.value_or(Region{.size = size});
  if (aovs.draws_over && (settings.supersampling > 1 || camera.lens.distorts()))
    throw Error("a shot cannot draw over its buffers with supersampling, or a lens that distorts");
}

FrameStats FrameRenderer::draw(const Scene& scene, const FrameJob& job) {
  Stopwatch stopwatch;
  const double shared_before = workers().shared_ms();
  float key_blocked = 0;
  FrameStats stats = job.camera.lens.distorts() ? through_lens(scene, job)
                                                : through_pinhole(scene, job, true, key_blocked);
  stats.serial_ms = stopwatch.lap() - (workers().shared_ms() - shared_before);
  return stats;
}

FrameStats FrameRenderer::through_pinhole(const Scene& scene, const FrameJob& job,
                                          bool crop_to_region, float& key_blocked) {
  Stopwatch stopwatch;
  const FrameSettings& settings = job.settings;
  const ResolvedCamera& camera = job.camera;
  const Overrides& overrides = settings.color.rules.overrides;
  const bool colored = job.color.pixels != nullptr;
  const LightingNeeds needs =
      LightingNeeds::of(scene, overrides, colored, job.aovs.outputs().unseen);

  // 2. Draw the shadow maps of lights and projectors.
  const SceneMaps maps =
      shadows_.draw(scene, camera, needs, job.shared_shadows, passes_, key_blocked);

  // 3. Gather the lights, with their maps.
  const Lighting lighting(scene, camera, maps, needs, overrides, workers().execution());

  // 4. Find ambient occlusion (SSAO), from a prepass of depth and normals.
  std::optional<SsaoMap> occlusion;
  if (settings.ambient_occlusion && needs.any_lit) {
    Frame seen = passes_.prepass({scene, camera, lighting, {}}, {.depth = true, .normals = true});
    add_ground(scene, camera, seen);
    occlusion.emplace(camera, seen, workers());
  }
  FrameStats stats{.shadows_ms = stopwatch.lap()};

  // 5. Draw colour, and the AOVs in the same pass if colour has one sample a pixel, as they do.
  const ImageView old_depth = job.aovs.draws_over ? ImageView(job.aovs.depth) : ImageView();
  const bool wants_aovs = job.aovs.outputs() != Outputs{};
  const bool one_pass = colored && settings.color.samples == 1 && settings.supersampling == 1;
  if (colored) {
    const AovAttachments attachments{settings.aovs.rules, job.aovs};
    stats.geometry_ms = color_supersampled(
        {scene, camera, lighting, settings.color, {occlusion ? &*occlusion : nullptr}, old_depth},
        settings.supersampling, needs.any_glass,
        {.image = job.color,
         .background = settings.background,
         .mask = job.mask,
         .scissor = crop_to_region ? settings.color.region : std::nullopt,
         .draws_over = job.aovs.draws_over},
        wants_aovs && one_pass ? &attachments : nullptr);
    stats.tiles_ms = stopwatch.lap() - stats.geometry_ms;
  }

  // 6. Otherwise draw the AOVs in a pass of their own.
  if (wants_aovs && !one_pass)
    passes_.aovs({scene, camera, lighting, settings.aovs, {}, old_depth}, job.aovs);
  stats.outputs_ms = stopwatch.lap();
  return stats;
}

FrameStats FrameRenderer::through_lens(const Scene& scene, const FrameJob& job) {
  Stopwatch stopwatch;
  Outputs outputs = job.aovs.outputs();
  // The ids tell resampling where one face ends.
  if (outputs != Outputs{}) outputs.object_ids = outputs.face_ids = true;
  std::vector<Frame> drawn;
  FrameStats stats;
  float key_blocked = 0;
  for (const auto& [pinhole, region] : lens_.prepare(job.camera, job.aovs.region, workers())) {
    Frame& frame = drawn.emplace_back();
    if (job.color.pixels != nullptr) frame.color = Image(pinhole.size, PixelFormat::floats(4));
    FrameJob finer = job;
    finer.settings = job.settings.finer(
        static_cast<float>(pinhole.lens.focal.y / job.camera.lens.focal.y), region);
    finer.camera = pinhole;
    finer.color = frame.color.span();
    finer.aovs = allocate_outputs(outputs, region, frame);
    finer.mask = {};
    const FrameStats own = through_pinhole(scene, finer, false, key_blocked);
    stats.shadows_ms += own.shadows_ms;
    stats.geometry_ms += own.geometry_ms;
    stats.tiles_ms += own.tiles_ms;
  }

  // 7. Resample the pinholes' pictures through the lens's distortion.
  if (job.color.pixels != nullptr)
    lens_.resample_color(drawn, job.settings.background, job.color, workers());
  if (outputs != Outputs{}) lens_.resample_outputs(drawn, job.aovs, workers());
  stats.outputs_ms = stopwatch.lap() - stats.shadows_ms - stats.geometry_ms - stats.tiles_ms;
  return stats;
}

double FrameRenderer::color_supersampled(const PassInput& input, int factor, bool glass,
                                         const ColorTarget& target,
                                         const AovAttachments* attachments) {
  if (factor == 1) return color_with_glass(input, glass, target, attachments);
  const ResolvedCamera camera = supersampled(input.camera, factor);
  const PassSettings settings = supersampled(input.settings, factor, camera.size);
  Image fine(camera.size, PixelFormat::floats(4));
  const double geometry_ms =
      color_with_glass({input.scene, camera, input.lighting, settings, input.screen}, glass,
                       {fine.span(), target.background}, nullptr);
  downsample(fine, target.image, input.settings.region, workers());
  return geometry_ms;
}

double FrameRenderer::color_with_glass(PassInput input, bool glass, ColorTarget target,
                                       const AovAttachments* attachments) {
  target.backdrop =
      backdrop_of(input, target.background,
                  target.draws_over ? ImageView(target.image) : ImageView(), workers().isa());
  target.shadowed = input.scene.ground.has_value();
  if (!glass) return passes_.color(Pass::color, input, target, attachments);

  // Glass may show any part of the picture, whatever the region.
  PassSettings whole = input.settings.finer(1);
  whole.reports_progress = false;
  Image behind(input.camera.size, PixelFormat::floats(4));
  const double geometry_ms = passes_.color(
      Pass::behind_glass,
      {input.scene, input.camera, input.lighting, whole, input.screen, input.old_depth},
      {.image = behind.span(), .background = target.background, .backdrop = target.backdrop});
  const Pyramid pyramid(behind, {.texture = {Wrap::clamp, Wrap::clamp}, .in_place = true},
                        workers());
  input.screen.behind = &pyramid;
  input.screen.to_clip = input.camera.to_clip();
  return geometry_ms + passes_.color(Pass::color, input, target, attachments);
}

}  // namespace weft::detail
