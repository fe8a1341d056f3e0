#include "pipeline/tile/compositor.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/tile/compositor.cpp"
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

/// The parts' colours start at those of part `first`.
void paint(std::span<const BlockPart> parts, const Colors& colors, std::size_t first, bool alike,
           bool replaces, Compositor::Waiting& waiting) {
  const Rgba background = splat_color(waiting.background);
  const int pass_samples = waiting.pass->grid.samples();
  int from = static_cast<int>(first) * kBlockPixels;
  for (const BlockPart& part : parts) {
    const bool fresh = waiting.places[part.block] < 0;
    if (fresh) {
      waiting.places[part.block] = static_cast<std::int16_t>(waiting.count);
      waiting.blocks[waiting.count++] = static_cast<std::uint8_t>(part.block);
    }
    const std::size_t place = waiting.places[part.block];
    for (int i = 0; i < kBlockPixels; i += kLanes, from += alike ? 0 : kLanes) {
      const Rgba color = load(colors, from);
      const Float hides = replaces ? splat(1) : color.a;
      const Mask in_part = mask_of(part.pixels >> i);
      const int to = static_cast<int>(place % kPartsPerBatch) * kBlockPixels + i;
      for (int s = 0; s < waiting.samples; ++s) {
        Colors& plane = waiting.batches[s * Compositor::Waiting::kBatches + place / kPartsPerBatch];
        const Rgba old = fresh ? background : load(plane, to);
        if (part.samples == nullptr) {
          store(select(in_part, add_scaled(old, splat(1) - hides, color), old), plane, to);
        } else if (waiting.samples == pass_samples) {
          const IntMask seen = hn::TestBit(load(part.samples + i), splat_int(1 << s));
          store(select(hn::And(in_part, hn::RebindMask(kF32, seen)),
                       add_scaled(old, splat(1) - hides, color), old),
                plane, to);
        } else {
          // The samples' share of the background gives way to the colour.
          const Float share = coverage_of(load(part.samples + i), pass_samples);
          const Rgba sum =
              add_scaled(color, share, add_scaled(background, hn::Neg(share * hides), old));
          store(select(in_part, sum, old), plane, to);
        }
      }
    }
  }
}

/// Leaves the mean of a batch's samples in the first one's.
void resolve(std::size_t batch, std::size_t blocks, Compositor::Waiting& waiting) {
  const Float share = splat(1.0F / static_cast<float>(waiting.samples));
  for (int i = 0; i < static_cast<int>(blocks) * kBlockPixels; i += kLanes) {
    Rgba sum = transparent();
    for (int s = 0; s < waiting.samples; ++s)
      sum = add_scaled(load(waiting.batches[s * Compositor::Waiting::kBatches + batch], i), share,
                       sum);
    store(sum, waiting.batches[batch], i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

constexpr PerIsa<void(std::span<const BlockPart>, const Colors&, std::size_t, bool, bool,
                      Compositor::Waiting&)>
    kPaint = WEFT_PER_ISA(paint);
constexpr PerIsa<void(std::size_t, std::size_t, Compositor::Waiting&)> kResolve =
    WEFT_PER_ISA(resolve);

}  // namespace

void Compositor::start_pass(const PassContext& pass, const ColorTarget& target) {
  waiting_.pass = &pass;
  waiting_.background = target.background;
  pixels_.start_pass(pass, target);
}

void Compositor::start_tile(bool blending) {
  blending_ = blending;
  waiting_.samples = blending ? waiting_.pass->grid.samples() : 1;
  waiting_.batches.resize(std::max<std::size_t>(waiting_.batches.size(),
                                                Compositor::Waiting::kBatches * waiting_.samples));
  waiting_.places.fill(-1);
  waiting_.count = 0;
  pixels_.start_tile();
}

void Compositor::paint(std::span<const BlockPart> parts, const ShadingPlan& plan,
                       const Colors& colors) {
  const bool alike = plan.constant();
  const bool hides_all = !blending_ && !plan.material->only_projected;
  // Glass has what is behind it in its own colour, even where that is transparent.
  const bool replaces = plan.transmits && plan.material->alpha_mode != AlphaMode::blend;
  std::array<std::uint8_t, kTileBlocks> blocks;
  std::size_t settled = 0;
  for (; hides_all && settled < parts.size() && parts[settled].whole(); ++settled)
    blocks[settled] = static_cast<std::uint8_t>(parts[settled].block);
  if (settled > 0) pixels_.set({blocks.data(), settled}, colors, alike);
  if (settled < parts.size())
    kPaint[waiting_.pass->isa](parts.subspan(settled), colors, alike ? 0 : settled, alike, replaces,
                               waiting_);
}

void Compositor::store(int tile) {
  const std::span<const std::uint8_t> blocks(waiting_.blocks.data(), waiting_.count);
  for (std::size_t first = 0; first < blocks.size(); first += kPartsPerBatch) {
    const std::size_t count = std::min(kPartsPerBatch, blocks.size() - first);
    const std::size_t batch = first / kPartsPerBatch;
    if (waiting_.samples > 1) kResolve[waiting_.pass->isa](batch, count, waiting_);
    pixels_.set(blocks.subspan(first, count), waiting_.batches[batch], false);
  }
  pixels_.store(tile);
}

}  // namespace weft::detail
#endif
