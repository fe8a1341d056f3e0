#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <string>
#include <vector>

#include "core/channels.h"
#include "core/limits.h"
#include "texture/paging/pages.h"
#include "warp/methods.h"
#include "warp/streamed.h"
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
  /// One, or for data on demand, one for each three channels.
  std::vector<Pyramid> pyramids;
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

void draw_row(std::span<const Piece* const> pieces, int group, const Scanline& line,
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
    Sampler(piece.pyramids[group], options.sampling, {.isa = isa})
        .sample(footprints, part.count, colors);
    kAdd[isa](footprints, coverage, colors, reach.first, part.count, piece.pyramids[group].size(),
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

/// Where a mosaic lies in the pieces' plane, and in what format.
struct Layout {
  Layout(std::span<const MosaicPiece> pieces, const MosaicOptions& options) {
    if (pieces.empty()) throw Error("a mosaic needs at least one image");
    if (!(options.feather.value_or(0) >= 0)) throw Error("the feather must be 0 or more");
    format = common_format(pieces);
    if (!is_data()) format = format_holding(format, options.background);
    range = options.size ? PixelRange{{0, 0}, *options.size} : range_of(pieces);
    check_sides("the mosaic", range.size, format);
    const ImageView& first = pieces.front().image;
    if ((format.channels > 2) == (first.format.channels > 2)) profile = first.profile;
  }

  [[nodiscard]] bool is_data() const { return format.encoding == Encoding::data; }
  [[nodiscard]] Homography homography_of(const MosaicPiece& piece) const {
    return {piece.placement.then(Affine::translation(-range.first)), piece.image.size, range.size,
            true};
  }

  PixelFormat format;
  PixelRange range{};
  std::span<const std::uint8_t> profile;
};

/// Pieces that are ready to be sampled.
class Arrangement {
 public:
  Arrangement(std::span<const MosaicPiece> pieces, std::vector<Piece> prepared,
              const PixelRange& range)
      : prepared_(std::move(prepared)),
        lists_(pieces_by_tile(pieces, prepared_, range.first, range.size)),
        across_(ceil_div(range.size.width, kMosaicTile.width)) {}

  /// The tile must be within one column of kMosaicTile.
  void draw(const Tile& tile, int group, const MosaicOptions& options, const WarpOutput& output,
            Isa isa) const {
    for (int y = tile.first.y; y < tile.end.y; ++y) {
      draw_row(lists_[y / kMosaicTile.height * across_ + tile.first.x / kMosaicTile.width], group,
               {{tile.first.x, y}, {1, 0}, tile.width()}, options, output, isa);
    }
  }

 private:
  std::vector<Piece> prepared_;
  std::vector<std::vector<const Piece*>> lists_;
  std::size_t across_;
};

void draw_mosaic(std::span<const MosaicPiece> pieces, const Layout& layout,
                 const MosaicOptions& options, const ImageSpan& target) {
  const Workers workers(options.execution);
  const WarpOutput output(target, options.background, workers.isa());
  std::vector<Piece> prepared;
  for (const MosaicPiece& piece : pieces) {
    const Homography homography = layout.homography_of(piece);
    prepared.push_back(
        {homography,
         {source_pyramid({piece.image, options.sampling, Wrap::border, output, workers},
                         &homography)}});
  }
  const Arrangement arrangement(pieces, std::move(prepared), layout.range);
  for_each_tile(target.size, kMosaicTile, workers, [&](const Tile& tile, int) {
    arrangement.draw(tile, 0, options, output, workers.isa());
  });
}

}  // namespace

StreamedPicture streamed_mosaic(std::span<const MosaicPiece> pieces,
                                std::span<const ImageSource> sources, const MosaicOptions& options,
                                const TileCache& cache) {
  const Layout layout(pieces, options);
  const Isa isa = resolve(options.execution.isa);
  std::vector<Piece> prepared;
  for (std::size_t i = 0; i < pieces.size(); ++i)
    prepared.push_back({layout.homography_of(pieces[i]),
                        paged_pyramids(sources[i], cache, {Wrap::clamp, Wrap::clamp}, isa)});
  const auto arrangement =
      std::make_shared<const Arrangement>(pieces, std::move(prepared), layout.range);
  const auto draw = [=, format = layout.format](const Region& part, const ImageSpan& target) {
    const Tile tile{{part.x, part.y}, {part.x + part.size.width, part.y + part.size.height}};
    const auto draw_group = [&](int group, const glm::vec4& behind, const ImageSpan& to) {
      arrangement->draw(tile, group, options, WarpOutput(to, behind, isa, tile.first), isa);
    };
    format.encoding == Encoding::data
        ? draw_by_groups(format, options.background, target, draw_group)
        : draw_group(0, options.background, target);
  };
  return {layout.range.size, layout.format, {layout.profile.begin(), layout.profile.end()}, draw};
}

}  // namespace weft::detail

namespace weft {

Image mosaic(std::span<const MosaicPiece> pieces, const MosaicOptions& options) {
  using namespace detail;
  for (const MosaicPiece& piece : pieces) check_image("an image of the mosaic", piece.image);
  const Layout layout(pieces, options);
  Image result(layout.range.size, layout.format);
  result.set_profile(layout.profile);
  if (!layout.is_data()) {
    draw_mosaic(pieces, layout, options, result.span());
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
        draw_mosaic(parts, layout, colors, to);
      });
  return result;
}

}  // namespace weft
#endif
