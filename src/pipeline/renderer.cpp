#include "weft/renderer.h"

#include <algorithm>

#include "core/limits.h"
#include "core/stopwatch.h"
#include "pipeline/lens_pass.h"
#include "pipeline/passes.h"
#include "pipeline/shadows.h"
#include "weft/error.h"

namespace weft {
namespace {

using namespace detail;

/// Whether any object is shaded in a way that `matches`.
template <class Matches>
bool any_shading(const Scene& scene, const RenderOptions& options, const Matches& matches) {
  return std::any_of(scene.objects.begin(), scene.objects.end(), [&](const Object& object) {
    const bool has_own = object.material && *object.material < scene.materials.size();
    return matches(
        shading_of(has_own ? scene.materials[*object.material] : default_material(), options));
  });
}

void check(const Region& region, Size size) {
  const auto fits = [](int start, int length, int whole) {
    return start >= 0 && length >= 1 && length <= whole - start;
  };
  if (!fits(region.x, region.size.width, size.width) ||
      !fits(region.y, region.size.height, size.height)) {
    throw Error("the region is empty, or not inside the frame of " + to_string(size));
  }
}

void crop(Image& image, const Region& region) {
  if (image.empty()) return;
  image = Image(ImageView{image.row(region.y) + region.x * image.format().pixel_bytes(),
                          region.size, image.format(), ImageView(image).row_bytes()});
}

void crop(IdImage& image, const Region& region) {
  if (image.ids.empty()) return;
  IdImage part{region.size};
  for (int y = 0; y < region.size.height; ++y) {
    for (int x = 0; x < region.size.width; ++x)
      part.ids.push_back(image.at(region.x + x, region.y + y));
  }
  image = std::move(part);
}

}  // namespace

struct Renderer::State {
  explicit State(const Execution& execution) : passes(execution) {}

  /// One frame, through a view that has no distortion.
  Frame draw(const Scene& scene, const View& view, const RenderOptions& options,
             const ImageSpan& target, const ImageView& mask = {}) {
    FrameStats stats;
    Stopwatch stopwatch;
    Lighting lighting(scene, view);
    for (ProjectorSource& projector : lighting.projectors) {
      projector.sampling = sampling_under(options, projector.sampling);
      projector.work = passes.workers().work();
    }
    if (lighting.studio &&
        any_shading(scene, options, [](Shading s) { return s == Shading::pbr; })) {
      lighting.environment = Environment::studio();
    }
    shadows.draw(scene, view,
                 any_shading(scene, options, [](Shading s) { return s != Shading::unlit; }), passes,
                 lighting);
    stats.shadows_ms = stopwatch.lap();

    passes.color(scene, view, lighting, options, target, mask, stats);

    stopwatch.lap();
    Frame frame = passes.surfaces(scene, view, lighting, options);
    stats.outputs_ms = stopwatch.lap();
    frame.stats = stats;
    return frame;
  }

  Frame draw_through_lens(const Scene& scene, const View& view, const RenderOptions& options,
                          const ImageSpan& target) {
    Stopwatch stopwatch;
    const View pinhole = lens.prepare(view, passes.workers());
    RenderOptions finer = options;
    finer.region.reset();
    const auto scale = static_cast<float>(pinhole.lens.focal.y / view.lens.focal.y);
    finer.line_width *= scale;
    finer.point_size *= scale;
    if (options.outputs != Outputs{}) finer.outputs.object_ids = finer.outputs.face_ids = true;
    Image color(pinhole.size, PixelFormat::floats(4));
    const Frame drawn = draw(scene, pinhole, finer, color.span());

    lens.resample_color(color, options.background, target, passes.workers());
    Frame frame = lens.resample_outputs(drawn, options.outputs, passes.workers());
    frame.stats = drawn.stats;
    frame.stats.outputs_ms =
        stopwatch.lap() - drawn.stats.shadows_ms - drawn.stats.geometry_ms - drawn.stats.tiles_ms;
    return frame;
  }

  Passes passes;
  Shadows shadows;
  LensPass lens;
};

Renderer::Renderer(const Execution& execution) : state_(std::make_unique<State>(execution)) {}
Renderer::Renderer(Renderer&& other) noexcept = default;
Renderer& Renderer::operator=(Renderer&& other) noexcept = default;
Renderer::~Renderer() = default;

Execution Renderer::execution() const {
  return state_->passes.workers().execution();
}

Frame Renderer::render(const Scene& scene, const Camera& camera, const RenderOptions& options) {
  // Refuses a bad size before allocating for it.
  Image color(Grid(options.size, options.antialiasing).size, options.format);
  Frame frame = render_into(color.span(), scene, camera, options);
  frame.color = std::move(color);
  if (!options.region) return frame;
  for (Image* image :
       {&frame.color, &frame.depth, &frame.normals, &frame.barycentrics, &frame.unseen})
    crop(*image, *options.region);
  for (IdImage* ids : {&frame.object_ids, &frame.face_ids}) crop(*ids, *options.region);
  return frame;
}

Frame Renderer::render_into(const ImageSpan& target, const Scene& scene, const Camera& camera,
                            const RenderOptions& options) {
  return render_where({}, target, scene, camera, options);
}

Frame Renderer::render_where(const ImageView& mask, const ImageSpan& target, const Scene& scene,
                             const Camera& camera, const RenderOptions& options) {
  Stopwatch stopwatch;
  const double shared_before = state_->passes.workers().shared_ms();
  check_image("the target", target);
  if (options.region) check(*options.region, target.size);

  RenderOptions settled = options;
  settled.size = Grid(target.size, options.antialiasing).size;
  settled.format = target.format;
  const View view(camera, target.size,
                  camera.near_plane ? 0 : reach_from(camera.eye, loose_bounds(scene)));
  Frame frame = view.lens.distorts() ? state_->draw_through_lens(scene, view, settled, target)
                                     : state_->draw(scene, view, settled, target, mask);
  frame.stats.serial_ms = stopwatch.lap() - (state_->passes.workers().shared_ms() - shared_before);
  return frame;
}

}  // namespace weft
