#pragma once

#include <memory>
#include <string>

#include "weft/renderer.h"

namespace weft::bench {

/// Mesa's software renderer, used as a careful OpenGL program would use it: buffers and mipmapped
/// sRGB textures uploaded once, GLSL shaders, an sRGB target, and all its threads.
class Llvmpipe {
 public:
  /// Under Shading::phong, the scene has one light, which is directional. It must outlive this.
  Llvmpipe(const Scene& scene, const RenderOptions& options);
  ~Llvmpipe();

  /// Returns once the pixels are finished. The camera must have both its planes.
  void draw(const Camera& camera);
  [[nodiscard]] Image picture() const;
  [[nodiscard]] static std::string version();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace weft::bench
