#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "pipeline/frame_context.h"
#include "raster/interpolator.h"

namespace weft::detail {

/// Sets up the attributes of a tile's primitives, each when one of its pixels is first shaded. Only
/// positions go through the geometry stage, so hidden primitives never pay for the rest.
class PrimitiveRecords {
 public:
  void start_tile(const FrameContext& frame, int tile);

  /// Call before each batch. Earlier records may be forgotten.
  void start_batch();

  struct Found {
    /// Where the record starts.
    std::int32_t record : 31;
    /// As in Anchored.
    bool thin : 1;
  };

  /// (x, y) is a place in the tile where the primitive is seen.
  Found find(PrimitiveId id, const Shader& shader, float x, float y) {
    Entry& entry = cache_[static_cast<std::uint32_t>(id) * 0x9E3779B1U >> (32 - kCacheBits)];
    if (entry.id != id) entry = {id, set_up(id, shader, {x, y})};
    return entry.found;
  }

  /// Completes the records found since start_batch(), which must all have this shader.
  const float* finish_batch(const Shader& shader);

 private:
  /// A primitive that drops out of the cache is merely set up again.
  static constexpr int kCacheBits = 10;

  struct Entry {
    PrimitiveId id;
    Found found;
  };

  /// A record whose corners wait in `corners_` to be lit.
  struct Unlit {
    std::int32_t slot;
    glm::dvec2 at_anchor;
  };

  void forget();
  Found set_up(PrimitiveId id, const Shader& shader, glm::dvec2 pixel);
  void light_corners(const Shader& shader);

  const FrameContext* frame_ = nullptr;
  glm::dvec2 tile_origin_{0.0};
  Records records_;
  std::array<Entry, 1 << kCacheBits> cache_{};
  std::vector<Unlit> unlit_;
  SurfacePoints corners_{};
};

}  // namespace weft::detail
