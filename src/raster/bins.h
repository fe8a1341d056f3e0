#pragma once

// What the geometry stage hands to the tile stage.

#include <array>
#include <cstdint>
#include <vector>

#include "core/dispatch.h"
#include "raster/grid.h"
#include "raster/tile_lists.h"
#include "weft/scene.h"

namespace weft::detail {

/// Numbers a frame's primitives in the order of the scene. It settles ties in depth, so the order
/// in which threads happen to bin them never shows.
using PrimitiveId = std::int32_t;
inline constexpr PrimitiveId kNoPrimitive = -1;

/// A snapped vertex. Depth is linear on the screen, and larger is nearer.
struct ScreenVertex {
  std::int32_t x, y;
  float depth;
  std::int32_t outcode;
};

/// Bits of ScreenVertex::outcode.
enum Outcode : std::int32_t {
  kLeft = 1,
  kRight = 2,
  kAbove = 4,
  kBelow = 8,
  kTooNear = 16,
  kTooFar = 32,
  kBeyondGuardBand = 64,
  kNotFinite = 128,
  /// A primitive whose vertices all share one of these is out of sight.
  kOutsidePlanes = kLeft | kRight | kAbove | kBelow | kTooNear | kTooFar,
  /// With one of these, the vertex's other members mean nothing.
  kNeedsClipping = kTooNear | kTooFar | kBeyondGuardBand,
};

/// Its corners run clockwise on the screen.
struct ScreenTriangle {
  std::array<std::int32_t, 3> x, y;
  std::array<float, 3> depth;
  PrimitiveId id;
};

/// One covered sample of a primitive too small to be worth scan converting in its tile.
struct Fragment {
  /// Its place in a Layer.
  std::int32_t sample;
  float depth;
  PrimitiveId id;
};

/// Which way round on the screen a triangle's corners must run for it to be dropped.
enum class Cull { none, clockwise, anticlockwise };

/// What decides where a triangle is binned.
struct BinState {
  Cull cull = Cull::none;
  AlphaMode alpha_mode = AlphaMode::opaque;
};

/// One thread's share of a frame's geometry, sorted into tiles.
class alignas(64) Bins {
 public:
  using TriangleLists = TileLists<std::uint32_t, 62>;
  using FragmentLists = TileLists<Fragment, 170>;

  void reset(const Grid& grid);

  /// Drops the triangle if it is culled, has no area, or is sure to miss every sample.
  void add_triangle(const ScreenVertex& a, const ScreenVertex& b, const ScreenVertex& c,
                    PrimitiveId id, BinState state);
  /// `half_side` is in subpixels.
  void add_square(const ScreenVertex& center, int half_side, PrimitiveId id, AlphaMode alpha_mode);
  /// For opaque primitives only.
  void add_fragment(int tile, const Fragment& fragment) { fragments_.push(tile, fragment); }

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] bool empty(int tile) const;
  [[nodiscard]] const FragmentLists& fragments() const { return fragments_; }
  /// Indices for triangle().
  [[nodiscard]] const TriangleLists& triangles(AlphaMode mode) const {
    return lists_[static_cast<int>(mode)];
  }
  [[nodiscard]] const ScreenTriangle& triangle(std::uint32_t index) const {
    return triangles_[index];
  }

 private:
  Grid grid_;
  std::vector<ScreenTriangle> triangles_;
  std::array<TriangleLists, 3> lists_;
  FragmentLists fragments_;
};

/// The corners of a run of triangles, as indices of vertices. Each array is padded to a multiple of
/// kMaxLanes with valid indices.
struct TriangleRun {
  std::array<const std::uint8_t*, 3> corners;
  int count;
  PrimitiveId first_id;
};

/// Culls and bins a run of triangles, many at a time. It lists those that must be clipped first in
/// `to_clip`, and returns their number.
using SetUpKernel = int(const ScreenVertex* vertices, const TriangleRun& run, BinState state,
                        Bins& bins, std::uint8_t* to_clip);
extern const PerIsa<SetUpKernel> set_up_triangles;

}  // namespace weft::detail
