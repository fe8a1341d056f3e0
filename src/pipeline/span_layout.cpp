#include "pipeline/span_layout.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/span_layout.cpp"
#include <hwy/foreach_target.h>

#include "raster/spans-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

// How many primitives a patch has is hard to predict. So each turn of one long loop settles one of
// them, and puts the rest of its patch at the back of the queue.
void find_records(std::span<const Patch> patches, const Shader& shader, PrimitiveRecords& records,
                  PatchRecords& found) {
  if (found.of_patch.size() < patches.size()) {
    found.of_patch.resize(patches.size());
    found.waiting.resize(patches.size() * kBlockPixels);
  }
  PrimitiveRecords::Requests requests = records.start(shader, patches.size() * kBlockPixels);
  PatchRecords::Waiting* end = found.waiting.data();
  const auto settle = [&](std::uint16_t p, unsigned pixels, bool first) WEFT_LAMBDA {
    const Patch& patch = patches[p];
    const int pixel = std::countr_zero(pixels);
    const Int id = splat_int(patch.ids[pixel]);
    PatchRecords::Block& block = found.of_patch[p];
    const std::int32_t start = requests.record_of(patch, pixel);
    if (first) block.run = {{start, start, start, start}, 0};
    const int place = block.run.count++ & 3;
    block.run.records[place] = start;
    const Int record = splat_int(start + place);
    for (int i = 0; i < kBlockPixels; i += kLanes) {
      const IntMask same = load(patch.ids + i) == id;
      std::int32_t* lanes = &block.pixels[i];
      // Idle lanes keep the first pixel's.
      store(first ? record : select(same, record, load(lanes)), lanes);
      pixels &= ~(bits_of(same) << i);
    }
    *end = {p, static_cast<std::uint16_t>(pixels)};
    end += pixels != 0 ? 1 : 0;
  };
  for (std::size_t p = 0; p < patches.size(); ++p)
    settle(static_cast<std::uint16_t>(p), patches[p].pixels, true);
  for (const PatchRecords::Waiting* next = found.waiting.data(); next != end; ++next)
    settle(next->patch, next->pixels, false);
  records.finish(shader, requests);
}

/// The centroid of a pixel's samples is inside the primitive, even if its centre is not.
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
WEFT_INLINE void fill_idle_lanes(const Patch& patch, float* coordinates) {
  const Float spare = splat(coordinates[std::countr_zero(patch.pixels)]);
  for (int i = 0; i < kBlockPixels; i += kLanes)
    store(select(mask_of(patch.pixels >> i), load(coordinates + i), spare), coordinates + i);
}

void make_spans(std::span<const Patch> patches, const PatchRecords::Block* found,
                const PrimitiveRecords& records, const Grid& grid, Spans& spans) {
  spans.count = static_cast<int>(patches.size()) * kBlockPixels;
  spans.records = records.data();
  for (int p = 0; p < static_cast<int>(patches.size()); ++p) {
    const Patch& patch = patches[p];
    const int start = p * kBlockPixels;
    spans.runs[p] = found[p].run;
    const glm::ivec2 origin = block_origin(patch.block);
    for (int i = 0; i < kBlockPixels; i += kLanes) {
      Float x = to_float(load(&kBlockX<std::int32_t>[i]) + splat_int(origin.x));
      Float y = to_float(load(&kBlockY<std::int32_t>[i]) + splat_int(origin.y));
      const Int record = load(&found[p].pixels[i]);
      store(record & splat_int(~3), &spans.record[start + i]);
      store(hn::ShiftLeft<2>(record & splat_int(3)), &spans.choice[start + i]);
      if (patch.samples != nullptr) {
        // Those that are not thin are shaded at the centre, where two triangles of one surface
        // agree.
        const Float thin = load_groups<1>(spans, start + i, -PrimitiveRecords::kHeaderFloats)[0][0];
        move_to_centroids(patch.samples + i, grid, thin > splat(0), x, y);
      }
      store(x, &spans.x[start + i]);
      store(y, &spans.y[start + i]);
    }
    if (patch.pixels == kWholeBlock) continue;
    fill_idle_lanes(patch, &spans.x[start]);
    fill_idle_lanes(patch, &spans.y[start]);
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
