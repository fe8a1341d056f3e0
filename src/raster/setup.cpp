// Triangle set-up, with one triangle in each lane.

#include "raster/setup.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/setup.cpp"
#include <hwy/foreach_target.h>

#include "raster/range-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Below this extent in subpixels, a triangle's area fits in 32 bits.
constexpr int kSmallExtent = 1 << 15;

constexpr int kPlaceBits = Leftovers::kPlaceBits;

struct Corner {
  Int x, y;
  Float depth;
  Int outcode;
};

WEFT_INLINE Corner load_corner(const ScreenVertex* vertices, const std::uint8_t* indices) {
  const Words words = gather_words(vertices, indices);
  return {words[0], words[1], as_float(words[2]), words[3]};
}

WEFT_INLINE Corner select_corner(IntMask mask, const Corner& yes, const Corner& no) {
  return {select(mask, yes.x, no.x), select(mask, yes.y, no.y), select(mask, yes.depth, no.depth),
          no.outcode};
}

/// An edge function's change from pixel to pixel, and its value at one sample.
struct TinyEdge {
  Int a, b, value;
  /// The least value that is inside, less one.
  Int limit;
};

WEFT_INLINE TinyEdge tiny_edge(const Corner& from, const Corner& to, Int x, Int y) {
  const Int zero = splat_int(0);
  const Int a = from.y - to.y;
  const Int b = to.x - from.x;
  const IntMask owns_samples = hn::Or(a > zero, hn::And(a == zero, b > zero));
  return {hn::ShiftLeft<kSubpixelBits>(a), hn::ShiftLeft<kSubpixelBits>(b),
          a * (x - from.x) + b * (y - from.y), hn::VecFromMask(kI32, owns_samples)};
}

/// The part that a pixel's column, or its row, adds to Layer::place() and to its tile's number.
WEFT_INLINE Int column_address(Int x) {
  return hn::ShiftLeft<kPlaceBits>(hn::ShiftRight<kTileBits>(x)) +
         hn::ShiftLeft<2>(x & splat_int(kTileSide - kBlockSide)) + (x & splat_int(kBlockSide - 1));
}
WEFT_INLINE Int row_address(Int y, const Grid& grid) {
  return hn::ShiftRight<kTileBits>(y) * splat_int(grid.tiles.width << kPlaceBits) +
         hn::ShiftLeft<kTileBits>(y & splat_int(kTileSide - kBlockSide)) +
         hn::ShiftLeft<2>(y & splat_int(kBlockSide - 1));
}

/// Tests the few samples in the boxes of clockwise triangles, and lists the covered ones.
WEFT_INLINE void add_tiny(const std::array<Corner, 3>& corners, Float area, const Range& across,
                          const Range& down, IntMask tiny, Int id, const Grid& grid,
                          Leftovers& list) {
  const Float inverse_area = splat(1) / area;
  const Float toward1 = (corners[1].depth - corners[0].depth) * inverse_area;
  const Float toward2 = (corners[2].depth - corners[0].depth) * inverse_area;
  std::ptrdiff_t count = list.fragments;
  for (int s = 0; s < grid.samples(); ++s) {
    const Int x = hn::ShiftLeft<kSubpixelBits>(across.first) + splat_int(grid.offsets[s].x);
    const Int y = hn::ShiftLeft<kSubpixelBits>(down.first) + splat_int(grid.offsets[s].y);
    // Edge k faces corner k, so its value is that corner's weight.
    std::array<TinyEdge, 3> edges{tiny_edge(corners[1], corners[2], x, y),
                                  tiny_edge(corners[2], corners[0], x, y),
                                  tiny_edge(corners[0], corners[1], x, y)};
    for (int j = 0; j < kTinySide; ++j) {
      const Int row = down.first + splat_int(j);
      const IntMask in_row = hn::AndNot(row > down.last, tiny);
      const Int row_start = row_address(row, grid) + splat_int(s * kTilePixels);
      std::array<Int, 3> values{edges[0].value, edges[1].value, edges[2].value};
      for (int i = 0; i < kTinySide; ++i) {
        const Int column = across.first + splat_int(i);
        IntMask covered = hn::AndNot(column > across.last, in_row);
        for (int k = 0; k < 3; ++k) covered = hn::And(covered, values[k] > edges[k].limit);
        const Float depth =
            corners[0].depth + dot(to_float(values[1]), toward1, to_float(values[2]), toward2);
        append(row_start + column_address(column), covered, &list.addresses[count]);
        append(depth, covered, &list.depths[count]);
        count = append(id, covered, &list.ids[count]) - list.ids.data();
        for (int k = 0; k < 3; ++k) values[k] += edges[k].a;
      }
      for (TinyEdge& edge : edges) edge.value += edge.b;
    }
  }
  list.fragments = static_cast<int>(count);
}

/// Triangles that stay within 2 x 2 tiles, on their way to the bins.
class SmallTriangles {
 public:
  /// `corners` has a byte for each, clockwise, and then the triangle's place in its run.
  WEFT_INLINE void push(IntMask chosen, Int corners, Int tiles, Float nearest) {
    append(corners, chosen, &corners_[count_]);
    append(tiles, chosen, &tiles_[count_]);
    append(nearest, chosen, &nearest_[count_]);
    count_ += hn::CountTrue(kI32, chosen);
  }

  /// The first tile's number, above a bit for going on to the right and one for going on down.
  static WEFT_INLINE Int tiles(Int column, Int row, Int more_columns, Int more_rows,
                               const Grid& grid) {
    return hn::ShiftLeft<2>(row * splat_int(grid.tiles.width) + column) +
           hn::ShiftLeft<1>(more_columns) + more_rows;
  }

  WEFT_INLINE void flush(const ScreenVertex* vertices, const TriangleRun& run, AlphaMode alpha_mode,
                         Bins& bins) const {
    for (std::size_t i = 0; i < count_; ++i) {
      const auto byte = [&](int k) { return corners_[i] >> (8 * k) & 0xFF; };
      bins.add_small_triangle({vertices[byte(0)], vertices[byte(1)], vertices[byte(2)],
                               run.first_id + run.numbers[byte(3)]},
                              nearest_[i], tiles_[i] >> 2, (tiles_[i] & 2) != 0,
                              (tiles_[i] & 1) != 0, alpha_mode);
    }
  }

 private:
  std::array<std::int32_t, kMaxRun + kLanes> corners_, tiles_;
  std::array<float, kMaxRun + kLanes> nearest_;
  std::size_t count_ = 0;
};

void set_up(const ScreenVertex* vertices, const TriangleRun& run, BinState state, Bins& bins,
            Leftovers& leftovers) {
  const Grid& grid = bins.grid();
  const Int zero = splat_int(0);
  leftovers.fragments = leftovers.clipped = 0;
  SmallTriangles small_triangles;
  for (int i = 0; i < run.count; i += kLanes) {
    const Corner a = load_corner(vertices, run.corners[0] + i);
    const Corner b = load_corner(vertices, run.corners[1] + i);
    const Corner c = load_corner(vertices, run.corners[2] + i);
    const Int some = a.outcode | b.outcode | c.outcode;
    const Int hopeless = (a.outcode & b.outcode & c.outcode & splat_int(kOutsidePlanes)) |
                         (some & splat_int(kNotFinite));
    IntMask alive = hn::And(hopeless == zero, hn::FirstN(kI32, run.count - i));

    const IntMask whole = (some & splat_int(kNeedsClipping)) == zero;
    for (unsigned lanes = bits_of(hn::AndNot(whole, alive)); lanes != 0; lanes &= lanes - 1) {
      leftovers.to_clip[leftovers.clipped++] =
          static_cast<std::uint8_t>(i + std::countr_zero(lanes));
    }

    const Range across = range_of(a.x, b.x, c.x, grid.size.width, grid.reach);
    const Range down = range_of(a.y, b.y, c.y, grid.size.height, grid.reach);
    const Int side = hn::Max(across.last - across.first, down.last - down.first);
    const IntMask misses = hn::Or(across.first > across.last, down.first > down.last);
    const IntMask small = hn::Max(across.extent, down.extent) < splat_int(kSmallExtent);
    const Int area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
    IntMask culled = area == zero;
    if (state.cull != Cull::none) {
      culled = hn::Or(culled, state.cull == Cull::clockwise ? area > zero : area < zero);
    }
    alive = hn::AndNot(hn::Or(misses, hn::And(small, culled)), hn::And(alive, whole));

    const IntMask tiny = hn::And(hn::And(alive, small), side < splat_int(kTinySide));
    const IntMask clockwise = area > zero;
    if (state.alpha_mode == AlphaMode::opaque && any(tiny)) {
      add_tiny({a, select_corner(clockwise, b, c), select_corner(clockwise, c, b)},
               hn::Abs(to_float(area)), across, down, tiny,
               splat_int(run.first_id) + load(run.numbers + i), grid, leftovers);
      alive = hn::AndNot(tiny, alive);
    }
    if (!any(alive)) continue;

    const Int column = hn::ShiftRight<kTileBits>(across.first);
    const Int row = hn::ShiftRight<kTileBits>(down.first);
    const Int more_columns = hn::ShiftRight<kTileBits>(across.last) - column;
    const Int more_rows = hn::ShiftRight<kTileBits>(down.last) - row;
    const IntMask near_by = hn::And(small, (more_columns | more_rows) < splat_int(2));
    const auto index = [&](int k) HWY_ATTR {
      return hn::PromoteTo(kI32,
                           hn::LoadU(hn::Rebind<std::uint8_t, FloatTag>(), run.corners[k] + i));
    };
    small_triangles.push(hn::And(alive, near_by),
                         index(0) | hn::ShiftLeft<8>(select(clockwise, index(1), index(2))) |
                             hn::ShiftLeft<16>(select(clockwise, index(2), index(1))) |
                             hn::ShiftLeft<24>(hn::Iota(kI32, i)),
                         SmallTriangles::tiles(column, row, more_columns, more_rows, grid),
                         hn::Max(hn::Max(a.depth, b.depth), c.depth));
    for (unsigned lanes = bits_of(hn::AndNot(near_by, alive)); lanes != 0; lanes &= lanes - 1) {
      const int t = i + std::countr_zero(lanes);
      bins.add_triangle(vertices[run.corners[0][t]], vertices[run.corners[1][t]],
                        vertices[run.corners[2][t]], run.first_id + run.numbers[t], state);
    }
  }
  small_triangles.flush(vertices, run, state.alpha_mode, bins);
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<SetUpKernel> set_up_triangles = WEFT_PER_ISA(set_up);
}  // namespace weft::detail
#endif
