#pragma once

// What the geometry stage hands to the tile stage.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <glm/ext/vector_uint2_sized.hpp>
#include <iterator>
#include <vector>

#include "raster/grid.h"
#include "raster/tile_lists.h"

namespace weft::detail {

/// Numbers a frame's primitives in submission order. The id settles ties in depth, so the order in
/// which threads happen to bin primitives never shows.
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
  kBeyondSlantedPlane = 256,
  /// A primitive whose vertices all share one of these is out of sight.
  kOutsidePlanes = kLeft | kRight | kAbove | kBelow | kTooNear | kTooFar,
  /// With one of these, the vertex's other members mean nothing.
  kNeedsClipping = kTooNear | kTooFar | kBeyondGuardBand | kBeyondSlantedPlane,
};

struct ScreenTriangle {
  ScreenTriangle(const ScreenVertex& a, const ScreenVertex& b, const ScreenVertex& c,
                 PrimitiveId primitive)
      : corners{a, b, c} {
    corners[0].outcode = primitive;
  }

  /// The id is stored in the first corner's outcode, which is of no more use.
  [[nodiscard]] PrimitiveId id() const { return corners[0].outcode; }

  /// Clockwise on the screen.
  std::array<ScreenVertex, 3> corners;
};

/// A triangle in a tile's list.
struct BinnedTriangle {
  /// For Bins::triangle().
  std::uint32_t index;
  /// The depth of its nearest corner.
  float nearest;
};

/// One covered sample of a primitive too small to be worth scan converting in its tile.
struct Fragment {
  /// As Layer::sample_index() gives it.
  std::int32_t sample;
  float depth;
  PrimitiveId id;
};

/// A cluster (meshlet) of opaque triangles that are binned together, and set up only in the tiles
/// where they may show.
struct BinnedCluster {
  std::uint32_t number;
  float nearest;
  /// The blocks that it may touch, from the first to the last.
  glm::u8vec2 first, last;
};

/// Which way round on the screen a triangle's corners must run for it to be dropped.
enum class Cull { none, clockwise, anticlockwise };

/// A tile has a list of triangles for each of these.
enum class RenderQueue {
  opaque,
  cutout,
  /// Blended, from far to near.
  sorted,
  /// In submission order, as a DrawState requires.
  ordered,
};

/// What decides where a triangle is binned.
struct BinState {
  Cull cull = Cull::none;
  RenderQueue queue = RenderQueue::opaque;
  /// As in DrawState.
  float depth_offset = 0;
};

/// The geometry that one thread has sorted into tiles.
class alignas(64) Bins {
 public:
  using TriangleLists = TileLists<BinnedTriangle, 63>;
  using FragmentLists = TileLists<Fragment, 170>;

  using ClusterLists = TileLists<BinnedCluster, 20>;

  void reset(const Grid& grid);

  /// Drops the triangle if it is culled, has no area, or is sure to miss every sample.
  void add_triangle(const ScreenVertex& a, const ScreenVertex& b, const ScreenVertex& c,
                    PrimitiveId id, BinState state);
  /// For a triangle that is known not to be culled, and to stay within 2 x 2 tiles, of which `tile`
  /// is the first.
  void add_small_triangle(const ScreenTriangle& triangle, float nearest, int tile, bool right,
                          bool below, RenderQueue queue) {
    const BinnedTriangle entry{static_cast<std::uint32_t>(triangles_.size()), nearest};
    triangles_.push_back(triangle);
    TriangleLists& lists = lists_[static_cast<int>(queue)];
    lists.push(tile, entry);
    if (!right && !below) return;
    lists.push(tile + (right ? 1 : 0) + (below ? grid_.tiles.width : 0), entry);
    if (!right || !below) return;
    lists.push(tile + 1, entry);
    lists.push(tile + grid_.tiles.width, entry);
  }
  /// `half_side` is in subpixels, and the state must not cull.
  void add_square(const ScreenVertex& center, int half_side, PrimitiveId id, BinState state);
  /// Adds a cluster, given its box in subpixels, unless that touches more than `max_tiles`.
  bool add_cluster(std::uint32_t number, glm::ivec2 low, glm::ivec2 high, float nearest,
                   int max_tiles);
  /// For opaque primitives only.
  void add_fragment(int tile, const Fragment& fragment) { fragments_.push(tile, fragment); }

  [[nodiscard]] const Grid& grid() const { return grid_; }
  /// Calls `tell` with each tile that has been given something since the last call, perhaps twice.
  template <class Tell>
  void for_each_new_tile(const Tell& tell) {
    for (TriangleLists& lists : lists_) std::ranges::for_each(lists.newly_used(), tell);
    std::ranges::for_each(fragments_.newly_used(), tell);
    std::ranges::for_each(clusters_.newly_used(), tell);
  }
  [[nodiscard]] const ClusterLists& clusters() const { return clusters_; }
  [[nodiscard]] const FragmentLists& fragments() const { return fragments_; }
  [[nodiscard]] const TriangleLists& triangles(RenderQueue queue) const {
    return lists_[static_cast<int>(queue)];
  }
  [[nodiscard]] const ScreenTriangle& triangle(std::uint32_t index) const {
    return triangles_[index];
  }

 private:
  Grid grid_;
  std::vector<ScreenTriangle> triangles_;
  std::array<TriangleLists, 4> lists_;
  FragmentLists fragments_;
  ClusterLists clusters_;
};

/// The threads' bins that hold something for one tile.
class TileBins {
 public:
  /// `chosen` has a bit for each of the bins.
  TileBins(const Bins* all, std::span<const std::uint64_t> chosen) : all_(all), rest_(chosen) {
    find_next();
  }

  // It is its own iterator.
  [[nodiscard]] bool empty() const { return bits_ == 0; }
  [[nodiscard]] TileBins begin() const { return *this; }
  [[nodiscard]] static std::default_sentinel_t end() { return {}; }
  bool operator==(std::default_sentinel_t /*end*/) const { return empty(); }
  const Bins& operator*() const { return all_[first_ + std::countr_zero(bits_)]; }
  void operator++() {
    bits_ &= bits_ - 1;
    find_next();
  }

 private:
  void find_next() {
    for (; bits_ == 0 && !rest_.empty(); rest_ = rest_.subspan(1), first_ += 64) bits_ = rest_[0];
  }

  const Bins* all_;
  std::span<const std::uint64_t> rest_;
  std::uint64_t bits_ = 0;
  int first_ = -64;
};

}  // namespace weft::detail
