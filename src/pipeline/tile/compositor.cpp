#include "pipeline/tile/compositor.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/tile/compositor.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// The fraction of each pixel's samples that have their bit set.
WEFT_INLINE Float coverage_of(Int seen, int samples) {
  Float coverage = splat(0);
  for (int s = 0; s < samples; ++s) {
    coverage += select(hn::TestBit(seen, splat_int(1 << s)),
                       splat(1.0F / static_cast<float>(samples)), splat(0));
  }
  return coverage;
}

/// The new colour is source + destination_factor x the old colour, up to the ceiling.
struct BlendEquation {
  WEFT_INLINE BlendEquation(const Rgba& color, BlendMode mode, float highest)
      : source(color), ceiling(splat(HUGE_VALF)) {
    const Float clear = mode == BlendMode::none ? splat(0) : splat(1) - color.a;
    destination_factor = {clear, clear, clear, clear};
    if (mode == BlendMode::add) {
      destination_factor = {splat(1), splat(1), splat(1), clear};
      ceiling = splat(highest);
    } else if (mode == BlendMode::multiply) {
      destination_factor = {color.r + clear, color.g + clear, color.b + clear, splat(1)};
      source = transparent();
    }
  }

  [[nodiscard]] WEFT_INLINE Rgba apply(const Rgba& old) const {
    return least({ceiling, ceiling, ceiling, ceiling},
                 {hn::MulAdd(old.r, destination_factor.r, source.r),
                  hn::MulAdd(old.g, destination_factor.g, source.g),
                  hn::MulAdd(old.b, destination_factor.b, source.b),
                  hn::MulAdd(old.a, destination_factor.a, source.a)});
  }

  Rgba source, destination_factor;
  Float ceiling;
};

/// The parts' colours start at those of part `first`.
void paint(std::span<const BlockPart> parts, const Colors& colors, std::size_t first, bool constant,
           BlendMode mode, Compositor::Accumulator& accumulator) {
  const Rgba background = splat_color(accumulator.background);
  const int pass_samples = accumulator.pass->grid.samples();
  int from = static_cast<int>(first) * kBlockPixels;
  for (const BlockPart& part : parts) {
    const bool fresh = accumulator.slots[part.block] < 0;
    if (fresh) {
      accumulator.slots[part.block] = static_cast<std::int16_t>(accumulator.count);
      accumulator.blocks[accumulator.count++] = static_cast<std::uint8_t>(part.block);
    }
    accumulator.painted[part.block] |= part.pixels;
    const std::size_t slot = accumulator.slots[part.block];
    for (int i = 0; i < kBlockPixels; i += kLanes, from += constant ? 0 : kLanes) {
      const Rgba color = load(colors, from);
      const BlendEquation blend(color, mode, accumulator.ceiling);
      const Mask in_part = mask_of(part.pixels >> i);
      const int to = static_cast<int>(slot % kPartsPerBatch) * kBlockPixels + i;
      for (int s = 0; s < accumulator.samples; ++s) {
        Colors& plane =
            accumulator.batches[s * Compositor::Accumulator::kBatches + slot / kPartsPerBatch];
        const Rgba old = fresh ? background : load(plane, to);
        if (part.samples == nullptr) {
          store(select(in_part, blend.apply(old), old), plane, to);
        } else if (accumulator.samples == pass_samples) {
          const IntMask seen = hn::TestBit(load(part.samples + i), splat_int(1 << s));
          store(select(hn::And(in_part, hn::RebindMask(kF32, seen)), blend.apply(old), old), plane,
                to);
        } else {
          // At the covered samples, the colour replaces the background in the pixel's sum.
          const Float weight = coverage_of(load(part.samples + i), pass_samples);
          const Float hides = mode == BlendMode::none ? splat(1) : color.a;
          const Rgba sum =
              add_scaled(color, weight, add_scaled(background, hn::Neg(weight * hides), old));
          store(select(in_part, sum, old), plane, to);
        }
      }
    }
  }
}

/// The MSAA resolve: leaves the mean of a batch's samples in the batch of sample 0.
void resolve(std::size_t batch, std::size_t blocks, Compositor::Accumulator& accumulator) {
  const Float weight = splat(1.0F / static_cast<float>(accumulator.samples));
  for (int i = 0; i < static_cast<int>(blocks) * kBlockPixels; i += kLanes) {
    Rgba sum = transparent();
    for (int s = 0; s < accumulator.samples; ++s)
      sum = add_scaled(load(accumulator.batches[s * Compositor::Accumulator::kBatches + batch], i),
                       weight, sum);
    store(sum, accumulator.batches[batch], i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

constexpr PerIsa<void(std::span<const BlockPart>, const Colors&, std::size_t, bool, BlendMode,
                      Compositor::Accumulator&)>
    kPaint = WEFT_PER_ISA(paint);
constexpr PerIsa<void(std::size_t, std::size_t, Compositor::Accumulator&)> kResolve =
    WEFT_PER_ISA(resolve);

}  // namespace

void Compositor::start_pass(const PassContext& pass, const ColorTarget& target) {
  target_ = &target;
  accumulator_.pass = &pass;
  accumulator_.background = target.background;
  accumulator_.ceiling = target.image.format.type == ComponentType::f32 ? HUGE_VALF : 1;
  pixels_.start_pass(pass, target);
}

void Compositor::start_tile(int tile, bool blending) {
  tile_ = tile;
  blending_ = blending;
  accumulator_.samples = blending || target_->backdrop ? accumulator_.pass->grid.samples() : 1;
  accumulator_.batches.resize(std::max<std::size_t>(
      accumulator_.batches.size(), Compositor::Accumulator::kBatches * accumulator_.samples));
  accumulator_.slots.fill(-1);
  accumulator_.painted.fill(0);
  accumulator_.count = 0;
  pixels_.start_tile();
}

void Compositor::paint(std::span<const BlockPart> parts, const ShadingPlan& plan,
                       const Colors& colors) {
  const bool constant = plan.constant();
  const bool hides_all = !blending_ && !plan.material->only_projected;
  std::array<std::uint8_t, kTileBlocks> blocks;
  std::size_t finished = 0;
  for (; hides_all && finished < parts.size() && parts[finished].whole(); ++finished) {
    blocks[finished] = static_cast<std::uint8_t>(parts[finished].block);
    accumulator_.painted[parts[finished].block] = kWholeBlock;
  }
  if (finished > 0) pixels_.set({blocks.data(), finished}, colors, constant);
  if (finished == parts.size()) return;

  if (target_->backdrop) start_on_backdrop(parts.subspan(finished));
  BlendMode mode = blend_mode(*plan.material);
  // Glass has what is behind it in its own colour, even where that is transparent.
  if (mode == BlendMode::none && (!plan.transmits || blends(*plan.material)))
    mode = BlendMode::over;
  kPaint[accumulator_.pass->isa](parts.subspan(finished), colors, constant ? 0 : finished, constant,
                                 mode, accumulator_);
}

void Compositor::find_backdrop(std::span<const std::uint8_t> blocks, Colors& colors) {
  std::array<glm::ivec2, kPartsPerBatch> origins;
  for (std::size_t i = 0; i < blocks.size(); ++i)
    origins[i] = accumulator_.pass->grid.tile_origin(tile_) + block_origin(blocks[i]);
  const ShadowedPixels shadowed = target_->backdrop({origins.data(), blocks.size()}, colors);
  for (std::size_t i = 0; i < blocks.size(); ++i) accumulator_.painted[blocks[i]] |= shadowed[i];
}

void Compositor::start_on_backdrop(std::span<const BlockPart> parts) {
  std::size_t first = accumulator_.count;
  for (const BlockPart& part : parts) {
    if (accumulator_.slots[part.block] >= 0) continue;
    accumulator_.slots[part.block] = static_cast<std::int16_t>(accumulator_.count);
    accumulator_.blocks[accumulator_.count++] = static_cast<std::uint8_t>(part.block);
  }
  Colors behind;
  for (const std::size_t end = accumulator_.count; first < end;) {
    const std::size_t slot = first % kPartsPerBatch;
    const std::size_t count = std::min(kPartsPerBatch - slot, end - first);
    find_backdrop({&accumulator_.blocks[first], count}, behind);
    for (int s = 0; s < accumulator_.samples; ++s) {
      Colors& plane = accumulator_.batches[s * Accumulator::kBatches + first / kPartsPerBatch];
      for (int c = 0; c < 4; ++c)
        std::copy_n(behind[c].begin(), count * kBlockPixels, &plane[c][slot * kBlockPixels]);
    }
    first += count;
  }
}

void Compositor::store() {
  const std::span<const std::uint8_t> blocks(accumulator_.blocks.data(), accumulator_.count);
  for (std::size_t first = 0; first < blocks.size(); first += kPartsPerBatch) {
    const std::size_t count = std::min(kPartsPerBatch, blocks.size() - first);
    const std::size_t batch = first / kPartsPerBatch;
    if (accumulator_.samples > 1) kResolve[accumulator_.pass->isa](batch, count, accumulator_);
    pixels_.set(blocks.subspan(first, count), accumulator_.batches[batch], false);
  }
  if (target_->backdrop && (!target_->draws_over || target_->shadowed)) {
    std::array<std::uint8_t, kTileBlocks> bare;
    Colors behind;
    for (std::size_t first = 0, end = pixels_.find_unset(bare); first < end;
         first += kPartsPerBatch) {
      const std::span some(&bare[first], std::min(kPartsPerBatch, end - first));
      find_backdrop(some, behind);
      pixels_.set(some, behind, false);
    }
  }
  target_->draws_over ? pixels_.store_masked(tile_, accumulator_.painted) : pixels_.store(tile_);
}

}  // namespace weft::detail
#endif
