#include "weft/renderer.h"

#include "pipeline/frame/frame_drawer.h"
#include "pipeline/tile/surface_outputs.h"

namespace weft {

struct Renderer::State : detail::FrameDrawer {
  using FrameDrawer::FrameDrawer;
};

Renderer::Renderer(const Execution& execution) : state_(std::make_unique<State>(execution)) {}
Renderer::Renderer(Renderer&& other) noexcept = default;
Renderer& Renderer::operator=(Renderer&& other) noexcept = default;
Renderer::~Renderer() = default;

Execution Renderer::execution() const {
  return state_->workers().execution();
}

Frame Renderer::render(const Scene& scene, const Camera& camera, const RenderOptions& options) {
  // Refuses a bad size before allocating for it.
  Image color(detail::Grid(options.size, options.antialiasing).size, options.format);
  // With a region, the rest of its pages are never touched.
  Frame frame = state_->draw(scene, camera, options, color.span(), {});
  if (const std::optional<Region>& part = options.region) {
    color = Image(ImageView{color.row(part->y) + part->x * color.format().pixel_bytes(), part->size,
                            color.format(), ImageView(color).row_bytes()});
  }
  frame.color = std::move(color);
  return frame;
}

Frame Renderer::render_into(const ImageSpan& target, const Scene& scene, const Camera& camera,
                            const RenderOptions& options) {
  return render_where({}, target, scene, camera, options);
}

Frame Renderer::render_where(const ImageView& mask, const ImageSpan& target, const Scene& scene,
                             const Camera& camera, const RenderOptions& options) {
  Frame frame = state_->draw(scene, camera, options, target, mask);
  const Region part = options.region.value_or(Region{.size = target.size});
  return detail::part_of(std::move(frame), part.size, {-part.x, -part.y, target.size});
}

}  // namespace weft
