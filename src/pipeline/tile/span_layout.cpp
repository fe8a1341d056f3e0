#include "pipeline/tile/span_layout.h"

#include <bit>
#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/tile/span_layout.cpp"
#include <hwy/foreach_target.h>

#include "raster/spans-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

// How many primitives a part has is hard to predict. So each iteration of one long loop finds the
// record of one primitive, and puts the part's other pixels at the back of the queue.
void find_records(std::span<const BlockPart> parts, const ShadingPlan& plan,
                  PrimitiveRecords& records, PartRecords& found) {
  assert(parts.size() <= UINT16_MAX);
  if (found.of_part.size() < parts.size()) {
    found.of_part.resize(parts.size());
    found.pending.resize(parts.size() * kBlockPixels);
  }
  PrimitiveRecords::Requests requests = records.start(plan, parts.size() * kBlockPixels);
  PartRecords::Pending* end = found.pending.data();
  const auto settle = [&](std::uint16_t p, unsigned pixels, bool first) WEFT_LAMBDA {
    const BlockPart& part = parts[p];
    const int pixel = std::countr_zero(pixels);
    const Int id = splat_int(part.ids[pixel]);
    PartRecords::Block& block = found.of_part[p];
    const std::int32_t start = requests.record_of(part, pixel);
    if (first) block.distinct = {{start, start, start, start}, 0};
    const int slot = block.distinct.count++ & PartRecords::kSlotMask;
    block.distinct.records[slot] = start;
    const Int record = splat_int(start + slot);
    for (int i = 0; i < kBlockPixels; i += kLanes) {
      const IntMask same = load(part.ids + i) == id;
      std::int32_t* lanes = &block.pixels[i];
      // Idle lanes keep the first pixel's record.
      store(first ? record : select(same, record, load(lanes)), lanes);
      pixels &= ~(bits_of(same) << i);
    }
    *end = {p, static_cast<std::uint16_t>(pixels)};
    end += pixels != 0 ? 1 : 0;
  };
  for (std::size_t p = 0; p < parts.size(); ++p)
    settle(static_cast<std::uint16_t>(p), parts[p].pixels, true);
  for (const PartRecords::Pending* next = found.pending.data(); next != end; ++next)
    settle(next->part, next->pixels, false);
  records.finish(plan, requests);
}

/// Centroid sampling: the centroid of a pixel's covered samples is inside the primitive, even if
/// the pixel's centre is not.
WEFT_INLINE void move_to_centroids(const std::int32_t* samples, const Grid& grid, Mask chosen,
                                   Float& x, Float& y) {
  if (!any(chosen)) return;
  const Int seen = load(samples);
  Float count = splat(0);
  Float sum_x = splat(0);
  Float sum_y = splat(0);
  for (int s = 0; s < grid.samples(); ++s) {
    const Float weight = select(hn::TestBit(seen, splat_int(1 << s)), splat(1), splat(0));
    count += weight;
    sum_x = hn::MulAdd(weight, splat(static_cast<float>(grid.offsets[s].x)), sum_x);
    sum_y = hn::MulAdd(weight, splat(static_cast<float>(grid.offsets[s].y)), sum_y);
  }
  const Float scale = select(chosen, splat(1.0F / kSubpixels) / count, splat(0));
  x = hn::MulAdd(sum_x, scale, x);
  y = hn::MulAdd(sum_y, scale, y);
}

/// Idle lanes repeat a busy one, so that they ask nothing new of the texture unit.
WEFT_INLINE void fill_idle_lanes(const BlockPart& part, float* coordinates) {
  const Float spare = splat(coordinates[std::countr_zero(part.pixels)]);
  for (int i = 0; i < kBlockPixels; i += kLanes)
    store(select(mask_of(part.pixels >> i), load(coordinates + i), spare), coordinates + i);
}

void make_spans(std::span<const BlockPart> parts, const PartRecords::Block* found,
                PrimitiveRecords& records, const Grid& grid, Spans& spans) {
  assert(parts.size() <= kPartsPerBatch);
  spans.count = static_cast<int>(parts.size()) * kBlockPixels;
  spans.records = records.data();
  for (int p = 0; p < static_cast<int>(parts.size()); ++p) {
    const BlockPart& part = parts[p];
    const int start = p * kBlockPixels;
    spans.blocks[p] = found[p].distinct;
    const glm::ivec2 origin = block_origin(part.block);
    for (int i = 0; i < kBlockPixels; i += kLanes) {
      Float x = to_float(load(&kBlockX<std::int32_t>[i]) + splat_int(origin.x));
      Float y = to_float(load(&kBlockY<std::int32_t>[i]) + splat_int(origin.y));
      const Int record = load(&found[p].pixels[i]);
      store(record & splat_int(~PartRecords::kSlotMask), &spans.record[start + i]);
      store(hn::ShiftLeft<2>(record & splat_int(PartRecords::kSlotMask)), &spans.choice[start + i]);
      if (part.samples != nullptr) {
        // Primitives that are not thin are shaded at the pixel's centre, where two triangles of one
        // surface agree.
        const Float thin = load_groups<1>(spans, start + i, -PrimitiveRecords::kHeaderFloats)[0][0];
        move_to_centroids(part.samples + i, grid, thin > splat(0), x, y);
      }
      store(x, &spans.x[start + i]);
      store(y, &spans.y[start + i]);
    }
    if (part.pixels == kWholeBlock) continue;
    fill_idle_lanes(part, &spans.x[start]);
    fill_idle_lanes(part, &spans.y[start]);
  }
}

constexpr LayoutKernels kLayoutKernels{find_records, make_spans};

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

const LayoutKernels& layout_kernels(Isa isa) {
  return *PerIsa<const LayoutKernels> WEFT_PER_ISA(kLayoutKernels)[isa];
}

}  // namespace weft::detail
#endif
