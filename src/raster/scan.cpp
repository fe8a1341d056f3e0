// Hierarchical rasterisation: triangles become windows, windows become blocks, and blocks become
// samples. Each step fills a list without a branch and the next step empties it, because a
// mispredicted branch costs more than a block does.

#include "raster/scan.h"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/scan.cpp"
#include <hwy/foreach_target.h>

#include "raster/triangle_group-inl.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Drawing this many blocks pays for rebuilding the Hi-Z.
constexpr int kBlocksPerHiZUpdate = 192;

WEFT_INLINE Float slack_of(Float depth) {
  return hn::Abs(depth) * splat(kDepthSlack);
}

void reset_hi_z(VisibilityBuffer& layer) {
  layer.hi_z.fill(kNoDepth);
  layer.tile_hi_z = kNoDepth;
  layer.stale = 0;
}

template <int Samples>
void update_hi_z(VisibilityBuffer& layer) {
  Float of_all = splat(HUGE_VALF);
  for (int block = 0; block < kTileBlocks; block += 4) {
    std::array<Float, 4> blocks;
    for (int k = 0; k < 4; ++k) {
      const int start = (block + k) * kBlockPixels;
      Float least = load(&layer.planes[0].depth[start]);
      for (int i = kLanes; i < Samples * kBlockPixels; i += kLanes)
        least =
            hn::Min(least, load(&layer.planes[i / kBlockPixels].depth[start + i % kBlockPixels]));
      blocks[k] = least - slack_of(least);
      of_all = hn::Min(of_all, blocks[k]);
    }
    store_extremes<false>(blocks, &layer.hi_z[block]);
  }
  layer.tile_hi_z = lowest(of_all);
  layer.stale = 0;
}

/// Passes the triangles' blocks to the visitor, except those that the Hi-Z rejects.
template <int Samples, class Visitor>
WEFT_INLINE void scan(Triangles triangles, const Grid& grid, int tile, VisibilityBuffer& layer,
                      Visitor& visit) {
  const glm::ivec2 origin = grid.tile_origin(tile);
  TriangleGroup<Samples> group;
  std::array<std::int32_t, kGroupSize * kWindowSide * kWindowSide + kLanes> windows;
  std::array<std::int32_t, kBlocksPerHiZUpdate + kWindowSide * kWindowSide + kLanes> blocks;
  for (std::size_t i = 0; i < triangles.size(); i += kGroupSize) {
    std::int32_t* last_window =
        group.set_up(triangles.subspan(i, std::min<std::size_t>(kGroupSize, triangles.size() - i)),
                     grid, origin, layer.tile_hi_z, windows.data());
    // Large triangles' windows were listed last, but candidates must keep the triangles' order.
    if (!Visitor::kDraws && !std::is_sorted(windows.data(), last_window))
      std::sort(windows.data(), last_window);
    for (const std::int32_t* window = windows.data(); window != last_window;) {
      if (layer.stale >= kBlocksPerHiZUpdate) update_hi_z<Samples>(layer);
      std::int32_t* end = blocks.data();
      do {
        end = group.find_blocks(*window++, layer, end);
      } while (window != last_window && end < &blocks[kBlocksPerHiZUpdate]);
      for (const std::int32_t* block = blocks.data(); block != end; ++block)
        group.scan(*block, visit);
      if (Visitor::kDraws) layer.stale += static_cast<int>(end - blocks.data());
    }
  }
}

template <class Visitor>
WEFT_INLINE void scan(Triangles triangles, const Grid& grid, int tile, VisibilityBuffer& layer,
                      Visitor& visit) {
  switch (grid.samples()) {
    case 1: return scan<1>(triangles, grid, tile, layer, visit);
    case 4: return scan<4>(triangles, grid, tile, layer, visit);
    default: return scan<8>(triangles, grid, tile, layer, visit);
  }
}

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
  static constexpr bool kDraws = true;

  WEFT_INLINE void samples(int s, int pixel, Mask covered, Float depth, PrimitiveId id) const {
    depth_test(covered, depth, splat_int(id), planes[s], pixel);
  }
  WEFT_INLINE void end_block(int /*block*/, PrimitiveId /*id*/) const {}

  SamplePlane* planes;
};

struct DepthWriter : DepthTester {
  WEFT_INLINE void samples(int s, int pixel, Mask covered, Float depth, PrimitiveId /*id*/) const {
    const Float old = load(&planes[s].depth[pixel]);
    store(select(covered, hn::Max(depth, old), old), &planes[s].depth[pixel]);
  }
};

class CandidateLister {
 public:
  static constexpr bool kDraws = false;

  WEFT_INLINE CandidateLister(const Layer& opaque, bool hidden_too, const CandidateSink& sink)
      : planes_(opaque.planes.data()), leeway_(hidden_too ? HUGE_VALF : 0), sink_(sink) {}

  WEFT_INLINE void samples(int s, int pixel, Mask covered, Float depth, PrimitiveId /*id*/) {
    const Mask seen = hn::And(
        covered, depth + slack_of(depth) + splat(leeway_) >= load(&planes_[s].depth[pixel]));
    store(select(seen, depth, splat(kNoDepth)), &list_[count_].depth[s][pixel % kBlockPixels]);
    pixels_ |= bits_of(seen) << (pixel % kBlockPixels);
  }
  WEFT_INLINE void end_block(int block, PrimitiveId id) {
    Candidate& candidate = list_[count_];
    candidate.block = block;
    candidate.pixels = std::exchange(pixels_, 0);
    candidate.id = id;
    count_ += candidate.pixels != 0 ? 1 : 0;
    if (count_ == list_.size()) flush();
  }
  WEFT_INLINE void flush() {
    if (count_ > 0) sink_({list_.data(), std::exchange(count_, 0)});
  }

 private:
  std::array<Candidate, kBatch / kBlockPixels> list_;
  const SamplePlane* planes_;
  float leeway_;
  const CandidateSink& sink_;
  std::size_t count_ = 0;
  unsigned pixels_ = 0;
};

WEFT_INLINE void draw_fragment(const Fragment& fragment, SamplePlane* planes) {
  SamplePlane& plane = planes[fragment.sample >> (2 * kTileBits)];
  const int pixel = fragment.sample & (kTilePixels - 1);
  const float depth = plane.depth[pixel];
  const PrimitiveId id = plane.id[pixel];
  // Which one wins is a coin toss to the branch predictor, so this is arithmetic instead.
  const int wins = static_cast<int>(fragment.depth > depth) |
                   (static_cast<int>(fragment.depth == depth) & static_cast<int>(fragment.id < id));
  plane.depth[pixel] = std::max(depth, fragment.depth);
  plane.id[pixel] = id ^ ((id ^ fragment.id) & -wins);
}

void draw_fragments(const SetUpResults& results, Layer& layer) {
  SamplePlane* planes = layer.planes.data();
  for (int i = 0, count = results.fragments; i < count; ++i)
    draw_fragment(results.fragment(i), planes);
}

bool occludes(const Layer& layer, const BinnedCluster& cluster) {
  for (int y = cluster.first.y; y <= cluster.last.y; ++y) {
    Float farthest = splat(HUGE_VALF);
    for (const SamplePlane& plane : layer.planes) {
      const float* row = &plane.depth[y * kBlocksAcross * kBlockPixels];
      for (int i = cluster.first.x * kBlockPixels; i < (cluster.last.x + 1) * kBlockPixels;
           i += kLanes)
        farthest = hn::Min(farthest, load(row + i));
    }
    if (any(farthest <= splat(cluster.nearest))) return false;
  }
  return true;
}

void clear_layer(int samples, VisibilityBuffer& layer) {
  layer.planes.resize(samples);
  for (SamplePlane& plane : layer.planes) {
    for (int i = 0; i < kTilePixels; i += kLanes) {
      store(splat(kNoDepth), &plane.depth[i]);
      store(splat_int(kNoPrimitive), &plane.id[i]);
    }
  }
  reset_hi_z(layer);
}

void draw_binned_fragments(TileBins all_bins, int tile, Layer& layer) {
  for (const Bins& bins : all_bins) {
    for (auto page = bins.fragments().first(tile); page; page = page.next()) {
      for (const Fragment& fragment : page) draw_fragment(fragment, layer.planes.data());
    }
  }
}

void draw_opaque(Triangles triangles, const Grid& grid, int tile, VisibilityBuffer& layer) {
  const DepthTester tester{layer.planes.data()};
  scan(triangles, grid, tile, layer, tester);
}

void draw_depth(Triangles triangles, const Grid& grid, int tile, VisibilityBuffer& layer) {
  const DepthWriter writer{{layer.planes.data()}};
  scan<1>(triangles, grid, tile, layer, writer);
}

void find_candidates(Triangles triangles, const Grid& grid, int tile, VisibilityBuffer& opaque,
                     bool hidden_too, const CandidateSink& sink) {
  if (hidden_too) reset_hi_z(opaque);
  CandidateLister lister(opaque, hidden_too, sink);
  scan(triangles, grid, tile, opaque, lister);
  lister.flush();
}

void draw_candidate(const Candidate& candidate, Layer& opaque) {
  for (std::size_t s = 0; s < opaque.planes.size(); ++s) {
    for (int i = 0; i < kBlockPixels; i += kLanes) {
      depth_test(mask_of(candidate.pixels >> i), load(&candidate.depth[s][i]),
                 splat_int(candidate.id), opaque.planes[s], candidate.block * kBlockPixels + i);
    }
  }
}

void draw_ordered(std::span<Candidate> candidates, DepthRule rule, VisibilityBuffer& layer) {
  const auto everywhere = [](bool set) WEFT_LAMBDA { return mask_of(set ? kWholeBlock : 0); };
  const Mask if_nearer = everywhere(rule.nearer);
  const Mask if_equal = everywhere(rule.equal);
  const Mask if_farther = everywhere(rule.farther);
  for (Candidate& candidate : candidates) {
    for (std::size_t s = 0; s < layer.planes.size(); ++s) {
      for (int i = 0; i < kBlockPixels; i += kLanes) {
        float* depths = &layer.planes[s].depth[candidate.block * kBlockPixels + i];
        PrimitiveId* ids = &layer.planes[s].id[candidate.block * kBlockPixels + i];
        const Float depth = load(&candidate.depth[s][i]);
        const Float old = load(depths);
        const Mask nearer = depth - slack_of(depth) > old;
        const Mask farther = depth + slack_of(depth) < old;
        const Mask passes =
            hn::And(hn::And(mask_of(candidate.pixels >> i), depth > splat(kNoDepth)),
                    hn::Or(hn::Or(hn::And(nearer, if_nearer), hn::And(farther, if_farther)),
                           hn::AndNot(hn::Or(nearer, farther), if_equal)));
        if (rule.writes_depth) store(select(passes, depth, old), depths);
        if (rule.writes_id) store(select(passes, splat_int(candidate.id), load(ids)), ids);
        store(hn::IfThenZeroElse(passes, splat(kNoDepth)), &candidate.depth[s][i]);
      }
    }
  }
  if (rule.writes_depth && !rule.farther) layer.stale += static_cast<int>(candidates.size());
}

constexpr ScanKernels kScanKernels{clear_layer,     draw_binned_fragments, draw_opaque,
                                   draw_depth,      draw_fragments,        occludes,
                                   find_candidates, draw_candidate,        draw_ordered};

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
