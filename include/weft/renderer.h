#pragma once

#include <glm/vec4.hpp>
#include <memory>
#include <optional>

#include "weft/camera.h"
#include "weft/execution.h"
#include "weft/image.h"
#include "weft/scene.h"
#include "weft/texture.h"

namespace weft {

enum class Shading {
  unlit,    ///< Base colour x base map x vertex colour.
  flat,     ///< Lit once a face.
  gouraud,  ///< Lit at the vertices.
  phong,    ///< Lit at each pixel.
};

/// How attributes vary across a primitive. Coverage and depth are the same under all of them.
enum class Interpolator {
  affine,        ///< Linear on the screen, so wrong in perspective.
  perspective,   ///< Exact, at one division a pixel.
  pp,            ///< One division for each line of constant depth; up to half a pixel off.
  pp_corrected,  ///< As pp, but blends the lines on either side of the pixel.
};

struct RenderOptions {
  /// At most 16384 x 16384.
  Size size{1280, 720};
  /// By default, what suits each material.
  std::optional<Shading> shading{};
  Interpolator interpolator = Interpolator::perspective;
  /// Replaces the filters that the materials ask for.
  std::optional<Filter> filter{};
  std::optional<Kernel> kernel{};
  /// Samples a pixel along edges: 1, 4 or 8. Surfaces are still shaded once a pixel.
  int antialiasing = 1;
  /// Linear, not premultiplied.
  glm::vec4 background{0.02F, 0.022F, 0.027F, 1.0F};
  /// In pixels.
  float line_width = 1.0F;
  float point_size = 1.0F;
  /// Of Frame::color. A grey format gets the red channel.
  PixelFormat format{};
};

struct FrameStats {
  /// Culling, transform, clipping and binning.
  double geometry_ms = 0.0;
  /// Scan conversion, shading and storing.
  double tiles_ms = 0.0;
};

struct Frame {
  Image color;
  FrameStats stats;
};

/// Draws scenes, and keeps its working memory from one frame to the next. Use a renderer from one
/// thread at a time; several renderers may share scenes.
class Renderer {
 public:
  /// Throws Error if the processor lacks the instruction set.
  explicit Renderer(const Execution& execution = {});
  Renderer(Renderer&& other) noexcept;
  Renderer& operator=(Renderer&& other) noexcept;
  ~Renderer();

  Frame render(const Scene& scene, const Camera& camera, const RenderOptions& options = {});

  /// Draws into the caller's pixels, whose size and format replace those in `options`.
  FrameStats render_into(const ImageSpan& target, const Scene& scene, const Camera& camera,
                         const RenderOptions& options = {});

  /// The thread count and instruction set really in use.
  [[nodiscard]] Execution execution() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace weft
