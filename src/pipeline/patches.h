#pragma once

// From a layer of primitive ids to lists of pixels that share a shader.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "pipeline/frame_context.h"
#include "raster/layer.h"

namespace weft::detail {

/// Pixels of one block that share a shader, each with one primitive.
struct Patch {
  Patch() = default;
  Patch(int in_block, unsigned its_pixels, const PrimitiveId* their_ids,
        const std::int32_t* their_samples)
      : block(in_block), pixels(its_pixels), ids(their_ids), samples(their_samples) {}

  int block = 0;
  /// Bit i tells whether pixel i is part of it.
  unsigned pixels = 0;
  const PrimitiveId* ids = nullptr;
  /// For each pixel, a bit for each sample where that primitive is seen. Null means all of them.
  const std::int32_t* samples = nullptr;

  /// It has every sample of its block.
  [[nodiscard]] bool whole() const { return pixels == kWholeBlock && samples == nullptr; }
};

inline constexpr std::size_t kPatchesPerBatch = kBatch / kBlockPixels;

/// A layer's patches, sorted by shader.
struct PatchQueues {
  /// Where a pixel's samples show several primitives, it takes a pass for each.
  struct alignas(64) Pass {
    std::array<PrimitiveId, kBlockPixels> ids;
    std::array<std::int32_t, kBlockPixels> samples;
  };

  struct Queue {
    /// Whole patches come first, and like ones together, so that later stages' branches on their
    /// kind are predictable.
    [[nodiscard]] std::span<const Patch> patches() const { return kinds.front(); }

    /// While sorting: whole ones of one primitive and of several, then the others of several and of
    /// one.
    std::array<std::vector<Patch>, 4> kinds;
    bool used = false;
  };

  std::vector<Queue> by_shader;
  /// The shaders whose queues are not empty.
  std::vector<std::uint32_t> used;
  std::vector<Pass> passes;
};

/// Refills the queues from the blocks whose height is above `level`, or all if `heights` is null.
using FindPatchesKernel = void(const FrameContext& frame, const Layer& layer, const int* heights,
                               int level, PatchQueues& queues);
extern const PerIsa<FindPatchesKernel> find_patches;

}  // namespace weft::detail
