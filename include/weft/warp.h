#pragma once

// Image warping. Pixel centres are at whole numbers, as in OpenCV.

#include <functional>
#include <glm/vec4.hpp>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "weft/execution.h"
#include "weft/image.h"
#include "weft/mapping.h"
#include "weft/source.h"
#include "weft/texture.h"

namespace weft {

namespace detail {
class PointMap;
}

/// Any mapping from a source image to an output. Copies share it.
class Mapping {
 public:
  /// The matrix's sign does not matter. If its horizon crosses the source, the side that is drawn
  /// is the one that it does not mirror. Throws Error if it is singular or not finite.
  Mapping(const Projective& projective);
  Mapping(const Affine& affine) : Mapping(Projective(affine)) {}
  /// Where it folds over, the side that holds `inside` is drawn.
  static Mapping bilinear(const Bilinear& bilinear, glm::dvec2 inside);

  /// For each output pixel, its x and y in the source, as the first two channels of a float image.
  /// NaN means nowhere. The image is copied.
  static Mapping coordinates(const ImageView& map);
  /// A grid of control points in the source, row by row, and where each goes. Cells are bilinear,
  /// or with `smooth` follow a spline through the points. Outside the grid nothing is drawn.
  static Mapping mesh(Size grid, Points from, Points to, bool smooth = false);
  /// A polynomial of order 2 or 3 from source to output, fitted by least squares to at least 6 or
  /// 10 pairs of points. Beyond where it folds over, nothing is drawn. Throws Error, saying why, if
  /// the points do not determine it.
  static Mapping polynomial(int order, Points from, Points to);
  /// From a photograph through the lens to a pinhole's picture, and the reverse.
  static Mapping undistort(const Lens& lens);
  static Mapping distort(const Lens& lens);
  /// From the function that takes an output position to a source position, or to NaN for nowhere.
  /// It is called from many threads.
  static Mapping from_inverse(std::function<glm::dvec2(glm::dvec2)> to_source);

  /// This mapping, and then the next.
  [[nodiscard]] Mapping then(const Mapping& next) const;

  /// The same mapping, worked out once for an output of this size, as for a video's frames. It
  /// keeps 9 bytes a pixel, unless it is projective, which needs none.
  [[nodiscard]] Mapping prepared(Size output, const Execution& execution = {}) const;

  /// Set if the mapping is affine or projective.
  [[nodiscard]] const std::optional<Projective>& projective() const { return projective_; }

 private:
  friend detail::Access;
  explicit Mapping(std::shared_ptr<const detail::PointMap> map) : map_(std::move(map)) {}

  std::shared_ptr<const detail::PointMap> map_;
  std::optional<Projective> projective_;
};

/// A mapping moved so that the whole source lands in an output of `size`.
struct FittedMapping {
  Mapping mapping;
  Size size;
};

/// Throws Error if the source reaches the horizon, or if only the mapping's inverse is known.
FittedMapping fit_output(const Mapping& mapping, Size source);

/// All but `inverse` need an affine or projective mapping.
enum class WarpMethod {
  inverse,       ///< In the output's order, through the texture unit.
  pp,            ///< Along lines that need one division each; samples are up to half a pixel off.
  pp_corrected,  ///< As pp, but blends the lines on either side of each pixel.
  splat,         ///< Along such lines of the source, spreading each pixel over the output.
  two_pass,      ///< Along rows and then along columns, or the other way round.
};

struct WarpOptions {
  /// By default, the source's.
  std::optional<Size> size{};
  WarpMethod method = WarpMethod::inverse;
  /// By default ewa for `inverse`, and bilinear for the two pp methods. The other methods use the
  /// kernel alone.
  std::optional<Filter> filter{};
  Kernel kernel = Kernel::cubic;
  /// What lies around the source. Wrap::border is the background; `splat` and `two_pass` have no
  /// other.
  Wrap wrap = Wrap::border;
  /// Linear, not premultiplied. By default transparent if the source has alpha, and otherwise
  /// black. For Encoding::data, it is the first four channels' stored values, and the last fills
  /// any others; by default 0. Around a source with missing pixels, all is by default missing.
  std::optional<glm::vec4> background{};
  Execution execution{};
};

/// The result has the source's format and profile, with colour or alpha added if the background
/// needs them, and its metadata: an affine mapping moves the georeference and scales the
/// resolution, and any other loses them. Missing pixels have no weight. They stay missing in data,
/// and in an image with a no-data value; otherwise they are transparent.
Image warp(const ImageView& source, const Mapping& mapping, const WarpOptions& options = {});

/// Warps into the caller's pixels, which must not overlap the source. Their size replaces that in
/// `options`. Data needs a target of as many channels.
void warp_into(const ImageSpan& target, const ImageView& source, const Mapping& mapping,
               const WarpOptions& options = {});

/// As warp(), but pixels are worked out only when they are read, and neither image need fit in
/// memory. Of the execution, it keeps only the instruction set. The cache holds a large source's
/// tiles; a small one is read whole, as any is by the methods other than `inverse`.
ImageSource lazy_warp(ImageSource source, const Mapping& mapping, const WarpOptions& options = {},
                      const TileCache& cache = {});

/// One photograph of a mosaic.
struct MosaicPiece {
  ImageView image;
  /// To the plane that all the pieces share, usually the pixels of one of them.
  Projective placement{};
};

struct MosaicOptions {
  /// By default the output holds all the pieces. With a size, it starts at the plane's origin.
  std::optional<Size> size{};
  /// How far in from its edges, in its own pixels, a piece reaches full weight. By default it goes
  /// on gaining weight up to its middle.
  std::optional<double> feather{};
  Sampling sampling{.filter = Filter::ewa};
  /// As in WarpOptions. The default differs from 0 only in that data's gaps get its no-data value.
  glm::vec4 background{-0.0F};
  Execution execution{};
};

/// Joins photographs, fading each into the others where they overlap. The result has the first's
/// profile and metadata. If one is data, all must be, of as many channels.
Image mosaic(std::span<const MosaicPiece> pieces, const MosaicOptions& options = {});

/// As mosaic(), in the way of lazy_warp(), with a placement for each image.
ImageSource lazy_mosaic(std::span<const ImageSource> images, std::span<const Projective> placements,
                        const MosaicOptions& options = {}, const TileCache& cache = {});

}  // namespace weft
