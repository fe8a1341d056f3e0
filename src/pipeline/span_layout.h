#pragma once

// From patches to the batches that an interpolator takes.

#include <array>
#include <span>
#include <vector>

#include "pipeline/patches.h"
#include "pipeline/primitive_records.h"

namespace weft::detail {

/// Where each pixel of a list of patches has its record.
struct PatchRecords {
  struct alignas(64) Block {
    /// Records start at multiples of 4, and here have their place in the run added.
    std::array<std::int32_t, kBlockPixels> pixels;
    Spans::Run run;
  };
  /// Pixels of a patch that have none yet.
  struct Waiting {
    std::uint16_t patch, pixels;
  };

  std::vector<Block> of_patch;
  std::vector<Waiting> waiting;
};

struct LayoutKernels {
  /// Sets up the primitives of patches that share a shader.
  void (*find_records)(std::span<const Patch> patches, const Shader& shader,
                       PrimitiveRecords& records, PatchRecords& found);
  /// Lays out up to kPatchesPerBatch of those patches. `found` starts at the first one's.
  void (*make_spans)(std::span<const Patch> patches, const PatchRecords::Block* found,
                     const PrimitiveRecords& records, const Grid& grid, Spans& spans);
};

const LayoutKernels& layout_kernels(Isa isa);

}  // namespace weft::detail
