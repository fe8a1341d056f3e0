#include "pipeline/tile/compositor.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/tile/compositor.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"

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

/// What a surface does to a colour: it scales it, and adds its own.
struct Coat {
  WEFT_INLINE Coat(const Rgba& color, BlendMode mode, float highest)
      : own(color), ceiling(splat(HUGE_VALF)) {
    const Float clear = mode == BlendMode::none ? splat(0) : splat(1) - color.a;
    keeps = {clear, clear, clear, clear};
    if (mode == BlendMode::add) {
      keeps = {splat(1), splat(1), splat(1), clear};
      ceiling = splat(highest);
    } else if (mode == BlendMode::multiply) {
      keeps = {color.r + clear, color.g + clear, color.b + clear, splat(1)};
      own = transparent();
    }
  }

  [[nodiscard]] WEFT_INLINE Rgba on(const Rgba& old) const {
    return least({ceiling, ceiling, ceiling, ceiling},
                 {hn::MulAdd(old.r, keeps.r, own.r), hn::MulAdd(old.g, keeps.g, own.g),
                  hn::MulAdd(old.b, keeps.b, own.b), hn::MulAdd(old.a, keeps.a, own.a)});
  }

  Rgba own, keeps;
  Float ceiling;
};

/// The parts' colours start at those of part `first`.
void paint(std::span<const BlockPart> parts, const Colors& colors, std::size_t first, bool alike,
           BlendMode mode, Compositor::Waiting& waiting) {
  const Rgba background = splat_color(waiting.background);
  const int pass_samples = waiting.pass->grid.samples();
  int from = static_cast<int>(first) * kBlockPixels;
  for (const BlockPart& part : parts) {
    const bool fresh = waiting.places[part.block] < 0;
    if (fresh) {
      waiting.places[part.block] = static_cast<std::int16_t>(waiting.count);
      waiting.blocks[waiting.count++] = static_cast<std::uint8_t>(part.block);
    }
    waiting.painted[part.block] |= part.pixels;
    const std::size_t place = waiting.places[part.block];
    for (int i = 0; i < kBlockPixels; i += kLanes, from += alike ? 0 : kLanes) {
      const Rgba color = load(colors, from);
      const Coat coat(color, mode, waiting.ceiling);
      const Mask in_part = mask_of(part.pixels >> i);
      const int to = static_cast<int>(place % kPartsPerBatch) * kBlockPixels + i;
      for (int s = 0; s < waiting.samples; ++s) {
        Colors& plane = waiting.batches[s * Compositor::Waiting::kBatches + place / kPartsPerBatch];
        const Rgba old = fresh ? background : load(plane, to);
        if (part.samples == nullptr) {
          store(select(in_part, coat.on(old), old), plane, to);
        } else if (waiting.samples == pass_samples) {
          const IntMask seen = hn::TestBit(load(part.samples + i), splat_int(1 << s));
          store(select(hn::And(in_part, hn::RebindMask(kF32, seen)), coat.on(old), old), plane, to);
        } else {
          // The samples' share of the background gives way to the colour.
          const Float share = coverage_of(load(part.samples + i), pass_samples);
          const Float hides = mode == BlendMode::none ? splat(1) : color.a;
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

constexpr PerIsa<void(std::span<const BlockPart>, const Colors&, std::size_t, bool, BlendMode,
                      Compositor::Waiting&)>
    kPaint = WEFT_PER_ISA(paint);
constexpr PerIsa<void(std::size_t, std::size_t, Compositor::Waiting&)> kResolve =
    WEFT_PER_ISA(resolve);

}  // namespace

void Compositor::start_pass(const PassContext& pass, const ColorTarget& target) {
  target_ = &target;
  waiting_.pass = &pass;
  waiting_.background = target.background;
  waiting_.ceiling = target.image.format.type == ComponentType::f32 ? HUGE_VALF : 1;
  pixels_.start_pass(pass, target);
}

void Compositor::start_tile(int tile, bool blending) {
  tile_ = tile;
  blending_ = blending;
  waiting_.samples = blending || target_->backdrop ? waiting_.pass->grid.samples() : 1;
  waiting_.batches.resize(std::max<std::size_t>(waiting_.batches.size(),
                                                Compositor::Waiting::kBatches * waiting_.samples));
  waiting_.places.fill(-1);
  waiting_.painted.fill(0);
  waiting_.count = 0;
  pixels_.start_tile();
}

void Compositor::paint(std::span<const BlockPart> parts, const ShadingPlan& plan,
                       const Colors& colors) {
  const bool alike = plan.constant();
  const bool hides_all = !blending_ && !plan.material->only_projected;
  std::array<std::uint8_t, kTileBlocks> blocks;
  std::size_t settled = 0;
  for (; hides_all && settled < parts.size() && parts[settled].whole(); ++settled) {
    blocks[settled] = static_cast<std::uint8_t>(parts[settled].block);
    waiting_.painted[parts[settled].block] = kWholeBlock;
  }
  if (settled > 0) pixels_.set({blocks.data(), settled}, colors, alike);
  if (settled == parts.size()) return;

  if (target_->backdrop) start_on_backdrop(parts.subspan(settled));
  BlendMode mode = blend_mode(*plan.material);
  // Glass has what is behind it in its own colour, even where that is transparent.
  if (mode == BlendMode::none && (!plan.transmits || blends(*plan.material)))
    mode = BlendMode::over;
  kPaint[waiting_.pass->isa](parts.subspan(settled), colors, alike ? 0 : settled, alike, mode,
                             waiting_);
}

void Compositor::find_backdrop(std::span<const std::uint8_t> blocks, Colors& colors) {
  std::array<glm::ivec2, kPartsPerBatch> origins;
  for (std::size_t i = 0; i < blocks.size(); ++i)
    origins[i] = waiting_.pass->grid.tile_origin(tile_) + block_origin(blocks[i]);
  const ShadowedPixels shadowed = target_->backdrop({origins.data(), blocks.size()}, colors);
  for (std::size_t i = 0; i < blocks.size(); ++i) waiting_.painted[blocks[i]] |= shadowed[i];
}

void Compositor::start_on_backdrop(std::span<const BlockPart> parts) {
  std::size_t first = waiting_.count;
  for (const BlockPart& part : parts) {
    if (waiting_.places[part.block] >= 0) continue;
    waiting_.places[part.block] = static_cast<std::int16_t>(waiting_.count);
    waiting_.blocks[waiting_.count++] = static_cast<std::uint8_t>(part.block);
  }
  Colors behind;
  for (const std::size_t end = waiting_.count; first < end;) {
    const std::size_t place = first % kPartsPerBatch;
    const std::size_t count = std::min(kPartsPerBatch - place, end - first);
    find_backdrop({&waiting_.blocks[first], count}, behind);
    for (int s = 0; s < waiting_.samples; ++s) {
      Colors& plane = waiting_.batches[s * Waiting::kBatches + first / kPartsPerBatch];
      for (int c = 0; c < 4; ++c)
        std::copy_n(behind[c].begin(), count * kBlockPixels, &plane[c][place * kBlockPixels]);
    }
    first += count;
  }
}

void Compositor::store() {
  const std::span<const std::uint8_t> blocks(waiting_.blocks.data(), waiting_.count);
  for (std::size_t first = 0; first < blocks.size(); first += kPartsPerBatch) {
    const std::size_t count = std::min(kPartsPerBatch, blocks.size() - first);
    const std::size_t batch = first / kPartsPerBatch;
    if (waiting_.samples > 1) kResolve[waiting_.pass->isa](batch, count, waiting_);
    pixels_.set(blocks.subspan(first, count), waiting_.batches[batch], false);
  }
  if (target_->backdrop && (!target_->keeps || target_->shadowed)) {
    std::array<std::uint8_t, kTileBlocks> bare;
    Colors behind;
    for (std::size_t first = 0, end = pixels_.find_unset(bare); first < end;
         first += kPartsPerBatch) {
      const std::span some(&bare[first], std::min(kPartsPerBatch, end - first));
      find_backdrop(some, behind);
      pixels_.set(some, behind, false);
    }
  }
  target_->keeps ? pixels_.store_some(tile_, waiting_.painted) : pixels_.store(tile_);
}

}  // namespace weft::detail
#endif
