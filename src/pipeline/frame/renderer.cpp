#include "weft/renderer.h"

#include "core/channels.h"
#include "core/errors.h"
#include "core/regions.h"
#include "pipeline/frame/aov_images.h"
#include "pipeline/frame/draw_calls.h"
#include "pipeline/frame/frame_scheduler.h"
#include "pipeline/tile/aov_outputs.h"
#include "weft/error.h"

namespace weft {
namespace {

void check_calls(std::span<const DrawCall> calls, const Camera& camera) {
  const bool distorts =
      !camera.projection && camera.calibration && camera.calibration->lens.distorts();
  for (const DrawCall& call : calls) {
    if (call.clip_space && distorts)
      throw Error("a draw call in clip space cannot be seen through a lens that distorts");
  }
}

}  // namespace

struct Renderer::State {
  explicit State(const Execution& execution) : scheduler(execution) {}

  /// The frame's AOV images hold the whole picture if `whole` is set, and otherwise just the
  /// region.
  Frame draw(const Scene& scene, const Camera& camera, const RenderOptions& options,
             const ImageSpan& target, const ImageView& mask, bool whole) {
    detail::check_picture("the target", target);
    // Refuses a bad size or region before allocating for it.
    const detail::FrameSettings checked(options, target.size, {}, {});
    const Region all{.size = target.size};
    Frame frame;
    const detail::AovTargets aovs = detail::allocate_outputs(
        options.outputs, whole ? all : options.region.value_or(all), frame);
    if (whole && options.region) blank(aovs, all);
    detail::FrameJob job(scene, camera, options, target.size, target, aovs);
    job.mask = mask;
    frame.stats = scheduler.draw(scene, {&job, 1}, progress);
    return frame;
  }

  detail::FrameScheduler scheduler;
  ProgressFunction progress;
};

Renderer::Renderer(const Execution& execution) : state_(std::make_unique<State>(execution)) {}
Renderer::Renderer(Renderer&& other) noexcept = default;
Renderer& Renderer::operator=(Renderer&& other) noexcept = default;
Renderer::~Renderer() = default;

Execution Renderer::execution() const {
  return state_->scheduler.workers().execution();
}

void Renderer::on_progress(ProgressFunction progress) {
  state_->progress = std::move(progress);
}

Frame Renderer::render(const Scene& scene, const Camera& camera, const RenderOptions& options) {
  // Refuses a bad size before allocating for it.
  Image color(detail::Grid(options.size, options.antialiasing).size, options.format);
  // With a region, the image's other pages of memory are never touched.
  Frame frame = state_->draw(scene, camera, options, color.span(), {}, false);
  if (options.region) color = Image(detail::part_of(ImageView(color), *options.region));
  frame.color = std::move(color);
  return frame;
}

Frame Renderer::render_into(const ImageSpan& target, const Scene& scene, const Camera& camera,
                            const RenderOptions& options) {
  return render_where({}, target, scene, camera, options);
}

Frame Renderer::render_where(const ImageView& mask, const ImageSpan& target, const Scene& scene,
                             const Camera& camera, const RenderOptions& options) {
  return state_->draw(scene, camera, options, target, mask, true);
}

Frame Renderer::draw(const ImageSpan& target, std::span<const DrawCall> calls, const Camera& camera,
                     const RenderOptions& options) {
  check_calls(calls, camera);
  Scene scene;
  add_draw_calls(calls, state_->scheduler.workers(), scene);
  return render_into(target, scene, camera, options);
}

void Renderer::render_shots(const Scene& scene, std::span<const Shot> shots,
                            const RenderOptions& options, std::span<const DrawCall> calls) {
  if (!calls.empty()) {
    for (const Shot& shot : shots) check_calls(calls, shot.camera);
    // An object's bad material index must not come to mean a draw call's material.
    for (std::size_t i = 0; i < scene.objects.size(); ++i) detail::material_of(scene, i);
    Scene with_calls = scene;
    add_draw_calls(calls, state_->scheduler.workers(), with_calls);
    return render_shots(with_calls, shots, options);
  }
  std::vector<detail::FrameJob> jobs;
  jobs.reserve(shots.size());
  for (const Shot& shot : shots) {
    try {
      const Size size = detail::size_of(shot).value_or(options.size);
      jobs.emplace_back(scene, shot.camera, options, size, shot.color,
                        detail::aov_targets_of(shot, size));
    } catch (const Error& error) {
      if (shots.size() == 1) throw;
      detail::throw_with_context("shot " + std::to_string(jobs.size()) + ": ", error);
    }
  }
  state_->scheduler.draw(scene, jobs, state_->progress);
}

}  // namespace weft
