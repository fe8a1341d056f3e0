#include "raster/tile_triangles.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace weft::detail {
namespace {

constexpr int kBucketBits = 6;

/// A float's bits are close to its logarithm, which suits both a deep scene and a shallow one.
std::uint32_t distance_key(float depth) {
  const auto bits = std::bit_cast<std::int32_t>(depth);
  return static_cast<std::uint32_t>(bits ^ (~(bits >> 31) & 0x7FFFFFFF));
}

}  // namespace

Triangles TileTriangles::in_any_order(TileBins all_bins, int tile, RenderQueue queue) {
  std::size_t count = 0;
  for (const Bins& bins : all_bins) {
    for (auto page = bins.triangles(queue).first(tile); page; page = page.next()) {
      if (const std::size_t end = count + (page.end() - page.begin()); end > keys_.size()) {
        keys_.resize(2 * end);
        triangles_.resize(2 * end);
        sorted_.resize(2 * end);
      }
      for (const BinnedTriangle& entry : page) {
        const ScreenTriangle* triangle = &bins.triangle(entry.index);
        __builtin_prefetch(triangle);
        triangles_[count] = triangle;
        keys_[count++] = distance_key(entry.nearest);
      }
    }
  }
  return {triangles_.data(), count};
}

Triangles TileTriangles::nearest_first(TileBins all_bins, int tile, RenderQueue queue) {
  const std::size_t count = in_any_order(all_bins, tile, queue).size();
  if (count < 2) return {triangles_.data(), count};
  const std::span<const std::uint32_t> keys(keys_.data(), count);
  std::uint32_t low = keys.front();
  std::uint32_t high = low;
  for (const std::uint32_t key : keys) {
    low = std::min(low, key);
    high = std::max(high, key);
  }
  const int shift = std::max(static_cast<int>(std::bit_width(high - low)) - kBucketBits, 0);
  std::array<std::uint32_t, (1 << kBucketBits) + 1> starts{};
  for (const std::uint32_t key : keys) ++starts[((key - low) >> shift) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (std::size_t i = 0; i < keys.size(); ++i)
    sorted_[starts[(keys[i] - low) >> shift]++] = triangles_[i];
  return {sorted_.data(), count};
}

Triangles TileTriangles::in_submission_order(TileBins all_bins, int tile, RenderQueue queue) {
  const std::size_t count = in_any_order(all_bins, tile, queue).size();
  const std::span list(triangles_.data(), count);
  // The pieces of a clipped triangle share its id, and lie in one array in a fixed order.
  std::sort(list.begin(), list.end(), [](const ScreenTriangle* a, const ScreenTriangle* b) {
    return a->id() != b->id() ? a->id() < b->id() : a < b;
  });
  return list;
}

}  // namespace weft::detail
