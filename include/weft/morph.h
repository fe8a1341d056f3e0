#pragma once

// View interpolation (Chen and Williams, 1993): new views from images with depth.

#include <cstddef>
#include <glm/mat4x4.hpp>
#include <glm/vec2.hpp>
#include <memory>
#include <optional>
#include <vector>

#include "weft/renderer.h"

namespace weft {

struct DepthView {
  /// Best drawn without antialiasing, which mixes two surfaces' colours at one's depth.
  Image color{};
  /// One float a pixel, as in Frame::depth. 0, NaN and infinity are no surface.
  Image depth{};
  /// Without lens distortion.
  Camera camera{};
};

/// Three floats for each pixel of a view: how far it moves right and down in the other camera's
/// picture of the same size, and how its depth changes. They are NaN where there is no surface, or
/// where the surface is behind the other camera.
Image morph_map(const DepthView& from, const Camera& to, const Execution& execution = {});

enum class MorphPath {
  /// Reprojects exactly, resamples between pixels, blends the views, and fills holes from behind.
  quality,
  /// Copies blocks of pixels along interpolated offsets, back to front. Its colour is 8-bit RGBA,
  /// and the views must be of one size.
  fast,
};

struct MorphOptions {
  MorphPath path = MorphPath::quality;
  /// For the fast path: by how many pixels the offsets within a block may differ.
  float threshold = 1.0F;
  /// For the fast path: darkens the top and left of each block, to show them.
  bool outline_blocks = false;
  /// For the quality path. By default it is the size of a calibrated camera, or else of the first
  /// view.
  std::optional<Size> size{};
  /// False leaves holes transparent, or black if the colour has no alpha.
  bool fill_holes = true;
  /// Makes Morphed::depth and Morphed::holes.
  bool depth_and_holes = false;
};

struct Morphed {
  /// In the first view's format.
  Image color{};
  /// Floats. 0 where there is no surface and nothing was filled in.
  Image depth{};
  /// Bytes: 255 where no view saw a surface, and 0 elsewhere.
  Image holes{};
  /// How many blocks the fast path drew, and how many pixels they hold.
  std::size_t blocks = 0;
  std::size_t block_pixels = 0;
  /// How many moments in time Morpher::blur() averaged.
  int samples = 1;
};

/// Holds a set of views, and what it has worked out about them. Use it from one thread at a time.
///
/// A place among the views runs from 0 to 1: along a chain in x, and down a lattice's rows in y.
class Morpher {
 public:
  /// With `columns`, the views are a lattice, row by row. Throws Error, naming the view, if a
  /// view's colour and depth differ in size.
  explicit Morpher(std::vector<DepthView> views, int columns = 0, const Execution& execution = {});
  Morpher(Morpher&& other) noexcept;
  Morpher& operator=(Morpher&& other) noexcept;
  ~Morpher();

  [[nodiscard]] const std::vector<DepthView>& views() const;
  /// The number of columns in the lattice. A chain is one row.
  [[nodiscard]] int columns() const;
  [[nodiscard]] Camera camera_at(glm::dvec2 place) const;

  /// The view at a place among the views. At a view's own place, the result is that view.
  Morphed interpolate(glm::dvec2 place, const MorphOptions& options = {});
  Morphed interpolate(double place, const MorphOptions& options = {}) {
    return interpolate({place, 0}, options);
  }

  /// The view from any camera, made from the three nearest views, always by the quality path.
  Morphed reproject(const Camera& camera, const MorphOptions& options = {});

  /// Motion blur: the mean of the views between two places, with one moment for each pixel of the
  /// largest offset, up to 256. Depth and holes are those of the middle moment.
  Morphed blur(glm::dvec2 from, glm::dvec2 to, const MorphOptions& options = {});

  /// Draws the views as an object into a frame that has colour and depth, wherever the object is
  /// nearer. `placement` takes the views' world to the frame's.
  void composite(Frame& frame, const Camera& camera, const glm::dmat4& placement = glm::dmat4(1));

  /// Incremental rendering: reprojects the views, which are frames of this scene, and draws only
  /// the holes. It makes no output but colour.
  Frame render(Renderer& renderer, const Scene& scene, const Camera& camera,
               const RenderOptions& options = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace weft
