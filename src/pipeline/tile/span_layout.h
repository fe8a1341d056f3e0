#pragma once

// From parts to the batches that an interpolator takes.

#include <array>
#include <span>
#include <vector>

#include "pipeline/tile/block_parts.h"
#include "pipeline/tile/primitive_records.h"

namespace weft::detail {

/// Where each pixel of a list of parts has its record.
struct PartRecords {
  static constexpr int kSlotMask = Spans::kRecordsPerBlock - 1;
  static_assert(Spans::kRecordsPerBlock == kGroupFloats);

  struct alignas(64) Block {
    /// Each pixel's record. Records start at whole groups, which leaves the bits of kSlotMask free
    /// for the record's slot in `distinct`.
    std::array<std::int32_t, kBlockPixels> pixels;
    Spans::BlockRecords distinct;
  };
  /// Pixels of a part that have no record yet.
  struct Pending {
    std::uint16_t part, pixels;
  };

  std::vector<Block> of_part;
  std::vector<Pending> pending;
};

struct LayoutKernels {
  /// Sets up the primitives of parts that share a plan.
  void (*find_records)(std::span<const BlockPart> parts, const ShadingPlan& plan,
                       PrimitiveRecords& records, PartRecords& found);
  /// Lays out up to kPartsPerBatch of those parts. `found` starts at the first part's records.
  void (*make_spans)(std::span<const BlockPart> parts, const PartRecords::Block* found,
                     PrimitiveRecords& records, const Grid& grid, Spans& spans);
};

const LayoutKernels& layout_kernels(Isa isa);

}  // namespace weft::detail
