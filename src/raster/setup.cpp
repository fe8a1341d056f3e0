// Triangle set-up, with one triangle in each lane.

#include "raster/setup.h"

#include <bit>
#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/setup.cpp"
#include <hwy/foreach_target.h>

#include "raster/range-inl.h"
#include "raster/tiny_plane-inl.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Below this extent in subpixels, a triangle's area fits in 32 bits.
constexpr int kSmallExtent = 1 << 15;

constexpr int kSampleIndexBits = SetUpResults::kSampleIndexBits;

struct CornerLanes {
  Int x, y;
  Float depth;
  Int outcode;
  Int index;
};

WEFT_INLINE CornerLanes load_corner(const ScreenVertex* vertices, const std::uint8_t* indices) {
  const Int index = hn::PromoteTo(kI32, hn::LoadU(hn::Rebind<std::uint8_t, FloatTag>(), indices));
  const Words words = gather_words(vertices, indices);
  return {words[0], words[1], as_float(words[2]), words[3], index};
}

WEFT_INLINE CornerLanes select_corner(IntMask mask, const CornerLanes& yes, const CornerLanes& no) {
  return {select(mask, yes.x, no.x), select(mask, yes.y, no.y), select(mask, yes.depth, no.depth),
          no.outcode, select(mask, yes.index, no.index)};
}

/// An edge function's change from pixel to pixel, and its value at one sample.
struct TinyEdge {
  WEFT_INLINE TinyEdge(const CornerLanes& from, const CornerLanes& to, Int x, Int y) {
    const Int a = from.y - to.y;
    const Int b = to.x - from.x;
    per_x = hn::ShiftLeft<kSubpixelBits>(a);
    per_y = hn::ShiftLeft<kSubpixelBits>(b);
    // The top-left rule, as in TriangleGroup.
    inside = a * (x - from.x) + b * (y - from.y) +
             hn::ShiftRight<31>(hn::ShiftLeft<15>(a) + b - splat_int(1));
  }

  Int per_x, per_y;
  /// At least 0 where the sample counts as inside.
  Int inside;
};

/// Bit 4 j + i is set if the sample that is i pixels right and j down is inside all the edges.
WEFT_INLINE Int coverage(const std::array<TinyEdge, 3>& edges) {
  static_assert(kTinySide <= 4);
  std::array<Int, 3> row{edges[0].inside, edges[1].inside, edges[2].inside};
  Int covered = splat_int(0);
  for (int j = 0; j < kTinySide; ++j) {
    std::array<Int, 3> values = row;
    for (int i = 0; i < kTinySide; ++i) {
      covered |= hn::AndNot(hn::ShiftRight<31>(hn::Or3(values[0], values[1], values[2])),
                            splat_int(1 << (4 * j + i)));
      for (int k = 0; k < 3; ++k) values[k] += edges[k].per_x;
    }
    for (int k = 0; k < 3; ++k) row[k] += edges[k].per_y;
  }
  return covered;
}

/// The number of the lowest bit that is set: the exponent of that bit as a float.
WEFT_INLINE Int lowest_bit(Int bits) {
  return hn::ShiftRight<23>(as_int(to_float(hn::AndNot(bits - splat_int(1), bits)))) -
         splat_int(127);
}

/// Layer::sample_index() for sample 0.
WEFT_INLINE Int sample_index_of(Int x, Int y) {
  static_assert(kBlockSide == 1 << 2);
  const Int block = splat_int(kTileSide - kBlockSide);
  const Int within = splat_int(kBlockSide - 1);
  return hn::ShiftLeft<2>((x & block) | (y & within)) + hn::ShiftLeft<kTileBits>(y & block) +
         (x & within);
}

/// Tests the few samples in the boxes of clockwise triangles, each within a tile, and lists the
/// covered ones.
WEFT_INLINE void add_tiny(const std::array<CornerLanes, 3>& corners, const Range& across,
                          const Range& down, IntMask tiny, Int id, const Grid& grid,
                          SetUpResults& list) {
  const Int block_x = across.first & splat_int(-kBlockSide);
  const Int block_y = down.first & splat_int(-kBlockSide);
  std::array<Int, 3> xs;
  std::array<Int, 3> ys;
  for (int k = 0; k < 3; ++k) {
    xs[k] = corners[k].x - hn::ShiftLeft<kSubpixelBits>(block_x);
    ys[k] = corners[k].y - hn::ShiftLeft<kSubpixelBits>(block_y);
  }
  const TinyPlane plane(xs, ys, {corners[0].depth, corners[1].depth, corners[2].depth});
  const Float nearest = hn::Max(hn::Max(corners[0].depth, corners[1].depth), corners[2].depth);
  const Int tile = hn::ShiftRight<kTileBits>(block_y) * splat_int(grid.tiles.width) +
                   hn::ShiftRight<kTileBits>(block_x);
  const Int one = splat_int(1);
  // The bits of coverage() that are in the box, which the frame may have cut short.
  const Int columns = (splat_int(2) << ((across.last - across.first) & splat_int(3))) - one;
  const Int rows =
      (splat_int(16) << (hn::ShiftLeft<2>(down.last - down.first) & splat_int(15))) - one;
  constexpr int kInEveryRow = 0x1111;
  const Int in_box = hn::IfThenElseZero(tiny, columns * splat_int(kInEveryRow) & rows);
  std::ptrdiff_t count = list.fragments;
  for (int s = 0; s < grid.samples(); ++s) {
    const Int x = hn::ShiftLeft<kSubpixelBits>(across.first) + splat_int(grid.offsets[s].x);
    const Int y = hn::ShiftLeft<kSubpixelBits>(down.first) + splat_int(grid.offsets[s].y);
    const std::array<TinyEdge, 3> edges{{{corners[1], corners[2], x, y},
                                         {corners[2], corners[0], x, y},
                                         {corners[0], corners[1], x, y}}};
    const Float first = plane.first(grid.offsets[s]);
    const Int layer = hn::ShiftLeft<kSampleIndexBits>(tile) + splat_int(s * kTilePixels);
    // Each iteration takes one covered sample from every triangle.
    for (Int left = coverage(edges) & in_box; any(left != splat_int(0)); left &= left - one) {
      const IntMask has_one = left != splat_int(0);
      const Int bit = lowest_bit(left);
      const Int column = across.first + (bit & splat_int(3));
      const Int row = down.first + hn::ShiftRight<2>(bit);
      append(layer + sample_index_of(column, row), has_one, &list.addresses[count]);
      append(depth_at(to_float(column - block_x), to_float(row - block_y), plane.per_x, plane.per_y,
                      first, nearest),
             has_one, &list.depths[count]);
      count = append(id, has_one, &list.ids[count]) - list.ids.data();
    }
  }
  list.fragments = static_cast<int>(count);
}

/// Triangles that stay within 2 x 2 tiles, on their way to the bins.
class SmallTriangles {
 public:
  /// `corners` has a byte for each corner's vertex, clockwise, and then one for the triangle's
  /// index in its batch.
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

  WEFT_INLINE void flush(const ScreenVertex* vertices, const TriangleBatch& batch,
                         RenderQueue queue, Bins& bins) const {
    for (std::size_t i = 0; i < count_; ++i) {
      const auto byte = [&](int k) { return corners_[i] >> (8 * k) & 0xFF; };
      bins.add_small_triangle({vertices[byte(0)], vertices[byte(1)], vertices[byte(2)],
                               batch.first_id + batch.numbers[byte(3)]},
                              nearest_[i], tiles_[i] >> 2, (tiles_[i] & 2) != 0,
                              (tiles_[i] & 1) != 0, queue);
    }
  }

 private:
  std::array<std::int32_t, kMaxTriangleBatch + kLanes> corners_, tiles_;
  std::array<float, kMaxTriangleBatch + kLanes> nearest_;
  std::size_t count_ = 0;
};

// Conditions here are the signs of integers, which combine faster than masks do.
void set_up(const ScreenVertex* vertices, const TriangleBatch& batch, BinState state, Bins& bins,
            SetUpResults& results) {
  static_assert(kMaxTriangleBatch <= 256, "an index in the batch is one byte");
  assert(batch.count <= kMaxTriangleBatch);
  const Grid grid = bins.grid();
  const Int zero = splat_int(0);
  const Int keep_clockwise = splat_int(state.cull == Cull::clockwise ? 0 : -1);
  const Int keep_anticlockwise = splat_int(state.cull == Cull::anticlockwise ? 0 : -1);
  const Int tiny_side = splat_int(state.queue == RenderQueue::opaque ? kTinySide : 0);
  // Only Bins::add_triangle() offsets depth.
  const Int small_tiles = splat_int(state.depth_offset == 0 ? 2 : 0);
  results.fragments = results.clipped = 0;
  SmallTriangles small_triangles;
  for (int i = 0; i < batch.count; i += kLanes) {
    const CornerLanes a = load_corner(vertices, batch.corners[0] + i);
    const CornerLanes b = load_corner(vertices, batch.corners[1] + i);
    const CornerLanes c = load_corner(vertices, batch.corners[2] + i);
    const Int index_in_batch = hn::Iota(kI32, 0) + splat_int(i);
    Int alive = index_in_batch - splat_int(batch.count);
    // A triangle that is merely outside the frame will have an empty box.
    const Int some = hn::Or3(a.outcode, b.outcode, c.outcode);
    if (const Int broken = hn::Neg(some & splat_int(kNeedsClipping | kNotFinite));
        any(broken < zero)) {
      const Int hopeless = hn::Neg((a.outcode & b.outcode & c.outcode & splat_int(kOutsidePlanes)) |
                                   (some & splat_int(kNotFinite)));
      for (unsigned lanes = bits_of(hn::AndNot(hopeless, broken & alive) < zero); lanes != 0;
           lanes &= lanes - 1)
        results.to_clip[results.clipped++] = static_cast<std::uint8_t>(i + std::countr_zero(lanes));
      alive = hn::AndNot(broken, alive);
    }

    const Range across = range_of(a.x, b.x, c.x, grid.size.width, grid.sample_radius);
    const Range down = range_of(a.y, b.y, c.y, grid.size.height, grid.sample_radius);
    const Int width = across.last - across.first;
    const Int height = down.last - down.first;
    const Int extent = hn::Max(across.extent, down.extent);
    const Int small = extent - splat_int(kSmallExtent);
    const Int area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
    const Int faces_us = (area & keep_anticlockwise) | (hn::Neg(area) & keep_clockwise);
    alive = hn::AndNot(width | height | hn::AndNot(faces_us, small), alive);

    const IntMask clockwise = area > zero;
    const std::array<CornerLanes, 3> corners{a, select_corner(clockwise, b, c),
                                             select_corner(clockwise, c, b)};
    const Int one_tile =
        ((across.first ^ across.last) | (down.first ^ down.last)) - splat_int(kTileSide);
    const Int tiny =
        alive & one_tile & (extent - splat_int(kTinyExtent)) & (hn::Max(width, height) - tiny_side);
    if (any(tiny < zero)) {
      add_tiny(corners, across, down, tiny < zero,
               splat_int(batch.first_id) + load(batch.numbers + i), grid, results);
    }
    alive = hn::AndNot(tiny, alive);
    if (!any(alive < zero)) continue;

    const Int column = hn::ShiftRight<kTileBits>(across.first);
    const Int row = hn::ShiftRight<kTileBits>(down.first);
    const Int more_columns = hn::ShiftRight<kTileBits>(across.last) - column;
    const Int more_rows = hn::ShiftRight<kTileBits>(down.last) - row;
    const Int near_by = small & ((more_columns | more_rows) - small_tiles);
    small_triangles.push((alive & near_by) < zero,
                         hn::Or3(corners[0].index, hn::ShiftLeft<8>(corners[1].index),
                                 hn::ShiftLeft<16>(corners[2].index)) |
                             hn::ShiftLeft<24>(index_in_batch),
                         SmallTriangles::tiles(column, row, more_columns, more_rows, grid),
                         hn::Max(hn::Max(a.depth, b.depth), c.depth));
    for (unsigned lanes = bits_of(hn::AndNot(near_by, alive) < zero); lanes != 0;
         lanes &= lanes - 1) {
      const int t = i + std::countr_zero(lanes);
      bins.add_triangle(vertices[batch.corners[0][t]], vertices[batch.corners[1][t]],
                        vertices[batch.corners[2][t]], batch.first_id + batch.numbers[t], state);
    }
  }
  small_triangles.flush(vertices, batch, state.queue, bins);
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<SetUpKernel> set_up_triangles = WEFT_PER_ISA(set_up);
}  // namespace weft::detail
#endif
