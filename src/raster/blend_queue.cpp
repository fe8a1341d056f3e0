#include "raster/blend_queue.h"

#include <algorithm>
#include <cmath>
#include <glm/vec3.hpp>
#include <tuple>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/blend_queue.cpp"
#include <hwy/foreach_target.h>

#include "simd/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

using QueueRow = BlendQueue::Row;

/// At equal depth, the primitive that was submitted later is in front.
WEFT_INLINE Mask is_behind(Float depth, Int id, Float other_depth, Int other_id) {
  return hn::Or(depth < other_depth,
                hn::And(depth == other_depth, hn::RebindMask(kF32, id < other_id)));
}

void start_queue(int samples, BlendQueue& queue) {
  QueueRow nothing{};
  nothing.depth.fill(kNoDepth);
  queue.samples = samples;
  queue.nearest.assign(std::size_t{kTileBlocks} * samples, nothing);
  queue.layers = 0;
  for (BlendQueue::Block& block : queue.blocks) {
    block.rows.clear();
    block.sorted = true;
  }
}

void add_to_queue(std::span<const Candidate> candidates, BlendQueue& queue) {
  for (const Candidate& candidate : candidates) {
    BlendQueue::Block& block = queue.blocks[candidate.block];
    const Int id = splat_int(candidate.id);
    for (int s = 0; s < queue.samples; ++s) {
      QueueRow& row = block.rows.emplace_back();
      QueueRow& nearest = queue.nearest[candidate.block * queue.samples + s];
      for (int i = 0; i < kBlockPixels; i += kLanes) {
        const Float depth = load(&candidate.depth[s][i]);
        const Mask present = depth > splat(kNoDepth);
        const Mask late = is_behind(depth, id, load(&nearest.depth[i]), load(&nearest.id[i]));
        block.sorted &= !any(hn::And(present, late));
        const Mask in_front = hn::AndNot(late, present);
        store(select(in_front, depth, load(&nearest.depth[i])), &nearest.depth[i]);
        store(select(in_front, id, load(&nearest.id[i])), &nearest.id[i]);
        store(select(present, depth, splat(HUGE_VALF)), &row.depth[i]);
        store(select(present, id, splat_int(kNoPrimitive)), &row.id[i]);
      }
    }
  }
  queue.layers += candidates.size();
}

WEFT_INLINE void put_in_order(QueueRow& far, QueueRow& near) {
  for (int i = 0; i < kBlockPixels; i += kLanes) {
    const Float far_depth = load(&far.depth[i]);
    const Float near_depth = load(&near.depth[i]);
    const Int far_id = load(&far.id[i]);
    const Int near_id = load(&near.id[i]);
    const Mask swap = is_behind(near_depth, near_id, far_depth, far_id);
    store(select(swap, near_depth, far_depth), &far.depth[i]);
    store(select(swap, far_depth, near_depth), &near.depth[i]);
    store(select(swap, near_id, far_id), &far.id[i]);
    store(select(swap, far_id, near_id), &near.id[i]);
  }
}

/// Batcher's odd-even merge sort, whose steps do not depend on the data and so suit every lane.
WEFT_INLINE void sort_rows(std::vector<QueueRow>& rows, std::size_t samples) {
  const std::size_t count = rows.size() / samples;
  for (std::size_t run = 1; run < count; run *= 2) {
    for (std::size_t gap = run; gap > 0; gap /= 2) {
      for (std::size_t start = gap & (run - 1); start + gap < count; start += 2 * gap) {
        if ((start ^ (start + gap)) >= 2 * run) continue;
        for (std::size_t i = start * samples; i < std::min(start + gap, count - gap) * samples; ++i)
          put_in_order(rows[i], rows[i + gap * samples]);
      }
    }
  }
}

WEFT_INLINE bool is_ready(const QueueRow& row, DepthBound bound) {
  bool ready = true;
  for (int i = 0; i < kBlockPixels; i += kLanes) {
    const Int id = load(&row.id[i]);
    ready &=
        all(hn::Or(hn::RebindMask(kF32, id == splat_int(kNoPrimitive)),
                   is_behind(load(&row.depth[i]), id, splat(bound.depth), splat_int(bound.id))));
  }
  return ready;
}

int find_ready(DepthBound bound, BlendQueue& queue) {
  int most = 0;
  for (int b = 0; b < kTileBlocks; ++b) {
    std::vector<QueueRow>& rows = queue.blocks[b].rows;
    if (!std::exchange(queue.blocks[b].sorted, true)) sort_rows(rows, queue.samples);
    std::size_t end = 0;
    while (end < rows.size() && is_ready(rows[end], bound)) ++end;
    queue.ready[b] = static_cast<int>(end) / queue.samples;
    most = std::max(most, queue.ready[b]);
  }
  return most;
}

void copy_layer(const BlendQueue& queue, int level, Layer& layer) {
  layer.planes.resize(queue.samples);
  for (int b = 0; b < kTileBlocks; ++b) {
    for (int s = 0; level < queue.ready[b] && s < queue.samples; ++s) {
      const QueueRow& row = queue.blocks[b].rows[level * queue.samples + s];
      for (int i = 0; i < kBlockPixels; i += kLanes)
        store(load(&row.id[i]), &layer.planes[s].id[b * kBlockPixels + i]);
    }
  }
}

void drop_ready(BlendQueue& queue) {
  for (int b = 0; b < kTileBlocks; ++b) {
    std::vector<QueueRow>& rows = queue.blocks[b].rows;
    rows.erase(rows.begin(), rows.begin() + queue.ready[b] * queue.samples);
    queue.layers -= queue.ready[b];
  }
}

constexpr BlendKernels kBlendKernels{start_queue, add_to_queue, find_ready, copy_layer, drop_ready};

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

/// The least depth that scan conversion can give a triangle in a tile.
float farthest_in_tile(const ScreenTriangle& triangle, glm::ivec2 origin) {
  const auto& [a, b, c] = triangle.corners;
  const auto [least, most] = std::minmax({a.depth, b.depth, c.depth});
  // A triangle of constant depth has an exact plane, so layers that face the eye never wait for
  // each other.
  if (least == most) return least;
  const glm::dvec3 u(b.x - a.x, b.y - a.y, double{b.depth} - a.depth);
  const glm::dvec3 v(c.x - a.x, c.y - a.y, double{c.depth} - a.depth);
  const glm::dvec2 slope =
      glm::dvec2(u.z * v.y - v.z * u.y, v.z * u.x - u.z * v.x) / (u.x * v.y - u.y * v.x);
  constexpr double kHalf = kTileSide * kSubpixels / 2.0;
  const glm::dvec2 middle =
      glm::dvec2(origin * kSubpixels - glm::ivec2(a.x, a.y)) + (kHalf - kSubpixels / 2.0);
  const double at_middle = a.depth + slope.x * middle.x + slope.y * middle.y;
  const double fall = (std::abs(slope.x) + std::abs(slope.y)) * kHalf;
  const double bound = std::max<double>(least, at_middle - fall);
  constexpr double kRounding = 1e-6;
  return static_cast<float>(bound - kRounding * (std::abs(bound) + 4 * fall));
}

}  // namespace

const BlendKernels& blend_kernels(Isa isa) {
  return *PerIsa<const BlendKernels> WEFT_PER_ISA(kBlendKernels)[isa];
}

void FarthestFirst::sort(Triangles triangles, const Grid& grid, int tile) {
  entries_.clear();
  const glm::ivec2 origin = grid.tile_origin(tile);
  for (const ScreenTriangle* triangle : triangles)
    entries_.push_back({{farthest_in_tile(*triangle, origin), triangle->id()}, triangle});
  // The pieces of a clipped triangle share its id, and lie in one array in a fixed order.
  std::sort(entries_.begin(), entries_.end(), [](const Entry& a, const Entry& b) {
    return std::tie(a.bound.depth, a.bound.id, a.triangle) <
           std::tie(b.bound.depth, b.bound.id, b.triangle);
  });
  triangles_.clear();
  for (const Entry& entry : entries_) triangles_.push_back(entry.triangle);
}

}  // namespace weft::detail
#endif
