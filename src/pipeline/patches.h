#pragma once

// From a layer of primitive ids to batches of pixels that share a shader.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "pipeline/frame_context.h"
#include "pipeline/primitive_records.h"
#include "raster/layer.h"

namespace weft::detail {

/// Pixels of one block that share a shader, each with one primitive.
struct Patch {
  int block;
  /// Bit i tells whether pixel i is part of it.
  unsigned pixels;
  const PrimitiveId* ids;
  /// For each pixel, a bit for each sample where that primitive is seen. Null means all of them.
  const std::int32_t* samples;
};

inline constexpr std::size_t kPatchesPerBatch = kBatch / kBlockPixels;

/// A layer's patches, sorted by shader.
struct PatchQueues {
  /// Where a pixel's samples show several primitives, it takes a pass for each.
  struct alignas(64) Pass {
    std::array<PrimitiveId, kBlockPixels> ids;
    std::array<std::int32_t, kBlockPixels> samples;
  };

  std::vector<std::vector<Patch>> by_shader;
  /// The shaders whose queues are not empty.
  std::vector<std::uint32_t> used;
  std::vector<Pass> passes;
};

/// Refills the queues from the blocks whose height is above `level`, or all if `heights` is null.
using FindPatchesKernel = void(const FrameContext& frame, const Layer& layer, const int* heights,
                               int level, PatchQueues& queues);
extern const PerIsa<FindPatchesKernel> find_patches;

/// Lays out up to kPatchesPerBatch patches for the interpolator, and sets up their primitives.
using MakeSpansKernel = void(std::span<const Patch> patches, const Shader& shader, const Grid& grid,
                             PrimitiveRecords& records, Spans& spans);
extern const PerIsa<MakeSpansKernel> make_spans;

}  // namespace weft::detail
