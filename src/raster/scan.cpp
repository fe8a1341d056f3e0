#include "raster/scan.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "raster/edges.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/scan.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// How many rows of a block one vector holds.
constexpr int kRowsPerVector = kLanes / kBlockSide;

/// A triangle's edge functions and depth over one tile, in its pixels.
///
/// Samples are a whole pixel apart, so an edge function's low kSubpixelBits bits are the same at
/// all of them and cannot change its sign. Without those bits it is still exact, and fits in 32.
template <int Samples>
class TileTriangle {
 public:
  WEFT_INLINE TileTriangle(const ScreenTriangle& t, const Grid& grid, glm::ivec2 origin) {
    const PixelBox box = pixels_touching(t, grid);
    first_ = {std::max(box.first.x - origin.x, 0) >> 2, std::max(box.first.y - origin.y, 0) >> 2};
    last_ = {std::min(box.last.x - origin.x, kTileSide - 1) >> 2,
             std::min(box.last.y - origin.y, kTileSide - 1) >> 2};

    const glm::ivec2 corner = origin * kSubpixels;
    for (int k = 0; k < 3; ++k) {
      const Edge edge(t, k);
      a_[k] = static_cast<std::int32_t>(edge.a);
      b_[k] = static_cast<std::int32_t>(edge.b);
      for (int s = 0; s < Samples; ++s) {
        // An edge further off than this has one sign over the whole tile.
        constexpr std::int64_t kFar = (std::int64_t{1} << 30) - 1;
        const std::int64_t value =
            edge.at(corner.x + grid.offsets[s].x, corner.y + grid.offsets[s].y) >> kSubpixelBits;
        c_[s][k] = static_cast<std::int32_t>(std::clamp(value, -kFar, kFar));
      }
    }

    // Edges 2 and 0 face corners 1 and 2, so over twice the area they are those corners' weights.
    const double inverse_area =
        1 / static_cast<double>(std::int64_t{a_[2]} * b_[0] - std::int64_t{a_[0]} * b_[2]);
    const double toward1 = (double{t.depth[1]} - t.depth[0]) * inverse_area;
    const double toward2 = (double{t.depth[2]} - t.depth[0]) * inverse_area;
    const double per_x = a_[2] * toward1 + a_[0] * toward2;
    const double per_y = b_[2] * toward1 + b_[0] * toward2;
    depth_dx_ = static_cast<float>(per_x * kSubpixels);
    depth_dy_ = static_cast<float>(per_y * kSubpixels);
    for (int s = 0; s < Samples; ++s) {
      depth_[s] = static_cast<float>(t.depth[0] + per_x * (corner.x + grid.offsets[s].x - t.x[0]) +
                                     per_y * (corner.y + grid.offsets[s].y - t.y[0]));
    }
  }

  /// Calls visit.samples(s, pixel, covered, depth) for each vector of each block that the triangle
  /// may touch, and visit.end_block(block) after each block.
  template <class Visitor>
  WEFT_INLINE void scan(Visitor& visit) const {
    const Int lane_x = load(kBlockX<std::int32_t>.data());
    const Int lane_y = load(kBlockY<std::int32_t>.data());
    std::array<Int, 3> lanes;
    for (int k = 0; k < 3; ++k) lanes[k] = lane_x * splat_int(a_[k]) + lane_y * splat_int(b_[k]);
    const Float lane_depth =
        dot(to_float(lane_x), splat(depth_dx_), to_float(lane_y), splat(depth_dy_));

    const unsigned in_box = (2U << last_.x) - (1U << first_.x);
    const bool wide = last_.x - first_.x > 2;
    for (int row = first_.y; row <= last_.y; ++row) {
      const unsigned columns = wide ? in_box & blocks_touched(row) : in_box;
      if (columns == 0) continue;
      const int start = std::countr_zero(columns);
      const int x = start * kBlockSide;
      const int y = row * kBlockSide;
      std::array<Int, 3> edges;
      for (int k = 0; k < 3; ++k) edges[k] = lanes[k] + splat_int(a_[k] * x + b_[k] * y);
      Float depth =
          lane_depth + splat(depth_dx_ * static_cast<float>(x) + depth_dy_ * static_cast<float>(y));
      for (int column = start; (columns >> column) != 0; ++column) {
        scan_block(row * kBlocksAcross + column, edges, depth, visit);
        for (int k = 0; k < 3; ++k) edges[k] += splat_int(a_[k] * kBlockSide);
        depth += splat(depth_dx_ * kBlockSide);
      }
    }
  }

 private:
  /// A bit for each block of the row that has a corner inside each edge.
  [[nodiscard]] WEFT_INLINE unsigned blocks_touched(int row) const {
    unsigned touched = 0;
    for (int i = 0; i < kBlocksAcross; i += kLanes) {
      const Int x = hn::ShiftLeft<2>(hn::Iota(kI32, i));
      Int outside = splat_int(0);
      for (int k = 0; k < 3; ++k) {
        std::int32_t best = c_[0][k];
        for (int s = 1; s < Samples; ++s) best = std::max(best, c_[s][k]);
        best += (kBlockSide - 1) * (std::max(a_[k], 0) + std::max(b_[k], 0));
        outside |= x * splat_int(a_[k]) + splat_int(best + b_[k] * row * kBlockSide);
      }
      touched |= bits_of(outside > splat_int(-1)) << i;
    }
    return touched;
  }

  template <class Visitor>
  WEFT_INLINE void scan_block(int block, std::array<Int, 3> edges, Float depth,
                              Visitor& visit) const {
    for (int i = 0; i < kBlockPixels; i += kLanes) {
      for (int s = 0; s < Samples; ++s) {
        const Int outside = hn::Or3(edges[0] + splat_int(c_[s][0]), edges[1] + splat_int(c_[s][1]),
                                    edges[2] + splat_int(c_[s][2]));
        visit.samples(s, block * kBlockPixels + i, hn::RebindMask(kF32, outside > splat_int(-1)),
                      depth + splat(depth_[s]));
      }
      for (int k = 0; k < 3; ++k) edges[k] += splat_int(b_[k] * kRowsPerVector);
      depth += splat(depth_dy_ * kRowsPerVector);
    }
    visit.end_block(block);
  }

  glm::ivec2 first_;  ///< Blocks.
  glm::ivec2 last_;
  std::array<std::int32_t, 3> a_;
  std::array<std::int32_t, 3> b_;
  std::array<std::array<std::int32_t, 3>, Samples> c_;
  float depth_dx_;
  float depth_dy_;
  std::array<float, Samples> depth_;
};

/// Writes where the new surface is nearer, or as near and earlier in the scene.
WEFT_INLINE void depth_test(Mask covered, Float depth, Int id, SamplePlane& plane, int pixel) {
  const Float old_depth = load(&plane.depth[pixel]);
  const Int old_id = load(&plane.id[pixel]);
  const Mask earlier = hn::RebindMask(kF32, id < old_id);
  const Mask wins =
      hn::And(covered, hn::Or(depth > old_depth, hn::And(depth == old_depth, earlier)));
  store(select(wins, depth, old_depth), &plane.depth[pixel]);
  store(select(wins, id, old_id), &plane.id[pixel]);
}

struct DepthTester {
  WEFT_INLINE void samples(int s, int pixel, Mask covered, Float depth) const {
    depth_test(covered, depth, id, planes[s], pixel);
  }
  WEFT_INLINE void end_block(int /*block*/) const {}

  Int id;
  SamplePlane* planes;
};

struct DepthWriter {
  WEFT_INLINE void samples(int s, int pixel, Mask covered, Float depth) const {
    const Float old = load(&planes[s].depth[pixel]);
    store(select(covered, hn::Max(depth, old), old), &planes[s].depth[pixel]);
  }
  WEFT_INLINE void end_block(int /*block*/) const {}

  Int id;
  SamplePlane* planes;
};

struct CandidateLister {
  WEFT_INLINE void samples(int s, int pixel, Mask covered, Float depth) {
    const Mask seen = hn::And(covered, depth >= load(&planes[s].depth[pixel]));
    store(select(seen, depth, splat(kNoDepth)), &next->depth[s][pixel % kBlockPixels]);
    pixels |= bits_of(seen) << (pixel % kBlockPixels);
  }
  WEFT_INLINE void end_block(int block) {
    if (pixels == 0) return;
    next->block = block;
    next->pixels = std::exchange(pixels, 0);
    next->id = id;
    ++next;
  }

  PrimitiveId id;
  const SamplePlane* planes;
  Candidate* next;
  unsigned pixels = 0;
};

WEFT_INLINE void clear(SamplePlane& plane, int first_pixel, int count) {
  for (int i = first_pixel; i < first_pixel + count; i += kLanes) {
    store(splat(kNoDepth), &plane.depth[i]);
    store(splat_int(kNoPrimitive), &plane.id[i]);
  }
}

void draw_fragments(const Bins& bins, int tile, SamplePlane* planes) {
  for (auto run = bins.fragments().first(tile); run; run = run.next()) {
    for (const Fragment& fragment : run) {
      SamplePlane& plane = planes[fragment.sample >> (2 * kTileBits)];
      const int pixel = fragment.sample & (kTilePixels - 1);
      const float depth = plane.depth[pixel];
      const PrimitiveId id = plane.id[pixel];
      // Which one wins is a coin toss to the branch predictor, so this is arithmetic instead.
      const int wins =
          static_cast<int>(fragment.depth > depth) |
          (static_cast<int>(fragment.depth == depth) & static_cast<int>(fragment.id < id));
      plane.depth[pixel] = std::max(depth, fragment.depth);
      plane.id[pixel] = id ^ ((id ^ fragment.id) & -wins);
    }
  }
}

template <int Samples, class Visitor = DepthTester>
void draw_triangles(const Bins& bins, int tile, SamplePlane* planes) {
  const glm::ivec2 origin = bins.grid().tile_origin(tile);
  for (auto run = bins.triangles(AlphaMode::opaque).first(tile); run; run = run.next()) {
    for (const std::uint32_t index : run) __builtin_prefetch(&bins.triangle(index));
    for (const std::uint32_t index : run) {
      const ScreenTriangle& triangle = bins.triangle(index);
      Visitor tester{splat_int(triangle.id), planes};
      TileTriangle<Samples>(triangle, bins.grid(), origin).scan(tester);
    }
  }
}

void draw_opaque(std::span<const Bins> all_bins, int tile, Layer& layer) {
  const int samples = all_bins.front().grid().samples();
  layer.planes.resize(samples);
  for (SamplePlane& plane : layer.planes) clear(plane, 0, kTilePixels);
  const auto draw = samples == 1   ? draw_triangles<1>
                    : samples == 4 ? draw_triangles<4>
                                   : draw_triangles<8>;
  for (const Bins& bins : all_bins) {
    draw(bins, tile, layer.planes.data());
    draw_fragments(bins, tile, layer.planes.data());
  }
}

void draw_depth(std::span<const Bins> all_bins, int tile, Layer& layer) {
  layer.planes.resize(1);
  clear(layer.planes[0], 0, kTilePixels);
  for (const Bins& bins : all_bins) {
    draw_triangles<1, DepthWriter>(bins, tile, layer.planes.data());
    draw_fragments(bins, tile, layer.planes.data());
  }
}

int find_candidates(const ScreenTriangle& triangle, const Grid& grid, int tile, const Layer& opaque,
                    Candidate* candidates) {
  CandidateLister lister{triangle.id, opaque.planes.data(), candidates};
  const glm::ivec2 origin = grid.tile_origin(tile);
  switch (grid.samples()) {
    case 1: TileTriangle<1>(triangle, grid, origin).scan(lister); break;
    case 4: TileTriangle<4>(triangle, grid, origin).scan(lister); break;
    default: TileTriangle<8>(triangle, grid, origin).scan(lister);
  }
  return static_cast<int>(lister.next - candidates);
}

void draw_candidate(const Candidate& candidate, Layer& opaque) {
  for (std::size_t s = 0; s < opaque.planes.size(); ++s) {
    for (int i = 0; i < kBlockPixels; i += kLanes) {
      depth_test(mask_of(candidate.pixels >> i), load(&candidate.depth[s][i]),
                 splat_int(candidate.id), opaque.planes[s], candidate.block * kBlockPixels + i);
    }
  }
}

void add_layer(int block, int samples, LayerStack& stack) {
  const std::size_t index = stack.heights[block]++;
  if (index == stack.layers.size()) stack.layers.emplace_back();
  stack.layers[index].planes.resize(samples);
  for (SamplePlane& plane : stack.layers[index].planes) {
    clear(plane, block * kBlockPixels, kBlockPixels);
  }
}

/// An insertion sort in every lane at once: whatever is displaced is carried on to the next layer.
void stack_candidate(const Candidate& candidate, int samples, LayerStack& stack) {
  for (int s = 0; s < samples; ++s) {
    for (int i = 0; i < kBlockPixels; i += kLanes) {
      const int pixel = candidate.block * kBlockPixels + i;
      Float depth = load(&candidate.depth[s][i]);
      Int id = select(depth > splat(kNoDepth), splat_int(candidate.id), splat_int(kNoPrimitive));
      for (int layer = 0; any(id > splat_int(kNoPrimitive)); ++layer) {
        if (layer == stack.heights[candidate.block]) add_layer(candidate.block, samples, stack);
        SamplePlane& plane = stack.layers[layer].planes[s];
        const Float old_depth = load(&plane.depth[pixel]);
        const Int old_id = load(&plane.id[pixel]);
        const Mask later = hn::RebindMask(kF32, id > old_id);
        const Mask in_front = hn::Or(depth > old_depth, hn::And(depth == old_depth, later));
        store(select(in_front, depth, old_depth), &plane.depth[pixel]);
        store(select(in_front, id, old_id), &plane.id[pixel]);
        depth = select(in_front, old_depth, depth);
        id = select(in_front, old_id, id);
      }
    }
  }
}

constexpr ScanKernels kScanKernels{draw_opaque, draw_depth, find_candidates, draw_candidate,
                                   stack_candidate};

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

const ScanKernels& scan_kernels(Isa isa) {
  return *PerIsa<const ScanKernels> WEFT_PER_ISA(kScanKernels)[isa];
}

}  // namespace weft::detail
#endif
