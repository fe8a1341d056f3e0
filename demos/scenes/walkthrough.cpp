// A walk past the showcase, of which only a few frames are ever drawn.

#include "scenes/builtin.h"

namespace weft::demos {

Scene walkthrough() {
  Scene scene = showcase();
  // One depth a pixel cannot hold both glass and what is seen through it.
  for (Material& material : scene.materials) material.alpha_mode = AlphaMode::opaque;
  const Camera start = scene.cameras.front();
  scene.cameras.clear();
  for (int key = 0; key < 5; ++key) scene.cameras.push_back(start.orbited(-5.0 * key));
  return scene;
}

DepthView key_frame(Renderer& renderer, const Scene& scene, const Camera& camera,
                    RenderOptions options) {
  options.outputs = {.depth = true};
  Frame frame = renderer.render(scene, camera, options);
  return {std::move(frame.color), std::move(frame.depth), camera};
}

Morpher key_frames(const Scene& scene, std::span<const Camera> cameras, RenderOptions options,
                   const Execution& execution) {
  options.antialiasing = 1;
  Renderer renderer(execution);
  std::vector<DepthView> views;
  views.reserve(cameras.size());
  for (const Camera& camera : cameras) views.push_back(key_frame(renderer, scene, camera, options));
  return Morpher(std::move(views), 0, execution);
}

}  // namespace weft::demos
