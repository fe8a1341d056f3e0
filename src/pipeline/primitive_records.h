#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "pipeline/frame_context.h"
#include "pipeline/patches.h"
#include "raster/interpolator.h"

namespace weft::detail {

/// Sets up the attributes of a tile's primitives, each when one of its pixels is first shaded. Only
/// positions go through the geometry stage, so hidden primitives never pay for the rest.
class PrimitiveRecords {
  /// A primitive that drops out of the cache is merely set up again.
  static constexpr int kCacheBits = 10;

  struct Entry {
    PrimitiveId id;
    std::int32_t record;
  };
  /// A primitive to be set up, and where it is seen.
  struct Request {
    const Patch* patch;
    int pixel;
    std::array<std::uint32_t, 3> vertices;
    const Draw* draw;
    /// The weights of the anchor.
    glm::dvec2 at_anchor;
  };

 public:
  /// Before each record is a group whose first is 1 if the primitive is thin, as Anchored has it.
  static constexpr int kHeaderFloats = 4;

  /// Hands out records before they are filled, so that the loop which asks needs no branch, and the
  /// cache misses of all the new primitives overlap.
  class Requests {
   public:
    /// Where the record starts.
    std::int32_t record_of(const Patch& patch, int pixel) {
      const PrimitiveId id = patch.ids[pixel];
      Entry& entry = cache_[static_cast<std::uint32_t>(id) * 0x9E3779B1U >> (32 - kCacheBits)];
      const std::int32_t missing = -static_cast<std::int32_t>(entry.id != id);
      const std::int32_t record = entry.record ^ ((entry.record ^ next_record_) & missing);
      entry = {id, record};
      end_->patch = &patch;
      end_->pixel = pixel;
      end_ -= missing;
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

  void start_tile(const FrameContext& frame, int tile);

  /// Starts on at most `most` primitives of one shader. Earlier records may be forgotten.
  Requests start(const Shader& shader, std::size_t most);
  void finish(const Shader& shader, const Requests& requests);

  [[nodiscard]] const float* data() const { return records_.data(); }

 private:
  /// A record whose corners wait in `corners_` to be lit.
  struct Unlit {
    std::int32_t slot;
    glm::vec2 at_anchor;
  };

  void fetch(Request& request, const Shader& shader) const;
  void set_up_weights(Request& request, std::int32_t record);
  void set_up_attributes(const Request& request, const Shader& shader, std::int32_t record);
  void light_corners(const Shader& shader);

  const FrameContext* frame_ = nullptr;
  glm::dvec2 tile_origin_{0.0};
  Records records_;
  /// The cache is of another tile. Only tiles that interpolate something pay to empty it.
  bool stale_ = true;
  std::array<Entry, 1 << kCacheBits> cache_{};
  std::vector<Request> requests_;
  std::vector<Unlit> unlit_;
  SurfacePoints corners_{};
};

}  // namespace weft::detail
