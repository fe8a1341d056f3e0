// Sixteen triangles, set up together for one tile, and the tests that narrow them down to samples.

#if defined(WEFT_RASTER_TRIANGLE_GROUP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_RASTER_TRIANGLE_GROUP_INL_H
#undef WEFT_RASTER_TRIANGLE_GROUP_INL_H
#else
#define WEFT_RASTER_TRIANGLE_GROUP_INL_H
#endif

#include <span>

#include "raster/layer.h"
#include "raster/range-inl.h"
#include "raster/tiny_plane-inl.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

inline constexpr int kGroupSize = kMaxLanes;

/// A window is 4 x 4 blocks. A window or a block is named by an integer called a square. Its high
/// bits are the triangle's index in its group. Its low bits number a block, counting from the first
/// block of that triangle's box.
inline constexpr int kSquareBits = 8;
inline constexpr int kWindowSide = 4;
static_assert(kTileBlocks == 1 << kSquareBits && kBlocksAcross == kWindowSide * kWindowSide);

/// Edge functions and depth, in pixels from the first block of each triangle's box.
///
/// Samples are a whole pixel apart, so an edge function's low kSubpixelBits bits are the same at
/// all of them and cannot change its sign. Without those bits the function is still exact, and fits
/// in 32 bits.
template <int Samples>
class TriangleGroup {
 public:
  /// Takes at most kGroupSize triangles, and lists the windows that they may show in. Returns the
  /// end of that list.
  WEFT_INLINE std::int32_t* set_up(std::span<const ScreenTriangle* const> triangles,
                                   const Grid& grid, glm::ivec2 origin, float hi_z,
                                   std::int32_t* windows) {
    const int count = static_cast<int>(triangles.size());
    std::array<const ScreenTriangle*, kGroupSize> padded;
    for (int i = 0; i < kGroupSize; ++i) padded[i] = triangles[std::min(i, count - 1)];
    std::array<std::int32_t, kGroupSize + kLanes> large;
    std::int32_t* large_end = large.data();
    for (int i = 0; i < count; i += kLanes) {
      TriangleLanes corners;
      if (!load_triangles(&padded[i], i, grid, origin, hi_z, corners)) continue;
      for (int half = 0; half < kLanes; half += kLanes / 2)
        find_planes(corners, half, i + half, grid);
      find_tiny_planes(corners, i, grid);
      find_bounds(i);
      const IntMask alive = hn::And(hn::RebindMask(kI32, load(&nearest_[i]) >= splat(hi_z)),
                                    hn::FirstN(kI32, count - i));
      const IntMask small =
          hn::Max(load(&last_x_[i]), load(&last_y_[i])) < splat_int(kWindowSide * kBlockSide);
      const Int square = hn::ShiftLeft<kSquareBits>(hn::Iota(kI32, i));
      windows = append(square, hn::And(small, alive), windows);
      large_end = append(square, hn::AndNot(small, alive), large_end);
    }
    for (const std::int32_t* square = large.data(); square != large_end; ++square)
      windows = divide<kWindowSide>(*square, nullptr, windows);
    return windows;
  }

  /// Lists the blocks of a window where its triangle may be seen.
  WEFT_INLINE std::int32_t* find_blocks(std::int32_t window, const VisibilityBuffer& layer,
                                        std::int32_t* blocks) const {
    return divide<1>(window, &layer.hi_z[block_of(window)], blocks);
  }

  /// Calls visit.samples(s, pixel, covered, depth, id) for each vector of a block, and then
  /// visit.end_block(block, id).
  template <class Visitor>
  WEFT_INLINE void scan(std::int32_t square, Visitor& visit) const {
    const int t = square >> kSquareBits;
    const int block = block_of(square);
    const Int x = load(kBlockX<std::int32_t>.data()) + left_of(square);
    const Int y = load(kBlockY<std::int32_t>.data()) + top_of(square);
    Float row = to_float(y);
    std::array<Int, 3> edges;
    for (int k = 0; k < 3; ++k) {
      edges[k] = x * splat_int(a_[k][t]) + y * splat_int(b_[k][t]);
      if (Samples == 1) edges[k] += splat_int(c_[0][k][t]);
    }
    for (int i = 0; i < kBlockPixels; i += kLanes) {
      for (int s = 0; s < Samples; ++s) {
        const auto edge = [&](int k) WEFT_LAMBDA {
          return Samples == 1 ? edges[k] : edges[k] + splat_int(c_[s][k][t]);
        };
        const Int outside = hn::Or3(edge(0), edge(1), edge(2));
        visit.samples(s, block * kBlockPixels + i, hn::RebindMask(kF32, outside > splat_int(-1)),
                      depth_of(t, to_float(x), row, depth_[s][t]), id_[t]);
      }
      for (int k = 0; k < 3; ++k)
        edges[k] += hn::ShiftLeft<kRowsPerVector / 2>(splat_int(b_[k][t]));
      row += splat(kRowsPerVector);
    }
    visit.end_block(block, id_[t]);
  }

 private:
  /// How many rows of a block, or of a window, one vector holds.
  static constexpr int kRowsPerVector = kLanes / kBlockSide;
  static_assert(kRowsPerVector == 1 << (kRowsPerVector / 2));

  template <class T>
  struct alignas(64) PerTriangle : std::array<T, kGroupSize> {};
  using Ints = PerTriangle<std::int32_t>;

  /// A vector of triangles, in subpixels from the centre of their boxes' first pixels.
  struct alignas(64) TriangleLanes {
    std::array<std::array<std::int32_t, kLanes>, 3> x, y;
    std::array<std::array<float, kLanes>, 3> depth;
    std::array<std::int32_t, kLanes> extent;
  };

  [[nodiscard]] WEFT_INLINE int block_of(std::int32_t square) const {
    return first_block_[square >> kSquareBits] + (square & (kTileBlocks - 1));
  }
  static WEFT_INLINE Int left_of(std::int32_t square) {
    return hn::ShiftLeft<2>(splat_int(square)) & splat_int(kTileSide - kBlockSide);
  }
  static WEFT_INLINE Int top_of(std::int32_t square) {
    return hn::ShiftRight<2>(splat_int(square)) & splat_int(kTileSide - kBlockSide);
  }

  [[nodiscard]] WEFT_INLINE Float depth_of(int t, Float x, Float y, float first) const {
    return depth_at(x, y, splat(depth_dx_[t]), splat(depth_dy_[t]), splat(first),
                    splat(nearest_[t]));
  }

  /// Returns false if all of them are behind `hi_z`.
  WEFT_INLINE bool load_triangles(const ScreenTriangle* const* triangles, int i, const Grid& grid,
                                  glm::ivec2 origin, float hi_z, TriangleLanes& corners) {
    std::array<Words, 3> words;
    for (int k = 0; k < 3; ++k)
      words[k] = transpose(load_rows([=](int lane) { return &triangles[lane]->corners[k]; }));
    const Float nearest =
        hn::Max(hn::Max(as_float(words[0][2]), as_float(words[1][2])), as_float(words[2][2]));
    if (!any(nearest >= splat(hi_z))) return false;
    store(nearest, &nearest_[i]);
    store(words[0][3], &id_[i]);

    std::array<Int, 2> first;
    Int extent = splat_int(0);
    for (int axis = 0; axis < 2; ++axis) {
      const int side = axis == 0 ? grid.size.width : grid.size.height;
      const Range range = range_of(words[0][axis], words[1][axis], words[2][axis],
                                   std::min(side, origin[axis] + kTileSide), grid.sample_radius);
      const Int start = hn::Max(range.first, splat_int(origin[axis])) & splat_int(-kBlockSide);
      store(range.last - start, &(axis == 0 ? last_x_ : last_y_)[i]);
      for (int k = 0; k < 3; ++k) {
        store(words[k][axis] - hn::ShiftLeft<kSubpixelBits>(start),
              (axis == 0 ? corners.x : corners.y)[k].data());
      }
      extent = hn::Max(extent, range.extent);
      first[axis] = start - splat_int(origin[axis]);
    }
    store(extent, corners.extent.data());
    store(hn::ShiftRight<2>(first[0]) + hn::ShiftLeft<2>(first[1]), &first_block_[i]);
    for (int k = 0; k < 3; ++k) {
      store(words[k][1] - words[(k + 1) % 3][1], &a_[k][i]);
      store(words[(k + 1) % 3][0] - words[k][0], &b_[k][i]);
      store(as_float(words[k][2]), corners.depth[k].data());
    }
    return true;
  }

  /// For half a vector of triangles. Doubles hold the edge functions' 47 bits exactly.
  WEFT_INLINE void find_planes(const TriangleLanes& corners, int lane, int i, const Grid& grid) {
    const hn::Repartition<double, FloatTag> wide;
    using Double = hn::Vec<decltype(wide)>;
    const auto widened = [&]<class T>(const T* from) HWY_ATTR {
      return hn::PromoteTo(wide, hn::LoadU(hn::Rebind<T, decltype(wide)>(), from));
    };
    const auto narrow = [&]<class T>(Double value, T* to) HWY_ATTR {
      const hn::Rebind<T, decltype(wide)> tag;
      hn::StoreU(hn::DemoteTo(tag, value), tag, to);
    };
    const auto number = [&](double value) HWY_ATTR { return hn::Set(wide, value); };
    const auto along = [&](Double per_x, Double per_y, int s) HWY_ATTR {
      if constexpr (Samples == 1) return number(0);
      return per_x * number(grid.offsets[s].x) + per_y * number(grid.offsets[s].y);
    };

    std::array<Double, 3> a;
    std::array<Double, 3> b;
    for (int k = 0; k < 3; ++k) {
      a[k] = widened(&a_[k][i]);
      b[k] = widened(&b_[k][i]);
      // The top-left rule: a sample exactly on an edge belongs only to a left edge or a level top
      // one.
      const auto owns_samples = hn::MulAdd(a[k], number(0x1p24), b[k]) > number(0);
      const Double c =
          hn::IfThenZeroElse(owns_samples, number(-1)) -
          hn::MulAdd(a[k], widened(&corners.x[k][lane]), b[k] * widened(&corners.y[k][lane]));
      for (int s = 0; s < Samples; ++s) {
        // An edge further off than this has one sign over the whole tile.
        constexpr double kFar = 0x1p30 - 1;
        const Double value = hn::Floor((c + along(a[k], b[k], s)) * number(1.0 / kSubpixels));
        narrow(hn::Min(hn::Max(value, number(-kFar)), number(kFar)), &c_[s][k][i]);
      }
    }

    // Edges 2 and 0 face corners 1 and 2, so over twice the area they are those corners' weights.
    const Double inverse_area = number(1) / (a[2] * b[0] - a[0] * b[2]);
    const Double depth = widened(&corners.depth[0][lane]);
    const Double toward1 = (widened(&corners.depth[1][lane]) - depth) * inverse_area;
    const Double toward2 = (widened(&corners.depth[2][lane]) - depth) * inverse_area;
    const Double per_x = a[2] * toward1 + a[0] * toward2;
    const Double per_y = b[2] * toward1 + b[0] * toward2;
    narrow(per_x * number(kSubpixels), &depth_dx_[i]);
    narrow(per_y * number(kSubpixels), &depth_dy_[i]);
    const Double start =
        depth - per_x * widened(&corners.x[0][lane]) - per_y * widened(&corners.y[0][lane]);
    for (int s = 0; s < Samples; ++s) narrow(start + along(per_x, per_y, s), &depth_[s][i]);
  }

  WEFT_INLINE void find_tiny_planes(const TriangleLanes& corners, int i, const Grid& grid) {
    const IntMask tiny = load(corners.extent.data()) < splat_int(kTinyExtent);
    const auto all_three = [](const auto& values) WEFT_LAMBDA {
      return std::array{load(values[0].data()), load(values[1].data()), load(values[2].data())};
    };
    const auto replace = [&](Float value, float* to)
                             WEFT_LAMBDA { store(select(tiny, value, load(to)), to); };
    const TinyPlane plane(all_three(corners.x), all_three(corners.y), all_three(corners.depth));
    replace(plane.per_x, &depth_dx_[i]);
    replace(plane.per_y, &depth_dy_[i]);
    for (int s = 0; s < Samples; ++s) replace(plane.first(grid.offsets[s]), &depth_[s][i]);
  }

  /// Finds the greatest values that the edge functions and depth take over a block or a window.
  WEFT_INLINE void find_bounds(int i) {
    const Int zero = splat_int(0);
    for (int k = 0; k < 3; ++k) {
      Int best = load(&c_[0][k][i]);
      for (int s = 1; s < Samples; ++s) best = hn::Max(best, load(&c_[s][k][i]));
      const Int rise = hn::Max(load(&a_[k][i]), zero) + hn::Max(load(&b_[k][i]), zero);
      store(best + rise * splat_int(kBlockSide - 1), &best_in_block_[k][i]);
      store(best + rise * splat_int(kWindowSide * kBlockSide - 1), &best_in_window_[k][i]);
    }
    Float best = load(&depth_[0][i]);
    for (int s = 1; s < Samples; ++s) best = hn::Max(best, load(&depth_[s][i]));
    store(best, &best_depth_[i]);
    const Float last = splat(kBlockSide - 1);
    store(hn::IfThenElseZero(load(&depth_dx_[i]) > splat(0), last), &best_x_[i]);
    store(hn::IfThenElseZero(load(&depth_dy_[i]) > splat(0), last), &best_y_[i]);
  }

  /// Tests the 4 x 4 squares, each `Blocks` blocks a side, that start at `square`. It lists those
  /// in the triangle's box that have a corner inside each edge. Single blocks must also pass the
  /// Hi-Z test against `hi_z`.
  template <int Blocks>
  WEFT_INLINE std::int32_t* divide(std::int32_t square, [[maybe_unused]] const float* hi_z,
                                   std::int32_t* list) const {
    const int t = square >> kSquareBits;
    const std::array<Ints, 3>& best = Blocks == 1 ? best_in_block_ : best_in_window_;
    constexpr int kShift = Blocks == 1 ? 0 : 2;
    const Int column = hn::ShiftLeft<kShift>(load(kBlockX<std::int32_t>.data()));
    const Int x = hn::ShiftLeft<2>(column) + left_of(square);
    std::array<Int, 3> edges;
    for (int k = 0; k < 3; ++k) edges[k] = x * splat_int(a_[k][t]) + splat_int(best[k][t]);
    for (int i = 0; i < kBlockPixels; i += kLanes) {
      const Int row = hn::ShiftLeft<kShift>(load(&kBlockY<std::int32_t>[i]));
      const Int y = hn::ShiftLeft<2>(row) + top_of(square);
      Int outside = (splat_int(last_x_[t]) - x) | (splat_int(last_y_[t]) - y);
      for (int k = 0; k < 3; ++k) outside |= y * splat_int(b_[k][t]) + edges[k];
      Mask wanted = hn::RebindMask(kF32, outside > splat_int(-1));
      if constexpr (Blocks == 1) {
        const Float bound = depth_of(t, to_float(x) + splat(best_x_[t]),
                                     to_float(y) + splat(best_y_[t]), best_depth_[t]);
        const auto row_at = [=](int lane) { return hi_z + lane / kWindowSide * kBlocksAcross; };
        wanted = hn::And(wanted, bound >= hn::BitCast(kF32, load_blocks(kU8, row_at, i)));
      }
      list = append(splat_int(square) + (column + hn::ShiftLeft<4>(row)), wanted, list);
    }
    return list;
  }

  Ints id_, first_block_;
  /// The box's last pixel.
  Ints last_x_, last_y_;
  /// Edge k runs from corner k to the next, and a x + b y + c is at least 0 on its inside.
  std::array<Ints, 3> a_, b_;
  std::array<std::array<Ints, 3>, Samples> c_;
  std::array<Ints, 3> best_in_block_, best_in_window_;
  PerTriangle<float> depth_dx_, depth_dy_, nearest_;
  std::array<PerTriangle<float>, Samples> depth_;
  /// A block's nearest sample, and its pixel.
  PerTriangle<float> best_depth_, best_x_, best_y_;
};

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
