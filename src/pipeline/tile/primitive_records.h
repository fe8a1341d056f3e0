#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "pipeline/light/illumination.h"
#include "pipeline/tile/block_parts.h"
#include "pipeline/tile/pass_context.h"
#include "raster/interpolator.h"

namespace weft::detail {

/// Sets up the attributes of a tile's primitives, each when one of its pixels is first shaded. Only
/// positions go through the geometry stage, so hidden primitives never pay for the rest.
class PrimitiveRecords {
  /// A primitive that drops out of the cache is merely set up again.
  static constexpr int kCacheBits = 10;

  /// Fibonacci hashing: the factor is 2^32 over the golden ratio.
  static std::uint32_t cache_slot(PrimitiveId id) {
    return static_cast<std::uint32_t>(id) * 0x9E3779B1U >> (32 - kCacheBits);
  }

  struct Entry {
    PrimitiveId id;
    std::int32_t record;
  };
  /// A primitive to be set up, and where it is seen.
  struct Request {
    const BlockPart* part;
    int pixel;
    std::array<std::uint32_t, 3> vertices;
    const Draw* draw;
    /// The weights s and t at the anchor.
    glm::dvec2 at_anchor;
  };

 public:
  /// Before each record is a group whose first float is 1 if the primitive is thin (see
  /// Anchored::thin).
  static constexpr int kHeaderFloats = kGroupFloats;

  /// Hands out records before they are filled, so that the loop which asks needs no branch, and the
  /// cache misses of all the new primitives overlap.
  class Requests {
   public:
    /// Returns where the record of this pixel's primitive starts.
    std::int32_t record_of(const BlockPart& part, int pixel) {
      const PrimitiveId id = part.ids[pixel];
      Entry& entry = cache_[cache_slot(id)];
      // `missing` is all ones on a cache miss, so that masks can choose without a branch. The
      // request is written either way, and is kept by advancing `end_`.
      const std::int32_t missing = -static_cast<std::int32_t>(entry.id != id);
      const std::int32_t record = entry.record ^ ((entry.record ^ next_record_) & missing);
      entry = {id, record};
      end_->part = &part;
      end_->pixel = pixel;
      end_ += missing & 1;
      next_record_ += record_floats_ & missing;
      return record;
    }

   private:
    friend PrimitiveRecords;
    Entry* cache_;
    Request* end_;
    std::int32_t next_record_;
    std::int32_t record_floats_;
  };

  void start_tile(const PassContext& pass, int tile);

  /// Starts on at most `most` primitives of one plan. Earlier records may be forgotten.
  Requests start(const ShadingPlan& plan, std::size_t most);
  void finish(const ShadingPlan& plan, const Requests& requests);

  [[nodiscard]] float* data() { return records_.data(); }

 private:
  /// A record whose corners wait in `corners_` to be lit.
  struct Unlit {
    std::int32_t record;
    glm::vec2 at_anchor;
  };

  void fetch(Request& request, const ShadingPlan& plan) const;
  void set_up_weights(Request& request, const ShadingPlan& plan, std::int32_t record);
  void set_up_attributes(const Request& request, const ShadingPlan& plan, std::int32_t record);
  void light_corners(const ShadingPlan& plan);

  const PassContext* pass_ = nullptr;
  glm::dvec2 tile_origin_{0.0};
  Records records_;
  /// The cache holds another tile's primitives. Only tiles that interpolate something pay to empty
  /// it.
  bool stale_ = true;
  std::array<Entry, 1 << kCacheBits> cache_{};
  std::vector<Request> requests_;
  std::vector<Unlit> unlit_;
  SurfacePoints corners_{};
};

}  // namespace weft::detail
