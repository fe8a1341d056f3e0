#pragma once

#include <functional>
#include <memory>
#include <string>

#include "weft/renderer.h"

namespace weft::bench {

/// Mesa's software renderer, used as a careful OpenGL program would use it: buffers and mipmapped
/// sRGB textures uploaded once, GLSL shaders, an sRGB target, and all its threads.
class Llvmpipe {
 public:
  /// Gives the image behind one of the scene's textures, and is asked once for each.
  using ImageOf = std::function<Image(const Texture&)>;

  /// Under Shading::phong, the scene has one light, which is directional, and under pbr just an
  /// environment. It must outlive this. Without `image_of`, the images are read back from the
  /// textures.
  Llvmpipe(const Scene& scene, const RenderOptions& options, const ImageOf& image_of = {});
  ~Llvmpipe();

  /// Returns once the pixels are finished. The camera must have both its planes.
  void draw(const Camera& camera);
  /// 8-bit RGB.
  [[nodiscard]] Image picture() const;
  /// Into packed RGBA bytes and floats, as OpenGL has them.
  void read(const ImageSpan& color, const ImageSpan& depth) const;
  [[nodiscard]] static std::string version();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace weft::bench
