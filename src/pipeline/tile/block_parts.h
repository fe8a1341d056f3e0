#pragma once

// From a layer of primitive ids to lists of pixels that share a plan.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "pipeline/tile/pass_context.h"
#include "raster/layer.h"

namespace weft::detail {

/// Pixels of one block that share a plan, each with one primitive.
struct BlockPart {
  BlockPart() = default;
  BlockPart(int in_block, unsigned its_pixels, const PrimitiveId* their_ids,
            const std::int32_t* their_samples)
      : block(in_block), pixels(its_pixels), ids(their_ids), samples(their_samples) {}

  int block = 0;
  /// Bit i tells whether pixel i of the block is in the part.
  unsigned pixels = 0;
  const PrimitiveId* ids = nullptr;
  /// For each pixel, a bit for each sample where that primitive is seen. Null means all of them.
  const std::int32_t* samples = nullptr;

  /// Whether the part has every sample of its block.
  [[nodiscard]] bool whole() const { return pixels == kWholeBlock && samples == nullptr; }
};

inline constexpr std::size_t kPartsPerBatch = kBatch / kBlockPixels;

/// A layer's parts, sorted by plan.
struct PartQueues {
  /// Under MSAA a pixel's samples may show several primitives. A group holds one primitive for each
  /// pixel of a block, with a mask of its samples, so such a block needs several groups.
  struct alignas(64) SampleGroup {
    std::array<PrimitiveId, kBlockPixels> ids;
    std::array<std::int32_t, kBlockPixels> samples;
  };

  /// Whether a part is a whole block, and whether it has one primitive or several. Parts are shaded
  /// in this order, which puts the two kinds with several primitives next to each other.
  enum Kind { kWholeOfOne, kWholeOfSeveral, kPartialOfSeveral, kPartialOfOne, kKinds };

  /// Without a branch: the kinds are numbered in Gray code.
  static constexpr unsigned kind_of(bool partial, bool several) {
    return 2 * static_cast<unsigned>(partial) + static_cast<unsigned>(partial != several);
  }

  struct Queue {
    /// Whole parts come first, and parts of one kind are together, so that later stages' branches
    /// on the kind are predictable.
    [[nodiscard]] std::span<const BlockPart> parts() const { return kinds.front(); }

    std::array<std::vector<BlockPart>, kKinds> kinds;
    bool used = false;
  };

  std::vector<Queue> by_plan;
  /// The plans whose queues are not empty.
  std::vector<std::uint32_t> used;
  std::vector<SampleGroup> sample_groups;
};

static_assert(PartQueues::kind_of(false, false) == PartQueues::kWholeOfOne &&
              PartQueues::kind_of(false, true) == PartQueues::kWholeOfSeveral &&
              PartQueues::kind_of(true, true) == PartQueues::kPartialOfSeveral &&
              PartQueues::kind_of(true, false) == PartQueues::kPartialOfOne);

/// The blocks whose height is above `level`, or all if `heights` is null.
struct BlockSelection {
  const int* heights = nullptr;
  int level = 0;
};

/// Refills the queues.
using FindPartsKernel = void(const PassContext& pass, const Layer& layer, BlockSelection blocks,
                             PartQueues& queues);
extern const PerIsa<FindPartsKernel> find_parts;

}  // namespace weft::detail
