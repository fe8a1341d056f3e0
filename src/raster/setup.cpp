// Triangle set-up, with one triangle in each lane.

#include <bit>

#include "raster/bins.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/setup.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Triangles whose box holds no more pixels a side than this become fragments at once.
constexpr int kTinySide = 3;

/// Below this extent in subpixels, a triangle's area fits in 32 bits.
constexpr int kSmallExtent = 1 << 15;

/// A fragment's tile goes above its place in the layer, so that one word carries both.
constexpr int kPlaceBits = 15;
static_assert(kMaxSamples * kTilePixels <= 1 << kPlaceBits);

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

/// A triangle's reach along one axis.
struct Range {
  Int first, last;  ///< Pixels.
  Int extent;       ///< Subpixels.
};

WEFT_INLINE Range range_of(Int a, Int b, Int c, int frame_side, int reach) {
  const Int low = hn::Min(hn::Min(a, b), c);
  const Int high = hn::Max(hn::Max(a, b), c);
  return {
      hn::Max(hn::ShiftRight<kSubpixelBits>(low + splat_int(kSubpixels - 1 - reach)), splat_int(0)),
      hn::Min(hn::ShiftRight<kSubpixelBits>(high + splat_int(reach)), splat_int(frame_side - 1)),
      high - low};
}

/// As Edge, with its value at one sample.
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

/// Fragments on their way to the bins.
class FragmentQueue {
 public:
  WEFT_INLINE void push(IntMask covered, Int address, Float depth, Int id) {
    // Compressing straight to memory is very slow on some processors.
    store(hn::Compress(address, covered), &addresses_[count_]);
    store(hn::Compress(depth, hn::RebindMask(kF32, covered)), &depths_[count_]);
    store(hn::Compress(id, covered), &ids_[count_]);
    count_ += hn::CountTrue(kI32, covered);
  }

  WEFT_INLINE void flush(Bins& bins) {
    for (std::size_t i = 0; i < count_; ++i) {
      bins.add_fragment(addresses_[i] >> kPlaceBits,
                        {addresses_[i] & ((1 << kPlaceBits) - 1), depths_[i], ids_[i]});
    }
    count_ = 0;
  }

 private:
  static constexpr int kCapacity = (kTinySide * kTinySide + 1) * kLanes;
  std::array<std::int32_t, kCapacity> addresses_;
  std::array<float, kCapacity> depths_;
  std::array<PrimitiveId, kCapacity> ids_;
  std::size_t count_ = 0;
};

/// Tests the few samples in the boxes of clockwise triangles, and bins the covered ones.
WEFT_INLINE void add_tiny(const std::array<Corner, 3>& corners, Float area, const Range& across,
                          const Range& down, IntMask tiny, Int id, Bins& bins) {
  const Grid& grid = bins.grid();
  const Float inverse_area = splat(1) / area;
  const Float toward1 = (corners[1].depth - corners[0].depth) * inverse_area;
  const Float toward2 = (corners[2].depth - corners[0].depth) * inverse_area;
  FragmentQueue queue;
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
        queue.push(covered, row_start + column_address(column), depth, id);
        for (int k = 0; k < 3; ++k) values[k] += edges[k].a;
      }
      for (TinyEdge& edge : edges) edge.value += edge.b;
    }
    queue.flush(bins);
  }
}

int set_up(const ScreenVertex* vertices, const TriangleRun& run, BinState state, Bins& bins,
           std::uint8_t* to_clip) {
  const Grid& grid = bins.grid();
  const Int zero = splat_int(0);
  int clipped = 0;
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
      to_clip[clipped++] = static_cast<std::uint8_t>(i + std::countr_zero(lanes));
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
    if (state.alpha_mode == AlphaMode::opaque && any(tiny)) {
      const IntMask clockwise = area > zero;
      add_tiny({a, select_corner(clockwise, b, c), select_corner(clockwise, c, b)},
               hn::Abs(to_float(area)), across, down, tiny, hn::Iota(kI32, run.first_id + i), bins);
      alive = hn::AndNot(tiny, alive);
    }
    for (unsigned lanes = bits_of(alive); lanes != 0; lanes &= lanes - 1) {
      const int t = i + std::countr_zero(lanes);
      bins.add_triangle(vertices[run.corners[0][t]], vertices[run.corners[1][t]],
                        vertices[run.corners[2][t]], run.first_id + t, state);
    }
  }
  return clipped;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<SetUpKernel> set_up_triangles = WEFT_PER_ISA(set_up);
}  // namespace weft::detail
#endif
