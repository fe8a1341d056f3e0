#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <string>
#include <vector>

#include "core/lazy.h"
#include "core/limits.h"
#include "core/metadata.h"
#include "warp/methods.h"
#include "warp/result.h"
#include "weft/error.h"
#include "weft/warp.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "warp/mosaic.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Rises from nearly 0 at the edges to 1, `feather` texels in or at the middle.
WEFT_INLINE Float feathering(Float position, int size, float feather) {
  const float half = static_cast<float>(size) / 2;
  const Float inward = splat(half) - hn::Abs(position - splat(half));
  const Float t = clamp(inward * splat(1 / std::clamp(feather, 1e-3F, half)), 1e-3F, 1);
  // Level at both ends, so that no crease shows where a piece begins.
  return t * t * polynomial(t, 3.0F, -2.0F);
}

/// Adds weighted colours to `sums`, whose alpha is then the total weight, from `offset` on.
void add_piece(const Footprints& at, const Floats& coverage, const Colors& colors, int offset,
               int count, Size size, float feather, Colors& sums, Floats& alpha) {
  for (int i = 0; i < count; i += kLanes) {
    const Mask inside = hn::And(hn::FirstN(kF32, count - i), load(&colors[3][i]) > splat(0));
    const Rgba color = select(inside, scaled(load(colors, i), load(&coverage[i])), transparent());
    const Float weight = feathering(load(&at.u[i]), size.width, feather) *
                         feathering(load(&at.v[i]), size.height, feather);
    store(add_scaled(color, weight, load(sums, offset + i)), sums, offset + i);
    // Pieces that merely touch then leave no crack between them.
    store(load(&alpha[offset + i]) + color.a, &alpha[offset + i]);
  }
}

void normalize_sums(Floats& alpha, int count, Colors& sums) {
  for (int i = 0; i < count; i += kLanes) {
    Rgba color = unpremultiplied(load(sums, i));
    color.a = clamp(load(&alpha[i]), 0, 1);
    store(color.a, &alpha[i]);
    store(premultiplied(color), sums, i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

struct PlacedImage {
  ImageSource image;
  Projective placement;
};

/// One that is ready to be sampled.
struct Piece {
  Homography homography;
  /// For each of its pictures.
  std::vector<WarpInput> inputs;
  std::vector<Pyramid> pyramids{};
};

PixelRange range_of(std::span<const PlacedImage> pieces) {
  std::vector<glm::dvec2> corners;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const Size size = pieces[i].image.size;
    if (horizon_crosses(pieces[i].placement, size)) {
      throw Error("image " + std::to_string(i + 1) +
                  " reaches the horizon of the mosaic, which then needs a size");
    }
    for (int k = 0; k < 4; ++k)
      corners.push_back(
          pieces[i].placement(glm::dvec2(k % 2 * size.width, (k >> 1) * size.height) - 0.5));
  }
  return pixels_holding(corners);
}

/// The format that loses nothing of any piece.
PixelFormat common_format(std::span<const PlacedImage> pieces) {
  PixelFormat format = pieces.front().image.format;
  for (const PlacedImage& piece : pieces) {
    const PixelFormat other = piece.image.format;
    format.type = std::max(format.type, other.type);
    if (format.encoding != Encoding::data && other.encoding != Encoding::data) {
      format.channels = (std::max(format.channels, other.channels) > 2 ? 3 : 1) +
                        (format.has_alpha() || other.has_alpha() ? 1 : 0);
    } else if (format.encoding != other.encoding || format.channels != other.channels) {
      throw Error("a mosaic of data needs every image to be data, of as many channels");
    }
  }
  return format;
}

void draw_row(std::span<const Piece* const> pieces, int picture, const Scanline& line,
              const MosaicOptions& options, const WarpOutput& output, Isa isa) {
  constexpr PerIsa<void(const Footprints&, const Floats&, const Colors&, int, int, Size, float,
                        Colors&, Floats&)>
      kAdd = WEFT_PER_ISA(add_piece);
  constexpr PerIsa<void(Floats&, int, Colors&)> kNormalize = WEFT_PER_ISA(normalize_sums);
  Colors sums{};
  Floats alpha{};
  for (const Piece* each : pieces) {
    const Piece& piece = *each;
    const Homography::Reach reach = piece.homography.reach(line);
    const Scanline part = line.part(reach.first, reach.end);
    if (part.count == 0) continue;
    Footprints footprints;
    Floats coverage;
    Colors colors;
    piece.homography.trace(part, Homography::Divisions::each_pixel, true, isa, footprints);
    piece.homography.cover(part, false, isa, coverage);
    Sampler(piece.pyramids[picture], options.sampling, {.isa = isa})
        .sample(footprints, part.count, colors);
    kAdd[isa](footprints, coverage, colors, reach.first, part.count, piece.pyramids[picture].size(),
              static_cast<float>(options.feather.value_or(HUGE_VAL)), sums, alpha);
  }
  kNormalize[isa](alpha, line.count, sums);
  // Among holes, what no piece covers is where the background shows.
  output.composite(output.alpha() == WarpOutput::Alpha::known ? &alpha : nullptr, line.count, sums);
  output.write(sums, line.count, line.start);
}

constexpr Size kMosaicTile{kBatch, 32};

/// For each tile of the output, row by row, the pieces that may touch it.
std::vector<std::vector<const Piece*>> pieces_by_tile(std::span<const PlacedImage> pieces,
                                                      const std::vector<Piece>& prepared,
                                                      glm::dvec2 origin, Size size) {
  const glm::dvec2 tiles = glm::ceil(extent(size) / extent(kMosaicTile));
  std::vector<std::vector<const Piece*>> lists(static_cast<std::size_t>(tiles.x * tiles.y));
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const glm::dvec2 side = extent(pieces[i].image.size);
    const Projective& placement = pieces[i].placement;
    glm::dvec2 low(HUGE_VAL);
    glm::dvec2 high(-HUGE_VAL);
    for (int k = 0; k < 4; ++k) {
      const glm::dvec2 corner = placement(side * glm::dvec2(k % 2, k >> 1) - 0.5) - origin;
      // The antialiased outline reaches furthest at a sharp corner.
      low = glm::min(low, corner - 8.0);
      high = glm::max(high, corner + 8.0);
    }
    if (horizon_crosses(placement, pieces[i].image.size)) {
      low = glm::dvec2(0);
      high = extent(size);
    }
    const glm::ivec2 first = glm::clamp(low / extent(kMosaicTile), glm::dvec2(0), tiles);
    const glm::ivec2 end = glm::clamp(high / extent(kMosaicTile) + 1.0, glm::dvec2(0), tiles);
    for (int y = first.y; y < end.y; ++y) {
      for (int x = first.x; x < end.x; ++x)
        lists[static_cast<std::size_t>(y * tiles.x + x)].push_back(&prepared[i]);
    }
  }
  return lists;
}

/// Data's pictures must match from piece to piece.
Holes common_holes(std::span<const PlacedImage> pieces) {
  Holes holes = Holes::none;
  for (const PlacedImage& piece : pieces) holes = std::max(holes, holes_of(piece.image));
  return holes;
}

WarpResult result_of(std::span<const PlacedImage> pieces, const glm::vec4& background) {
  const PixelFormat format = common_format(pieces);
  const bool given = background != glm::vec4(0) || !std::signbit(background.r);
  if (format.encoding != Encoding::data)
    return {format, Holes::none, {}, given ? background : glm::vec4(0)};
  std::optional<double> no_data;
  for (const PlacedImage& piece : pieces) {
    if (!no_data) no_data = piece.image.metadata.no_data;
  }
  return {format, common_holes(pieces), no_data, given ? std::optional(background) : std::nullopt};
}

class Mosaic final : public Generator {
 public:
  /// Without a cache, the pieces are read whole.
  Mosaic(std::vector<PlacedImage> pieces, const PixelRange& range, const MosaicOptions& options,
         const WarpResult& result, const TileCache* cache)
      : pieces_(std::move(pieces)),
        range_(range),
        options_(options),
        result_(result),
        cache_(cache != nullptr ? std::make_unique<TileCache>(*cache) : nullptr),
        isa_(resolve(options.execution.isa)) {}

  void prepare(const Workers& workers) const override { (void)arrangement(workers); }

  void draw(const Region& part, const MaskedSpan& to, const Workers& workers) const override {
    const Arrangement& all = arrangement(workers);
    const std::size_t across = ceil_div(range_.size.width, kMosaicTile.width);
    for_each_tile(Tile::of(part), kMosaicTile, workers, [&](const Tile& tile, int) {
      const std::vector<const Piece*>& pieces =
          all.by_tile[tile.first.y / kMosaicTile.height * across +
                      tile.first.x / kMosaicTile.width];
      const auto draw_picture = [&](int picture, const WarpOutput& output) {
        for (int y = tile.first.y; y < tile.end.y; ++y)
          draw_row(pieces, picture, {{tile.first.x, y}, {1, 0}, tile.width()}, options_, output,
                   isa_);
      };
      result_.draw(to.part(relative_to(part, tile.region())), tile.first, isa_, draw_picture);
    });
  }

  [[nodiscard]] int strip_width() const override {
    if (!cache_) return 0;
    // Each strip decodes the whole of a piece whose tiles are as wide as it is.
    const ImageSource& first = pieces_.front().image;
    return first.tile.width < first.size.width ? 4096 : 8192;
  }

 private:
  struct Arrangement {
    std::vector<Piece> pieces;
    std::vector<std::vector<const Piece*>> by_tile;
  };

  [[nodiscard]] const Arrangement& arrangement(const Workers& given) const {
    return arrangement_.get([&] {
      const Workers workers = given.with(isa_);
      const Holes of_data = common_holes(pieces_);
      Arrangement all;
      for (const auto& [image, placement] : pieces_) {
        const ProgressStage unmeasured(0, 0);
        const Homography homography(placement.then(Affine::translation(-range_.first)), image.size,
                                    range_.size, true);
        const Resampling how{image.size, range_.size, options_.sampling, Wrap::border, homography};
        const Holes holes = image.format.encoding == Encoding::data ? of_data : holes_of(image);
        Piece piece{homography, WarpInput::pictures(image, holes, how, cache_.get(), workers)};
        for (const WarpInput& input : piece.inputs)
          piece.pyramids.push_back(input.pyramid(how, workers));
        all.pieces.push_back(std::move(piece));
      }
      all.by_tile = pieces_by_tile(pieces_, all.pieces, range_.first, range_.size);
      return all;
    });
  }

  std::vector<PlacedImage> pieces_;
  PixelRange range_;
  MosaicOptions options_;
  WarpResult result_;
  std::unique_ptr<TileCache> cache_;
  Isa isa_;
  Lazy<Arrangement> arrangement_;
};

}  // namespace
}  // namespace weft::detail

namespace weft {

ImageSource lazy_mosaic(std::span<const ImageSource> images, std::span<const Projective> placements,
                        const MosaicOptions& options, const TileCache& cache) {
  using namespace detail;
  if (images.empty()) throw Error("a mosaic needs at least one image");
  if (images.size() != placements.size()) throw Error("a mosaic needs a placement for each image");
  if (!(options.feather.value_or(0) >= 0)) throw Error("the feather must be 0 or more");
  std::vector<PlacedImage> pieces;
  ImageSource first = images.front();
  for (std::size_t i = 0; i < images.size(); ++i) {
    check_source(images[i]);
    // It throws if the placement is singular.
    (void)placements[i].inverse();
    pieces.push_back({images[i], placements[i]});
    if (images[i].metadata.bands == first.metadata.bands || first.metadata.bands.empty()) continue;
    first.metadata.bands.clear();
    warn(options.execution,
         "the images' bands differ in their names or scales, so the mosaic has none");
  }
  const WarpResult result = result_of(pieces, options.background);
  const auto other_type = [&](const ImageSource& each) {
    return each.format.type != first.format.type;
  };
  if (first.format.encoding == Encoding::data && std::ranges::any_of(images, other_type)) {
    first.metadata.bands.clear();
    warn(options.execution,
         "the images' types differ, so their values are scaled until 255, 65535 and 1.0 are the "
         "same, and the bands lose any names and scales");
  }
  const PixelRange range = options.size ? PixelRange{{0, 0}, *options.size} : range_of(pieces);
  ImageSource outline =
      result.outline(first, range.size, placements.front().then(Affine::translation(-range.first)),
                     options.execution);
  check_sides("the mosaic", range.size, outline.format);
  const TileCache* tiles = WarpInput::worth_holding(images) ? nullptr : &cache;
  return generated(std::move(outline),
                   std::make_shared<Mosaic>(std::move(pieces), range, options, result, tiles),
                   result.masked(), resolve(options.execution.isa));
}

Image mosaic(std::span<const MosaicPiece> pieces, const MosaicOptions& options) {
  std::vector<ImageSource> images;
  std::vector<Projective> placements;
  for (const MosaicPiece& piece : pieces) {
    detail::check_image("an image of the mosaic", piece.image);
    images.push_back(ImageSource::viewing(piece.image));
    placements.push_back(piece.placement);
  }
  return read_image(lazy_mosaic(images, placements, options), {}, options.execution);
}

}  // namespace weft
#endif
