#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <string>
#include <vector>

#include "core/channels.h"
#include "core/limits.h"
#include "warp/methods.h"
#include "weft/error.h"
#include "weft/warp.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "warp/mosaic.cpp"
#include <hwy/foreach_target.h>

#include "core/color-inl.h"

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

void normalize_sums(const Floats& alpha, int count, Colors& sums) {
  for (int i = 0; i < count; i += kLanes) {
    Rgba color = unpremultiplied(load(sums, i));
    color.a = clamp(load(&alpha[i]), 0, 1);
    store(premultiplied(color), sums, i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

struct Piece {
  Homography homography;
  Pyramid pyramid;
};

PixelRange range_of(std::span<const MosaicPiece> pieces) {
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
PixelFormat common_format(std::span<const MosaicPiece> pieces) {
  PixelFormat format = pieces.front().image.format;
  for (const MosaicPiece& piece : pieces) {
    check_image("an image of the mosaic", piece.image);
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

void draw_row(std::span<const Piece* const> pieces, const Scanline& line,
              const MosaicOptions& options, const WarpOutput& output, Isa isa) {
  constexpr PerIsa<void(const Footprints&, const Floats&, const Colors&, int, int, Size, float,
                        Colors&, Floats&)>
      kAdd = WEFT_PER_ISA(add_piece);
  constexpr PerIsa<void(const Floats&, int, Colors&)> kNormalize = WEFT_PER_ISA(normalize_sums);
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
    Sampler(piece.pyramid, options.sampling, {.isa = isa}).sample(footprints, part.count, colors);
    kAdd[isa](footprints, coverage, colors, reach.first, part.count, piece.pyramid.size(),
              static_cast<float>(options.feather.value_or(HUGE_VAL)), sums, alpha);
  }
  kNormalize[isa](alpha, line.count, sums);
  output.composite(nullptr, line.count, sums);
  output.write(sums, line.count, line.start);
}

constexpr Size kMosaicTile{kBatch, 32};

/// For each tile of the output, row by row, the pieces that may touch it.
std::vector<std::vector<const Piece*>> pieces_by_tile(std::span<const MosaicPiece> pieces,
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

/// `origin` is where the target's first pixel lies in the pieces' plane.
void draw_mosaic(std::span<const MosaicPiece> pieces, glm::dvec2 origin,
                 const MosaicOptions& options, const ImageSpan& target) {
  const Workers workers(options.execution);
  const WarpOutput output(target, options.background, workers.isa());

  std::vector<Piece> prepared;
  for (const MosaicPiece& piece : pieces) {
    const Homography homography(piece.placement.then(Affine::translation(-origin)),
                                piece.image.size, target.size, true);
    prepared.push_back(
        {homography, source_pyramid({piece.image, options.sampling, Wrap::border, output, workers},
                                    &homography)});
  }
  const std::vector lists = pieces_by_tile(pieces, prepared, origin, target.size);
  const std::size_t across = ceil_div(target.size.width, kMosaicTile.width);
  for_each_tile(target.size, kMosaicTile, workers, [&](const Tile& tile, int) {
    const auto& near_by =
        lists[tile.first.y / kMosaicTile.height * across + tile.first.x / kMosaicTile.width];
    for (int y = tile.first.y; y < tile.end.y; ++y) {
      draw_row(near_by, {{tile.first.x, y}, {1, 0}, tile.width()}, options, output, workers.isa());
    }
  });
}

}  // namespace
}  // namespace weft::detail

namespace weft {

Image mosaic(std::span<const MosaicPiece> pieces, const MosaicOptions& options) {
  using namespace detail;
  if (pieces.empty()) throw Error("a mosaic needs at least one image");
  if (!(options.feather.value_or(0) >= 0)) throw Error("the feather must be 0 or more");
  const PixelFormat common = common_format(pieces);
  const bool data = common.encoding == Encoding::data;
  const PixelFormat format = data ? common : format_holding(common, options.background);
  const PixelRange range = options.size ? PixelRange{{0, 0}, *options.size} : range_of(pieces);
  Image result(range.size, format);
  const ImageView& first = pieces.front().image;
  if ((format.channels > 2) == (first.format.channels > 2)) result.set_profile(first.profile);
  if (!data) {
    draw_mosaic(pieces, range.first, options, result.span());
    return result;
  }
  std::vector<ImageView> images;
  for (const MosaicPiece& piece : pieces) images.push_back(piece.image);
  as_pictures(
      images, options.background, result.span(),
      [&](std::span<const ImageView> from, const glm::vec4& background, const ImageSpan& to) {
        std::vector<MosaicPiece> parts(pieces.begin(), pieces.end());
        for (std::size_t i = 0; i < parts.size(); ++i) parts[i].image = from[i];
        MosaicOptions colors = options;
        colors.background = background;
        draw_mosaic(parts, range.first, colors, to);
      });
  return result;
}

}  // namespace weft
#endif
