#include "raster/bins.h"

#include <algorithm>
#include <glm/common.hpp>

#include "raster/layer.h"

namespace weft::detail {
namespace {

/// Points up to this many subpixels from centre to side are binned as their fragments.
constexpr int kSmallSquare = 2 * kSubpixels;

/// Pixels from `first` to `last`, inclusive.
struct PixelBox {
  glm::ivec2 first, last;

  [[nodiscard]] bool empty() const { return first.x > last.x || first.y > last.y; }
};

/// The frame's pixels that have a sample which may lie in a box given in subpixels.
PixelBox pixels_touching(glm::ivec2 low, glm::ivec2 high, const Grid& grid) {
  const int round_up = kSubpixels - 1 - grid.sample_radius;
  return {{std::max((low.x + round_up) >> kSubpixelBits, 0),
           std::max((low.y + round_up) >> kSubpixelBits, 0)},
          {std::min((high.x + grid.sample_radius) >> kSubpixelBits, grid.size.width - 1),
           std::min((high.y + grid.sample_radius) >> kSubpixelBits, grid.size.height - 1)}};
}

/// Trivial rejection: finds the tiles that are wholly outside one edge of a clockwise triangle.
class TileEdge {
 public:
  TileEdge(const ScreenVertex& from, const ScreenVertex& to) {
    constexpr std::int64_t kSide = std::int64_t{kTileSide} * kSubpixels;
    const std::int64_t a = from.y - to.y;
    const std::int64_t b = to.x - from.x;
    per_x_ = a * kSide;
    per_y_ = b * kSide;
    best_ = a * ((a > 0 ? kSide : 0) - kSubpixels / 2 - from.x) +
            b * ((b > 0 ? kSide : 0) - kSubpixels / 2 - from.y);
  }

  /// Negative if the tile is wholly outside the edge.
  [[nodiscard]] std::int64_t at(int x, int y) const { return best_ + per_x_ * x + per_y_ * y; }

 private:
  std::int64_t per_x_, per_y_, best_;
};

/// The unit of polygon offset: the most that a triangle's depth changes over a pixel, plus more
/// than rounding can change it.
float depth_step(const ScreenVertex& a, const ScreenVertex& b, const ScreenVertex& c,
                 std::int64_t area) {
  const double to_b = double{b.depth} - a.depth;
  const double to_c = double{c.depth} - a.depth;
  const double slope = std::max(std::abs(to_b * (c.y - a.y) - to_c * (b.y - a.y)),
                                std::abs(to_c * (b.x - a.x) - to_b * (c.x - a.x)));
  constexpr double kRounding = 0x1p-17;
  return static_cast<float>(
      slope * kSubpixels / static_cast<double>(std::abs(area)) +
      kRounding * std::max({std::abs(a.depth), std::abs(b.depth), std::abs(c.depth)}));
}

}  // namespace

void Bins::reset(const Grid& grid) {
  grid_ = grid;
  triangles_.clear();
  for (TriangleLists& lists : lists_) lists.reset(grid.tile_count());
  fragments_.reset(grid.tile_count());
  clusters_.reset(grid.tile_count());
}

void Bins::add_triangle(const ScreenVertex& a, const ScreenVertex& b, const ScreenVertex& c,
                        PrimitiveId id, BinState state) {
  const std::int64_t area =
      std::int64_t{b.x - a.x} * (c.y - a.y) - std::int64_t{b.y - a.y} * (c.x - a.x);
  if (area == 0 || state.cull == (area > 0 ? Cull::clockwise : Cull::anticlockwise)) return;
  const ScreenVertex& second = area > 0 ? b : c;
  const ScreenVertex& third = area > 0 ? c : b;
  const PixelBox box =
      pixels_touching({std::min({a.x, b.x, c.x}), std::min({a.y, b.y, c.y})},
                      {std::max({a.x, b.x, c.x}), std::max({a.y, b.y, c.y})}, grid_);
  if (box.empty()) return;

  const float nearer = state.depth_offset != 0 ? state.depth_offset * depth_step(a, b, c, area) : 0;
  const BinnedTriangle entry{static_cast<std::uint32_t>(triangles_.size()),
                             std::max({a.depth, b.depth, c.depth}) + nearer};
  for (ScreenVertex& corner : triangles_.emplace_back(a, second, third, id).corners)
    corner.depth += nearer;
  TriangleLists& lists = lists_[static_cast<int>(state.queue)];
  const glm::ivec2 first = box.first >> kTileBits;
  const glm::ivec2 last = box.last >> kTileBits;
  const std::array<TileEdge, 3> edges{{{a, second}, {second, third}, {third, a}}};
  for (int y = first.y; y <= last.y; ++y) {
    for (int x = first.x; x <= last.x; ++x) {
      if ((edges[0].at(x, y) | edges[1].at(x, y) | edges[2].at(x, y)) >= 0)
        lists.push(y * grid_.tiles.width + x, entry);
    }
  }
}

bool Bins::add_cluster(std::uint32_t number, glm::ivec2 low, glm::ivec2 high, float nearest,
                       int max_tiles) {
  const PixelBox box = pixels_touching(low, high, grid_);
  if (box.empty()) return true;
  const glm::ivec2 first = box.first >> kTileBits;
  const glm::ivec2 last = box.last >> kTileBits;
  if ((last.x - first.x + 1) * (last.y - first.y + 1) > max_tiles) return false;
  for (int y = first.y; y <= last.y; ++y) {
    for (int x = first.x; x <= last.x; ++x) {
      const auto block_of = [&](glm::ivec2 pixel) {
        return glm::u8vec2(glm::clamp(pixel - glm::ivec2(x, y) * kTileSide, 0, kTileSide - 1) /
                           kBlockSide);
      };
      clusters_.push(y * grid_.tiles.width + x,
                     {number, nearest, block_of(box.first), block_of(box.last)});
    }
  }
  return true;
}

void Bins::add_square(const ScreenVertex& center, int half_side, PrimitiveId id, BinState state) {
  const glm::ivec2 low(center.x - half_side, center.y - half_side);
  const glm::ivec2 high(center.x + half_side, center.y + half_side);
  if (state.queue != RenderQueue::opaque || half_side > kSmallSquare) {
    const ScreenVertex top_left{low.x, low.y, center.depth, 0};
    const ScreenVertex bottom_right{high.x, high.y, center.depth, 0};
    add_triangle(top_left, {high.x, low.y, center.depth, 0}, bottom_right, id, state);
    add_triangle(top_left, bottom_right, {low.x, high.y, center.depth, 0}, id, state);
    return;
  }
  const PixelBox box = pixels_touching(low, high, grid_);
  for (int y = box.first.y; y <= box.last.y; ++y) {
    for (int x = box.first.x; x <= box.last.x; ++x) {
      for (int s = 0; s < grid_.samples(); ++s) {
        const int sample_x = x * kSubpixels + grid_.offsets[s].x;
        const int sample_y = y * kSubpixels + grid_.offsets[s].y;
        if (sample_x < low.x || sample_x >= high.x || sample_y < low.y || sample_y >= high.y)
          continue;
        add_fragment(y / kTileSide * grid_.tiles.width + x / kTileSide,
                     {Layer::sample_index(x % kTileSide, y % kTileSide, s), center.depth, id});
      }
    }
  }
}

}  // namespace weft::detail
