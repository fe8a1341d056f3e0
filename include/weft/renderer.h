#pragma once

#include <cstdint>
#include <glm/vec4.hpp>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "weft/camera.h"
#include "weft/execution.h"
#include "weft/image.h"
#include "weft/scene.h"
#include "weft/texture.h"

namespace weft {

/// How attributes vary across a primitive. Coverage and depth are the same under all of them.
enum class Interpolator {
  affine,        ///< Linear on the screen, so wrong in perspective.
  perspective,   ///< Exact, at one division a pixel.
  pp,            ///< One division for each line of constant depth; up to half a pixel off.
  pp_corrected,  ///< As pp, but blends the lines on either side of the pixel.
};

/// Which of a Frame's images to make besides colour. Other renderers call them AOVs.
struct Outputs {
  bool depth = false;
  bool normals = false;
  bool object_ids = false;
  bool face_ids = false;
  bool barycentrics = false;
  bool unseen = false;

  friend bool operator==(const Outputs&, const Outputs&) = default;
};

struct RenderOptions {
  /// At most 16384 x 16384.
  Size size{1280, 720};
  /// Replaces the materials' shading. By default each material has its own.
  std::optional<Shading> shading{};
  Interpolator interpolator = Interpolator::perspective;
  /// Replaces the filters that the materials ask for.
  std::optional<Filter> filter{};
  std::optional<Kernel> kernel{};
  /// MSAA: the samples in a pixel, which may be 1, 4 or 8. Surfaces are still shaded once a pixel.
  int antialiasing = 1;
  /// Linear, not premultiplied.
  glm::vec4 background{0.02F, 0.022F, 0.027F, 1.0F};
  /// In pixels.
  float line_width = 1.0F;
  float point_size = 1.0F;
  /// The format of Frame::color. A grey format gets the red channel.
  PixelFormat format{};
  /// Multiplies all light that is reflected or emitted.
  float exposure = 1.0F;
  /// Applies Khronos's PBR Neutral tone curve to lit surfaces. By default it applies only to pbr
  /// surfaces, and only if the format is not float.
  std::optional<bool> tone_curve{};
  Outputs outputs{};
  /// Draws only this region, with the same bytes that it has in the whole frame. render() returns
  /// just the region. The other calls take buffers for the whole frame, and leave the pixels
  /// outside the region alone.
  std::optional<Region> region{};
  /// Draws colour at this many times the resolution on each axis, from 1 to 4, and filters it down.
  /// Unlike `antialiasing`, this also smooths highlights, cut-outs and shadows.
  int supersampling = 1;
  /// Screen-space ambient occlusion (SSAO): dims ambient, environment and studio light in creases,
  /// judging by the surfaces around them in the picture. For phong and pbr.
  bool ambient_occlusion = false;
  /// The least alpha at which a blended surface counts in the outputs other than colour.
  float depth_alpha = 0.5F;
};

/// Geometry in the caller's own arrays, which the caller's own shaders read.
struct DrawCall {
  /// Triangles, lines or points.
  Topology topology = Topology::triangles;
  std::size_t vertex_count = 0;
  /// If it is empty, the vertices are taken in order.
  std::span<const std::uint32_t> indices{};
  VertexShader vertex_shader{};
  FragmentShader fragment_shader{};
  /// A cut-out is opaque from an alpha of one half.
  AlphaMode alpha_mode = AlphaMode::opaque;
  bool double_sided = true;
  std::optional<DrawState> state{};
  /// If set, the vertex shader fills Vertices::clip_positions, as an OpenGL shader does. Clip-space
  /// z spans the planes of the camera's projection matrix. Without a matrix it spans the camera's
  /// near and far planes, or 0.1 and 1000. Such a call is not in the world, so shadows, fog and
  /// projectors leave it alone.
  bool clip_space = false;
};

struct FrameStats {
  /// Drawing the maps of shadows, projectors and ambient occlusion.
  double shadows_ms = 0.0;
  /// Culling, transform, clipping and binning.
  double geometry_ms = 0.0;
  /// Scan conversion, shading and storing.
  double tiles_ms = 0.0;
  /// The outputs other than colour, and lens distortion.
  double outputs_ms = 0.0;
  /// How much of the whole frame could use only one thread.
  double serial_ms = 0.0;
};

/// A number for each pixel, row by row.
struct IdImage {
  Size size{};
  std::vector<std::int32_t> ids{};

  [[nodiscard]] std::int32_t at(int x, int y) const {
    return ids[static_cast<std::size_t>(y) * size.width + x];
  }
};

/// All but `color` are made only if Outputs asks, and describe the one surface at each pixel's
/// centre, so they are never blended.
struct Frame {
  Image color{};
  /// Floats: the distance along the camera's axis, or 0 where there is nothing.
  Image depth{};
  /// Three floats: the unit normal in the world, on the side that is seen and without any normal
  /// map.
  Image normals{};
  /// -1 where there is nothing.
  IdImage object_ids{};
  IdImage face_ids{};
  /// Three floats: the weights of the face's corners.
  Image barycentrics{};
  /// Bytes: 255 on surfaces that no projector reaches, and 0 elsewhere.
  Image unseen{};
  FrameStats stats{};
};

/// A camera, and the caller's memory for what it sees. Each buffer is optional, and holds the same
/// as Frame's member of that name. All the buffers must have one size. A shot that has only id
/// buffers takes its size from RenderOptions.
struct Shot {
  Camera camera{};
  ImageSpan color{};
  ImageSpan depth{};
  ImageSpan normals{};
  std::span<std::int32_t> object_ids{};
  std::span<std::int32_t> face_ids{};
  ImageSpan barycentrics{};
  ImageSpan unseen{};
  /// Draws over what the buffers hold, in place of the background and the sky. New surfaces are
  /// hidden where `depth` is nearer. It cannot be used with supersampling, or a lens that distorts.
  bool draw_over = false;
};

/// Draws scenes. It keeps its working memory from one frame to the next, but no frame depends on an
/// earlier one. Use a renderer from one thread at a time; several renderers may share scenes.
class Renderer {
 public:
  /// Throws Error if the processor lacks the instruction set.
  explicit Renderer(const Execution& execution = {});
  Renderer(Renderer&& other) noexcept;
  Renderer& operator=(Renderer&& other) noexcept;
  ~Renderer();

  Frame render(const Scene& scene, const Camera& camera, const RenderOptions& options = {});

  /// Draws colour into the caller's pixels, whose size and format replace those in `options`. The
  /// frame that it returns has the other outputs.
  Frame render_into(const ImageSpan& target, const Scene& scene, const Camera& camera,
                    const RenderOptions& options = {});

  /// As render_into(), for one whole frame of draw calls. Geometry that stays the same is faster as
  /// a Mesh with varyings, and a Material with a shader.
  Frame draw(const ImageSpan& target, std::span<const DrawCall> calls, const Camera& camera,
             const RenderOptions& options = {});

  /// Draws the scene, and then the calls, for each shot. The shots' buffers replace the size,
  /// format and outputs in `options`, and must not overlap. Small frames are drawn in parallel, one
  /// on each thread. Shots share the shadow maps of lights and projectors where those maps are fine
  /// enough, so shadow edges may differ slightly from a single render. All else is identical.
  void render_shots(const Scene& scene, std::span<const Shot> shots,
                    const RenderOptions& options = {}, std::span<const DrawCall> calls = {});
  void render_shot(const Scene& scene, const Shot& shot, const RenderOptions& options = {},
                   std::span<const DrawCall> calls = {}) {
    render_shots(scene, {&shot, 1}, options, calls);
  }

  /// Replaces the observer's progress function in later calls. A call that either function cancels
  /// leaves its buffers partly drawn.
  void on_progress(ProgressFunction progress);

  /// The thread count and instruction set really in use.
  [[nodiscard]] Execution execution() const;

 private:
  friend class Morpher;
  /// Where the mask's byte is 0, if there is a mask, the colour is left unspecified.
  Frame render_where(const ImageView& mask, const ImageSpan& target, const Scene& scene,
                     const Camera& camera, const RenderOptions& options);

  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace weft
