#include "pipeline/canvas.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/canvas.cpp"
#include <hwy/foreach_target.h>

#include "core/color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// The share of each pixel's samples that have their bit set.
WEFT_INLINE Float coverage_of(Int seen, int samples) {
  Float coverage = splat(0);
  for (int s = 0; s < samples; ++s) {
    coverage += select(hn::TestBit(seen, splat_int(1 << s)),
                       splat(1.0F / static_cast<float>(samples)), splat(0));
  }
  return coverage;
}

/// The patches' colours start at those of patch `first`.
void paint(std::span<const Patch> patches, const Colors& colors, std::size_t first, bool alike,
           Canvas::Waiting& canvas) {
  const Rgba background = splat_color(canvas.frame->background);
  const int frame_samples = canvas.frame->grid.samples();
  int from = static_cast<int>(first) * kBlockPixels;
  for (const Patch& patch : patches) {
    const bool fresh = canvas.places[patch.block] < 0;
    if (fresh) {
      canvas.places[patch.block] = static_cast<std::int16_t>(canvas.count);
      canvas.blocks[canvas.count++] = static_cast<std::uint8_t>(patch.block);
    }
    const std::size_t place = canvas.places[patch.block];
    for (int i = 0; i < kBlockPixels; i += kLanes, from += alike ? 0 : kLanes) {
      const Rgba color = load(colors, from);
      const Mask in_patch = mask_of(patch.pixels >> i);
      const int to = static_cast<int>(place % kPatchesPerBatch) * kBlockPixels + i;
      for (int s = 0; s < canvas.samples; ++s) {
        Colors& plane = canvas.batches[s * Canvas::Waiting::kBatches + place / kPatchesPerBatch];
        const Rgba old = fresh ? background : load(plane, to);
        if (patch.samples == nullptr) {
          store(select(in_patch, over(color, old), old), plane, to);
        } else if (canvas.samples == frame_samples) {
          const IntMask seen = hn::TestBit(load(patch.samples + i), splat_int(1 << s));
          store(select(hn::And(in_patch, hn::RebindMask(kF32, seen)), over(color, old), old), plane,
                to);
        } else {
          // The samples' share of the background gives way to the colour.
          const Float share = coverage_of(load(patch.samples + i), frame_samples);
          const Rgba sum =
              add_scaled(color, share, add_scaled(background, hn::Neg(share * color.a), old));
          store(select(in_patch, sum, old), plane, to);
        }
      }
    }
  }
}

/// Leaves the mean of a batch's samples in the first one's.
void resolve(std::size_t batch, std::size_t blocks, Canvas::Waiting& canvas) {
  const Float share = splat(1.0F / static_cast<float>(canvas.samples));
  for (int i = 0; i < static_cast<int>(blocks) * kBlockPixels; i += kLanes) {
    Rgba sum = transparent();
    for (int s = 0; s < canvas.samples; ++s)
      sum = add_scaled(load(canvas.batches[s * Canvas::Waiting::kBatches + batch], i), share, sum);
    store(sum, canvas.batches[batch], i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

constexpr PerIsa<void(std::span<const Patch>, const Colors&, std::size_t, bool, Canvas::Waiting&)>
    kPaint = WEFT_PER_ISA(paint);
constexpr PerIsa<void(std::size_t, std::size_t, Canvas::Waiting&)> kResolve = WEFT_PER_ISA(resolve);

}  // namespace

void Canvas::start_frame(const FrameContext& frame) {
  waiting_.frame = &frame;
  pixels_.start_frame(frame);
}

void Canvas::start_tile(bool blending) {
  blending_ = blending;
  waiting_.samples = blending ? waiting_.frame->grid.samples() : 1;
  waiting_.batches.resize(
      std::max<std::size_t>(waiting_.batches.size(), Canvas::Waiting::kBatches * waiting_.samples));
  waiting_.places.fill(-1);
  waiting_.count = 0;
  pixels_.start_tile();
}

void Canvas::paint(std::span<const Patch> patches, const Shader& shader, const Colors& colors) {
  const bool alike = shader.constant();
  const bool hides_all = !blending_ && !shader.material->only_projected;
  std::array<std::uint8_t, kTileBlocks> blocks;
  std::size_t settled = 0;
  for (; hides_all && settled < patches.size() && patches[settled].whole(); ++settled)
    blocks[settled] = static_cast<std::uint8_t>(patches[settled].block);
  if (settled > 0) pixels_.set({blocks.data(), settled}, colors, alike);
  if (settled < patches.size())
    kPaint[waiting_.frame->isa](patches.subspan(settled), colors, alike ? 0 : settled, alike,
                                waiting_);
}

void Canvas::store(int tile) {
  const std::span<const std::uint8_t> blocks(waiting_.blocks.data(), waiting_.count);
  for (std::size_t first = 0; first < blocks.size(); first += kPatchesPerBatch) {
    const std::size_t count = std::min(kPatchesPerBatch, blocks.size() - first);
    const std::size_t batch = first / kPatchesPerBatch;
    if (waiting_.samples > 1) kResolve[waiting_.frame->isa](batch, count, waiting_);
    pixels_.set(blocks.subspan(first, count), waiting_.batches[batch], false);
  }
  pixels_.store(tile);
}

}  // namespace weft::detail
#endif
