#include "pipeline/tile/block_parts.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/tile/block_parts.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// A bit for each of a block's ids that is from `first` up to, but not including, `end`.
WEFT_INLINE unsigned ids_between(const PrimitiveId* ids, PrimitiveId first, PrimitiveId end) {
  unsigned pixels = 0;
  for (int i = 0; i < kBlockPixels; i += kLanes) {
    const Int id = load(ids + i);
    pixels |= bits_of(hn::AndNot(id - splat_int(first), id - splat_int(end)) < splat_int(0)) << i;
  }
  return pixels;
}

WEFT_INLINE unsigned ids_equal(const PrimitiveId* ids, PrimitiveId id) {
  unsigned pixels = 0;
  for (int i = 0; i < kBlockPixels; i += kLanes)
    pixels |= bits_of(load(ids + i) == splat_int(id)) << i;
  return pixels;
}

/// The least and the greatest id of each block, over all its samples.
struct IdRanges {
  WEFT_INLINE explicit IdRanges(const Layer& layer) {
    for (int block = 0; block < kTileBlocks; block += 4) {
      std::array<Int, 4> lows;
      std::array<Int, 4> highs;
      for (int k = 0; k < 4; ++k)
        lows[k] = highs[k] = load(&layer.planes[0].id[(block + k) * kBlockPixels]);
      for (int i = kLanes; i < std::ssize(layer.planes) * kBlockPixels; i += kLanes) {
        const PrimitiveId* ids =
            &layer.planes[i / kBlockPixels].id[block * kBlockPixels + i % kBlockPixels];
        for (int k = 0; k < 4; ++k) {
          lows[k] = hn::Min(lows[k], load(ids + k * kBlockPixels));
          highs[k] = hn::Max(highs[k], load(ids + k * kBlockPixels));
        }
      }
      store_extremes<false>(lows, &low[block]);
      store_extremes<true>(highs, &high[block]);
    }
  }

  alignas(64) std::array<PrimitiveId, kTileBlocks> low, high;
};

/// Room for the number of every block, as append() needs it.
using BlockList = std::array<std::int32_t, kTileBlocks + kLanes>;

class Sorter {
 public:
  WEFT_INLINE Sorter(const PassContext& pass, PartQueues& queues)
      : owners_(pass.geometry.draw_list().owners().data()),
        draws_(pass.geometry.draw_list().draws().data()),
        plans_(pass.plans),
        queues_(queues) {}

  /// For a block in which all the samples of each pixel have one id. `low` and `high` are its least
  /// and greatest ids. Most such blocks show one object all over.
  WEFT_INLINE void add_simple(int block, const PrimitiveId* ids, PrimitiveId low,
                              PrimitiveId high) {
    const std::uint32_t owner = owners_[high >> kClusterBits];
    if (low < draws_[owner].first_id()) return add(block, ids, nullptr);
    queue_of(plans_.index_of(owner))
        .kinds[PartQueues::kind_of(false, low != high)]
        .emplace_back(block, kWholeBlock, ids, nullptr);
  }

  WEFT_INLINE void add(int block, const PrimitiveId* ids, const std::int32_t* samples) {
    unsigned left = kWholeBlock & ~ids_equal(ids, kNoPrimitive);
    while (left != 0) {
      const PrimitiveId id = ids[std::countr_zero(left)];
      ObjectPixels object = object_with(id, ids);
      for (unsigned others = left & ~object.pixels; others != 0;) {
        const ObjectPixels other = object_with(ids[std::countr_zero(others)], ids);
        others &= ~other.pixels;
        object.pixels |= other.plan == object.plan ? other.pixels : 0;
      }
      left &= ~object.pixels;
      const bool several = ids_equal(ids, id) != object.pixels;
      const bool partial = samples != nullptr || object.pixels != kWholeBlock;
      queue_of(object.plan)
          .kinds[PartQueues::kind_of(partial, several)]
          .emplace_back(block, object.pixels, ids, samples);
    }
  }

 private:
  struct ObjectPixels {
    unsigned pixels;
    std::uint32_t plan;
  };

  /// The pixels of the object that has this primitive.
  WEFT_INLINE ObjectPixels object_with(PrimitiveId id, const PrimitiveId* ids) const {
    const std::uint32_t owner = owners_[id >> kClusterBits];
    return {ids_between(ids, draws_[owner].first_id(), draws_[owner].end_id()),
            plans_.index_of(owner)};
  }

  WEFT_INLINE PartQueues::Queue& queue_of(std::uint32_t plan) {
    PartQueues::Queue& queue = queues_.by_plan[plan];
    if (!queue.used) {
      queue.used = true;
      queues_.used.push_back(plan);
    }
    return queue;
  }

  const std::uint32_t* owners_;
  const Draw* draws_;
  const ShadingPlans& plans_;
  PartQueues& queues_;
};

WEFT_INLINE bool samples_agree(const Layer& layer, int block) {
  Int differences = splat_int(0);
  for (int i = block * kBlockPixels; i < (block + 1) * kBlockPixels; i += kLanes) {
    for (std::size_t s = 1; s < layer.planes.size(); ++s)
      differences |= load(&layer.planes[s].id[i]) ^ load(&layer.planes[0].id[i]);
  }
  return all(differences == splat_int(0));
}

/// Splits a block's samples into groups, and returns the first group left unused.
WEFT_INLINE PartQueues::SampleGroup* add_sample_groups(const Layer& layer, int block,
                                                       Sorter& sorter,
                                                       PartQueues::SampleGroup* group) {
  const int samples = static_cast<int>(layer.planes.size());
  const int start = block * kBlockPixels;
  std::array<std::array<Int, kMaxSamples>, kBlockPixels / kLanes> left;
  for (int i = 0; i < kBlockPixels; i += kLanes) {
    for (int s = 0; s < samples; ++s) left[i / kLanes][s] = load(&layer.planes[s].id[start + i]);
  }
  for (bool more = true; more; ++group) {
    more = false;
    for (int i = 0; i < kBlockPixels; i += kLanes) {
      std::array<Int, kMaxSamples>& ids = left[i / kLanes];
      Int id = ids[0];
      for (int s = 1; s < samples; ++s) id = hn::Max(id, ids[s]);
      Int taken = splat_int(0);
      Int rest = splat_int(kNoPrimitive);
      for (int s = 0; s < samples; ++s) {
        const IntMask same = ids[s] == id;
        taken |= hn::IfThenElseZero(same, splat_int(1 << s));
        ids[s] = select(same, splat_int(kNoPrimitive), ids[s]);
        rest = hn::Max(rest, ids[s]);
      }
      store(id, &group->ids[i]);
      store(taken, &group->samples[i]);
      more |= any(rest > splat_int(kNoPrimitive));
    }
    sorter.add(block, group->ids.data(), group->samples.data());
  }
  return group;
}

void find(const PassContext& pass, const Layer& layer, BlockSelection blocks, PartQueues& queues) {
  for (const std::uint32_t plan : queues.used) {
    for (std::vector<BlockPart>& kind : queues.by_plan[plan].kinds) kind.clear();
    queues.by_plan[plan].used = false;
  }
  queues.used.clear();
  queues.by_plan.resize(pass.plans.size());
  const int samples = pass.grid.samples();
  if (samples > 1) queues.sample_groups.resize(std::size_t{kTileBlocks} * samples);

  const IdRanges ranges(layer);
  BlockList shown;
  std::int32_t* end = shown.data();
  for (int i = 0; i < kTileBlocks; i += kLanes) {
    IntMask wanted = load(&ranges.high[i]) > splat_int(kNoPrimitive);
    if (blocks.heights != nullptr)
      wanted = hn::And(wanted, load(blocks.heights + i) > splat_int(blocks.level));
    end = append(hn::Iota(kI32, 0) + splat_int(i), wanted, end);
  }

  BlockList split;
  std::int32_t* split_end = split.data();
  if (samples > 1) {
    const std::span all(shown.data(), end);
    end = shown.data();
    for (const std::int32_t block : all) {
      const auto agree = static_cast<int>(samples_agree(layer, block));
      *end = *split_end = block;
      end += agree;
      split_end += 1 - agree;
    }
  }
  Sorter sorter(pass, queues);
  for (const std::int32_t block : std::span(shown.data(), end))
    sorter.add_simple(block, &layer.planes[0].id[block * kBlockPixels], ranges.low[block],
                      ranges.high[block]);
  PartQueues::SampleGroup* group = queues.sample_groups.data();
  for (const std::int32_t block : std::span(split.data(), split_end))
    group = add_sample_groups(layer, block, sorter, group);
  for (const std::uint32_t plan : queues.used) {
    auto& kinds = queues.by_plan[plan].kinds;
    for (std::size_t k = 1; k < kinds.size(); ++k)
      kinds[0].insert(kinds[0].end(), kinds[k].begin(), kinds[k].end());
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FindPartsKernel> find_parts = WEFT_PER_ISA(find);
}  // namespace weft::detail
#endif
