#include "raster/bins.h"

#include "raster/edges.h"
#include "raster/layer.h"

namespace weft::detail {
namespace {

/// Points up to this many subpixels from centre to side are binned as their fragments.
constexpr int kSmallSquare = 2 * kSubpixels;

/// Whether some of the tile is on the inside of the edge.
bool reaches(const Edge& edge, int tile_x, int tile_y) {
  constexpr int kSide = kTileSide * kSubpixels;
  return edge.at((tile_x + (edge.a > 0 ? 1 : 0)) * kSide - kSubpixels / 2,
                 (tile_y + (edge.b > 0 ? 1 : 0)) * kSide - kSubpixels / 2) >= 0;
}

}  // namespace

void Bins::reset(const Grid& grid) {
  grid_ = grid;
  triangles_.clear();
  for (TriangleLists& lists : lists_) lists.reset(grid.tile_count());
  fragments_.reset(grid.tile_count());
}

bool Bins::empty(int tile) const {
  return fragments_.empty(tile) &&
         std::all_of(lists_.begin(), lists_.end(),
                     [&](const TriangleLists& lists) { return lists.empty(tile); });
}

void Bins::add_triangle(const ScreenVertex& a, const ScreenVertex& b, const ScreenVertex& c,
                        PrimitiveId id, BinState state) {
  const std::int64_t area =
      std::int64_t{b.x - a.x} * (c.y - a.y) - std::int64_t{b.y - a.y} * (c.x - a.x);
  if (area == 0 || state.cull == (area > 0 ? Cull::clockwise : Cull::anticlockwise)) return;
  const ScreenVertex& second = area > 0 ? b : c;
  const ScreenVertex& third = area > 0 ? c : b;
  const ScreenTriangle triangle{
      {a.x, second.x, third.x}, {a.y, second.y, third.y}, {a.depth, second.depth, third.depth}, id};
  const PixelBox box = pixels_touching(triangle, grid_);
  if (box.empty()) return;

  const auto index = static_cast<std::uint32_t>(triangles_.size());
  triangles_.push_back(triangle);
  TriangleLists& lists = lists_[static_cast<int>(state.alpha_mode)];
  const glm::ivec2 first = box.first >> kTileBits;
  const glm::ivec2 last = box.last >> kTileBits;
  if (first == last) return lists.push(first.y * grid_.tiles.width + first.x, index);

  const std::array<Edge, 3> edges{Edge(triangle, 0), Edge(triangle, 1), Edge(triangle, 2)};
  for (int y = first.y; y <= last.y; ++y) {
    for (int x = first.x; x <= last.x; ++x) {
      if (reaches(edges[0], x, y) && reaches(edges[1], x, y) && reaches(edges[2], x, y)) {
        lists.push(y * grid_.tiles.width + x, index);
      }
    }
  }
}

void Bins::add_square(const ScreenVertex& center, int half_side, PrimitiveId id,
                      AlphaMode alpha_mode) {
  const glm::ivec2 low(center.x - half_side, center.y - half_side);
  const glm::ivec2 high(center.x + half_side, center.y + half_side);
  if (alpha_mode != AlphaMode::opaque || half_side > kSmallSquare) {
    const ScreenVertex top_left{low.x, low.y, center.depth, 0};
    const ScreenVertex bottom_right{high.x, high.y, center.depth, 0};
    add_triangle(top_left, {high.x, low.y, center.depth, 0}, bottom_right, id,
                 {Cull::none, alpha_mode});
    add_triangle(top_left, bottom_right, {low.x, high.y, center.depth, 0}, id,
                 {Cull::none, alpha_mode});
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
                     {Layer::place(x % kTileSide, y % kTileSide, s), center.depth, id});
      }
    }
  }
}

}  // namespace weft::detail
