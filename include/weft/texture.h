#pragma once

#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <memory>
#include <span>

#include "weft/execution.h"
#include "weft/image.h"
#include "weft/source.h"
#include "weft/vectors.h"

namespace weft {

enum class Filter {
  point,      ///< The nearest texel of the full-size image.
  bilinear,   ///< 2 x 2 texels of the full-size image.
  bicubic,    ///< 4 x 4 texels of the full-size image, by Catmull-Rom.
  trilinear,  ///< Bilinear on the two pyramid levels that suit the footprint's longer side.
  aniso,      ///< Up to 16 trilinear probes along the footprint's longer axis.
  ewa,        ///< Every texel in the footprint's ellipse, each weighted by the kernel.
};

/// How weight falls off from the centre of a footprint: one radial profile each, whichever filter
/// or warp uses it. Where the image is not shrunk, cubic interpolates by Catmull-Rom and lanczos by
/// six taps, except in splats. Under Filter::ewa none rings.
enum class Kernel {
  gaussian,  ///< Heckbert's unified filter: soft.
  cubic,     ///< Radius 2: sharp and clean.
  lanczos,   ///< Radius 3: the sharpest and cleanest, at about three times the cost.
};

/// What lies beyond an image's edge.
enum class Wrap { repeat, mirror, clamp, border };

/// How a texture is read.
struct Sampling {
  Filter filter = Filter::trilinear;
  /// For Filter::ewa.
  Kernel kernel = Kernel::cubic;
  /// Magnified texels stay sharp squares, as pixel art wants.
  bool pixelated = false;
};

struct TextureOptions {
  Wrap wrap_u = Wrap::repeat;
  Wrap wrap_v = Wrap::repeat;
  /// The colour of Wrap::border: linear, not premultiplied.
  glm::vec4 border{0.0F};
  /// Treats the image as opaque, which keeps the colours stored under alpha 0.
  bool ignore_alpha = false;
};

/// A pixel as the texture sees it. (0, 0) is the image's top left corner, (1, 1) its bottom right.
struct Footprint {
  glm::vec2 uv{0.0F};
  glm::vec2 duv_dx{0.0F};  ///< The change in uv one pixel to the right,
  glm::vec2 duv_dy{0.0F};  ///< and one pixel down.
};

/// The same with three coordinates: a direction in a CubeMap, or a place in a Texture3D.
struct Footprint3D {
  glm::vec3 at{0.0F};
  glm::vec3 dx{0.0F};
  glm::vec3 dy{0.0F};
};

namespace detail {
class Pyramid;
class CubeFaces;
class Voxels;
struct Access;
}  // namespace detail

/// An image and its pyramid, ready for filtering. Copies share the texels, and any number of
/// threads may read them.
class Texture {
 public:
  Texture() = default;
  /// Copies the image.
  explicit Texture(const ImageView& image, const TextureOptions& options = {},
                   const Execution& execution = {});

  /// Reads tiles, and makes its coarser levels, only as filters need them. Those levels are kept in
  /// the source's format.
  static Texture on_demand(ImageSource source, const TileCache& cache = {},
                           const TextureOptions& options = {}, const Execution& execution = {});

  [[nodiscard]] bool empty() const { return pyramid_ == nullptr; }
  [[nodiscard]] Size size() const;
  [[nodiscard]] TextureOptions options() const;

  /// Takes new texels, such as a video's next frame, and keeps the options. Copies keep the old
  /// texels. With no copies, and the same size and depth, it uses the memory that it has.
  void update(const ImageView& image, const Execution& execution = {});

  /// Filters one colour for each footprint: linear, premultiplied by alpha.
  void sample(std::span<const Footprint> footprints, std::span<glm::vec4> colors,
              const Sampling& sampling = {}, Isa isa = Isa::best) const;

 private:
  friend detail::Access;
  std::shared_ptr<const detail::Pyramid> pyramid_;
};

/// Six images around a point, looked up by direction. No filter shows a seam. Copies share them.
class CubeMap {
 public:
  CubeMap() = default;
  /// Squares of one size, toward +x, -x, +y, -y, +z and -z, each turned as OpenGL has it.
  explicit CubeMap(std::span<const ImageView> faces, const Execution& execution = {});

  [[nodiscard]] bool empty() const { return map_ == nullptr; }
  /// As Texture::sample(). Directions may have any length.
  void sample(std::span<const Footprint3D> footprints, std::span<glm::vec4> colors,
              const Sampling& sampling = {}, Isa isa = Isa::best) const;

 private:
  friend detail::Access;
  std::shared_ptr<const detail::CubeFaces> map_;
};

/// A block of voxels and its pyramid. Its coordinates run from 0 to 1: across a slice, down it, and
/// through the slices. Copies share it.
class Texture3D {
 public:
  Texture3D() = default;
  /// Copies the slices, which must have one size. Wrap::border is transparent.
  explicit Texture3D(std::span<const ImageView> slices, Wrap wrap = Wrap::clamp,
                     const Execution& execution = {});

  [[nodiscard]] bool empty() const { return map_ == nullptr; }
  /// As Texture::sample(). Filter::bilinear and bicubic blend 2 x 2 x 2 voxels, which is trilinear
  /// filtering. Filter::trilinear, aniso and ewa blend two levels of those, which is quadlinear.
  void sample(std::span<const Footprint3D> footprints, std::span<glm::vec4> colors,
              const Sampling& sampling = {}, Isa isa = Isa::best) const;

 private:
  friend detail::Access;
  std::shared_ptr<const detail::Voxels> map_;
};

}  // namespace weft
