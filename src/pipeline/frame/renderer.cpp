#include "weft/renderer.h"

#include "pipeline/frame/frame_drawer.h"

namespace weft {
namespace {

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
  return state_->draw(scene, camera, options, target, mask);
}

}  // namespace weft
