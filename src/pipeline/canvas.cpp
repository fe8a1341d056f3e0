#include "pipeline/canvas.h"

#include <algorithm>
#include <cstring>

#include "core/pixels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/canvas.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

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

void paint(std::span<const Patch> patches, const Colors& colors, Canvas::State& canvas) {
  const Rgba background = splat_color(canvas.frame->background);
  const int frame_samples = canvas.frame->grid.samples();
  int from = 0;
  for (const Patch& patch : patches) {
    const int row = patch.block / kBlocksAcross;
    const int column = patch.block % kBlocksAcross;
    const bool fresh = (canvas.painted[row] >> column & 1U) == 0;
    canvas.painted[row] |= 1U << column;
    for (int i = 0; i < kBlockPixels; i += kLanes, from += kLanes) {
      const Rgba color = load(colors, from);
      const Mask in_patch = mask_of(patch.pixels >> i);
      const int to = column * kBlockPixels + i;
      for (int s = 0; s < canvas.samples; ++s) {
        Colors& plane = canvas.rows[s * kBlocksAcross + row];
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

/// Leaves a row of blocks' final colours in the first sample's batch.
void resolve_row(int row, Canvas::State& canvas) {
  Colors& result = canvas.rows[row];
  const Float share = splat(1.0F / static_cast<float>(canvas.samples));
  for (int i = 0; i < kBatch; i += kLanes) {
    if ((canvas.painted[row] >> (i / kBlockPixels) & 1U) == 0) {
      store(splat_color(canvas.frame->background), result, i);
    } else if (canvas.samples > 1) {
      Rgba sum = transparent();
      for (int s = 0; s < canvas.samples; ++s) {
        sum = add_scaled(load(canvas.rows[s * kBlocksAcross + row], i), share, sum);
      }
      store(sum, result, i);
    }
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

static_assert(kBlocksAcross * kBlockPixels == kBatch);
constexpr std::size_t kMaxPixelBytes = 16;

/// Copies one row of pixels out of a row of blocks.
template <std::size_t PixelBytes>
void copy_row(const std::byte* blocks, int width, std::byte* to) {
  constexpr std::size_t kSpan = kBlockSide * PixelBytes;
  for (; width >= kBlockSide; width -= kBlockSide, blocks += kBlockSide * kSpan, to += kSpan) {
    std::memcpy(to, blocks, kSpan);
  }
  if (width > 0) std::memcpy(to, blocks, width * PixelBytes);
}

auto* row_copier(std::size_t pixel_bytes) {
  switch (pixel_bytes) {
    case 1: return copy_row<1>;
    case 2: return copy_row<2>;
    case 3: return copy_row<3>;
    case 4: return copy_row<4>;
    case 6: return copy_row<6>;
    case 8: return copy_row<8>;
    case 12: return copy_row<12>;
    default: return copy_row<kMaxPixelBytes>;
  }
}

constexpr PerIsa<void(std::span<const Patch>, const Colors&, Canvas::State&)> kPaint =
    WEFT_PER_ISA(paint);
constexpr PerIsa<void(int, Canvas::State&)> kResolveRow = WEFT_PER_ISA(resolve_row);

}  // namespace

void Canvas::start_frame(const FrameContext& frame) {
  state_.frame = &frame;
  Colors background;
  for (int channel = 0; channel < 4; ++channel) background[channel].fill(frame.background[channel]);
  background_row_.resize(kTileSide * frame.target.format.pixel_bytes());
  encode_pixels[frame.isa](background, kTileSide, frame.target.format, background_row_.data());
}

void Canvas::start_tile(bool blending) {
  state_.samples = blending ? state_.frame->grid.samples() : 1;
  state_.rows.resize(
      std::max<std::size_t>(state_.rows.size(), std::size_t{kBlocksAcross} * state_.samples));
  state_.painted.fill(0);
}

void Canvas::paint(std::span<const Patch> patches, const Colors& colors) {
  kPaint[state_.frame->isa](patches, colors, state_);
}

void Canvas::store(int tile) {
  const FrameContext& frame = *state_.frame;
  const ImageSpan& target = frame.target;
  const std::size_t pixel_bytes = target.format.pixel_bytes();
  const glm::ivec2 origin = frame.grid.tile_origin(tile);
  const int width = std::min(kTileSide, target.size.width - origin.x);
  const int height = std::min(kTileSide, target.size.height - origin.y);
  auto* const copy = row_copier(pixel_bytes);
  alignas(64) std::array<std::byte, kBatch * kMaxPixelBytes> encoded;
  for (int y = 0; y < height; ++y) {
    std::byte* to = target.row<std::byte>(origin.y + y) + origin.x * pixel_bytes;
    const int row = y / kBlockSide;
    if (state_.painted[row] == 0) {
      std::memcpy(to, background_row_.data(), width * pixel_bytes);
      continue;
    }
    if (y % kBlockSide == 0) {
      kResolveRow[frame.isa](row, state_);
      encode_pixels[frame.isa](state_.rows[row], kBatch, target.format, encoded.data());
    }
    copy(&encoded[y % kBlockSide * kBlockSide * pixel_bytes], width, to);
  }
}

}  // namespace weft::detail
#endif
