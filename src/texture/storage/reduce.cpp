// Halves an image: down the columns first, then along the rows.
//
// The filter is Catmull-Rom, as a box would let the octave above the new level's limit alias into
// it. At a ratio of 2 that equals a tent, after which each texel takes 3/32 of their difference
// from a darker neighbour. It is done in those two steps, and each such flow is limited so that no
// texel leaves the range of those that made it (flux-corrected transport). So nothing rings, and
// unlike clamping, no light is gained or lost.

#include "texture/storage/reduce.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#include "core/pixels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/storage/reduce.cpp"
#include <hwy/foreach_target.h>

#include "texture/storage/texels-inl.h"

#ifndef WEFT_TEXTURE_REDUCE_ONCE
#define WEFT_TEXTURE_REDUCE_ONCE
namespace weft::detail {
namespace {

constexpr float kSharpening = 3.0F / 32;
/// The tent of texel i covers the source texels from 2 i - 2 on. An even size has no use for the
/// first of them; with an odd one, the centres drift toward it.
constexpr int kTaps = 5;
/// A piece also needs the tent of the texel before it, and of the one after.
constexpr int kLead = 4;
constexpr int kExtraColumns = 7;
/// The work is cut into pieces whose source rows fit a batch.
constexpr int kPieceWidth = (kBatch - kExtraColumns) / 2 / kMaxLanes * kMaxLanes;
constexpr int kPieceHeight = 64;

/// The weight of each tap along one axis, for `count` texels from `start` on and one on either
/// side.
struct Taps {
  Taps(int from, int to, int start, int count) : first(from == 2 * to ? 1 : 0) {
    const double ratio = static_cast<double>(from) / to;
    for (std::vector<float>& tap : weights) tap.resize(count + 2 + kMaxLanes);
    for (int own = -1; own <= count; ++own) {
      const int i = std::clamp(start + own, -1, to);
      std::array<double, kTaps> raw{};
      double sum = 0;
      for (int k = 0; k < kTaps; ++k)
        sum += raw[k] = std::max(1 - std::abs((2 * i - 2 + k + 0.5) / ratio - (i + 0.5)), 0.0);
      for (int k = 0; k < kTaps; ++k) weights[k][own + 1] = static_cast<float>(raw[k] / sum);
    }
  }

  int first;
  std::array<std::vector<float>, kTaps> weights;
};

struct Job {
  const Level& source;
  const Level& level;
  std::byte* texels;
  const TextureOptions& options;
  DecodeKernel* decode;
};

struct LevelPiece {
  int x, y, width, height;
};

using CopyKernel = void(const Job&, int y);
using HalveKernel = void(const Job&, const Taps& across, const Taps& down, LevelPiece piece);

}  // namespace
}  // namespace weft::detail
#endif

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

std::size_t byte_offset(const Level& level, int x, int y) {
  return level.format.component_bytes() * (static_cast<std::size_t>(level.stride) * y +
                                           static_cast<std::size_t>(x) * level.format.channels);
}

/// Reads `count` texels that lie inside the level.
void read_run(const Job& job, int x, int y, int count, Colors& colors, int offset) {
  const Level& source = job.source;
  const std::byte* from = static_cast<const std::byte*>(source.texels) + byte_offset(source, x, y);
  if (!source.own) return job.decode(from, source.format, !source.has_alpha, count, colors, offset);
  alignas(64) std::array<std::byte, sizeof(float) * 4 * kLanes> tail{};
  const std::size_t texel_bytes = source.format.pixel_bytes();
  for (int i = 0; i < count; i += kLanes, from += texel_bytes * kLanes) {
    if (i + kLanes > count) {
      std::memcpy(tail.data(), from, texel_bytes * (count - i));
      from = tail.data();
    }
    Rgba color;
    if (source.format.type == ComponentType::f32) {
      hn::LoadInterleaved4(kF32, reinterpret_cast<const float*>(from), color.r, color.g, color.b,
                           color.a);
    } else if (source.packed()) {
      color = scaled(PackedTexels(source).unpack(load(reinterpret_cast<const std::int32_t*>(from))),
                     splat(1 / PackedTexels::kWhite));
    } else {
      Int rg;
      Int ba;
      hn::LoadInterleaved2(kI32, reinterpret_cast<const std::int32_t*>(from), rg, ba);
      color = scaled(from_halves(rg, ba), splat(1 / kFixedOne));
    }
    store(color, colors, offset + i);
  }
}

/// Reads `count` texels of any row from any column, wrapping as needed.
void read_row(const Job& job, int x, int y, int count, Colors& colors) {
  const Size size = job.source.size;
  y = wrap_index(y, size.height, job.options.wrap_v);
  for (int i = 0; i < count;) {
    const bool inside = x + i >= 0 && x + i < size.width;
    const int run = inside ? std::min(count - i, size.width - x - i) : 1;
    read_run(job, wrap_index(x + i, size.width, job.options.wrap_u), y, run, colors, i);
    i += run;
  }
}

/// Two channels as the halves of a word.
WEFT_INLINE Int pack_fixed(Float low, Float high) {
  const Float one = splat(kFixedOne);
  return (to_int(clamp(low, 0, 1) * one) & splat_int(0xFFFF)) |
         hn::ShiftLeft<16>(to_int(clamp(high, 0, 1) * one));
}

WEFT_INLINE Int packed(const Rgba& color, Encoding encoding) {
  const auto number = [&](Float light) WEFT_LAMBDA {
    light = clamp(light, 0, 1);
    return to_int((encoding == Encoding::srgb ? hn::Sqrt(light) : light) * splat(kPackedOne));
  };
  return hn::Or3(number(color.r), hn::ShiftLeft<10>(number(color.g)),
                 hn::ShiftLeft<20>(number(color.b)));
}

void write_row(const Job& job, int x, int y, int count, const Colors& colors) {
  const Level& level = job.level;
  const std::size_t texel_bytes = level.format.pixel_bytes();
  std::byte* to = job.texels + byte_offset(level, x, y);
  alignas(64) std::array<std::byte, sizeof(float) * 4 * kLanes> tail{};
  for (int i = 0; i < count; i += kLanes, to += texel_bytes * kLanes) {
    std::byte* whole = i + kLanes <= count ? to : tail.data();
    Rgba color = load(colors, i);
    if (!level.has_alpha) color.a = splat(1);
    if (level.format.type == ComponentType::f32) {
      hn::StoreInterleaved4(color.r, color.g, color.b, color.a, kF32,
                            reinterpret_cast<float*>(whole));
    } else if (level.packed()) {
      store(packed(color, level.format.encoding), reinterpret_cast<std::int32_t*>(whole));
    } else {
      hn::StoreInterleaved2(pack_fixed(color.r, color.g), pack_fixed(color.b, color.a), kI32,
                            reinterpret_cast<std::int32_t*>(whole));
    }
    if (whole != to) std::memcpy(to, whole, texel_bytes * (count - i));
  }
}

void copy_row(const Job& job, int y) {
  Colors colors;
  for (int x = 0; x < job.level.size.width; x += kBatch) {
    const int count = std::min(kBatch, job.level.size.width - x);
    read_run(job, x, y, count, colors, 0);
    write_row(job, x, y, count, colors);
  }
}

using TapLanes = std::array<Float, kTaps>;

/// A texel under the tent, and how far each of its two neighbours may move it.
struct Soft {
  Float value, up, down;

  static WEFT_INLINE Soft between(Float value, Float low, Float high) {
    return {value, (high - value) * splat(0.5F), (value - low) * splat(0.5F)};
  }
};

/// Leaves out the texels that are not finite. Where they are most of the tent, so is the result.
HWY_NOINLINE Soft soften_finite(const TapLanes& texels, const TapLanes& weights, int first) {
  Float sum = splat(0);
  Float total = splat(0);
  Float low = splat(HUGE_VALF);
  Float high = splat(-HUGE_VALF);
  for (int k = first; k < kTaps; ++k) {
    const Mask finite = hn::IsFinite(texels[k]);
    sum = hn::MulAdd(hn::IfThenElseZero(finite, texels[k]), weights[k], sum);
    total += hn::IfThenElseZero(finite, weights[k]);
    low = select(finite, hn::Min(low, texels[k]), low);
    high = select(finite, hn::Max(high, texels[k]), high);
  }
  const Mask known = total > splat(0.45F);
  const Soft soft = Soft::between(select(total > splat(0.9999F), sum, sum / total), low, high);
  return {select(known, soft.value, splat(NAN)), hn::IfThenElseZero(known, soft.up),
          hn::IfThenElseZero(known, soft.down)};
}

WEFT_INLINE Soft soften(const TapLanes& texels, const TapLanes& weights, int first) {
  Float low = first == 0 ? texels[0] : texels[1];
  Float high = low;
  Float sum = first == 0 ? texels[0] * weights[0] : splat(0);
  for (int k = 1; k < kTaps; ++k) {
    sum = hn::MulAdd(texels[k], weights[k], sum);
    low = hn::Min(low, texels[k]);
    high = hn::Max(high, texels[k]);
  }
  if (HWY_LIKELY(all(hn::IsFinite(sum)))) return Soft::between(sum, low, high);
  return soften_finite(TapLanes(texels), TapLanes(weights), first);
}

/// What one texel gives to the next.
WEFT_INLINE Float flow(const Soft& from, const Soft& to) {
  return clamp((to.value - from.value) * splat(kSharpening), hn::Neg(hn::Min(from.up, to.down)),
               hn::Min(from.down, to.up));
}

struct SoftRow {
  [[nodiscard]] WEFT_INLINE Soft at(int i) const {
    return {load(&value[i]), load(&up[i]), load(&down[i])};
  }
  WEFT_INLINE void set(int i, const Soft& soft) {
    store(soft.value, &value[i]);
    store(soft.up, &up[i]);
    store(soft.down, &down[i]);
  }

  Floats value, up, down;
  /// From the row above.
  Floats inflow;
};

/// Softens one channel of row y, which finishes the row above: that was `last`, and goes to `even`
/// and `odd` by its columns.
WEFT_INLINE void filter_down(const std::array<const float*, kTaps>& rows, const Taps& down, int y,
                             int count, SoftRow& last, Floats& even, Floats& odd) {
  TapLanes weights;
  for (int k = 0; k < kTaps; ++k) weights[k] = splat(down.weights[k][y + 1]);
  const auto finish = [&](int i) WEFT_LAMBDA {
    TapLanes texels;
    for (int k = 0; k < kTaps; ++k) texels[k] = load(rows[k] + i);
    const Soft above = last.at(i);
    const Soft here = soften(texels, weights, down.first);
    const Float outflow = flow(above, here);
    const Float finished = above.value + (load(&last.inflow[i]) - outflow);
    last.set(i, here);
    store(outflow, &last.inflow[i]);
    return finished;
  };
  for (int i = 0; i < count; i += 2 * kLanes) {
    const Float low = finish(i);
    const Float high = finish(i + kLanes);
    store(hn::ConcatEven(kF32, high, low), &even[i / 2]);
    store(hn::ConcatOdd(kF32, high, low), &odd[i / 2]);
  }
}

/// `soft` starts with the texel before x.
WEFT_INLINE void filter_across(const Floats& even, const Floats& odd, const Taps& across, int x,
                               int count, SoftRow& soft, Floats& result) {
  for (int i = 0; i < count + 2; i += kLanes) {
    TapLanes texels;
    TapLanes weights;
    for (int k = 0; k < kTaps; ++k) {
      texels[k] = load(&(k % 2 == 0 ? even : odd)[i + k / 2]);
      weights[k] = load(&across.weights[k][x + i]);
    }
    soft.set(i, soften(texels, weights, across.first));
  }
  for (int i = 0; i < count; i += kLanes) {
    const Soft here = soft.at(i + 1);
    store(here.value + (flow(soft.at(i), here) - flow(here, soft.at(i + 2))), &result[i]);
  }
}

void halve_piece(const Job& job, const Taps& across, const Taps& down, LevelPiece piece) {
  const int columns = 2 * piece.width + kExtraColumns;
  std::array<Colors, kTaps> ring{};
  std::array<SoftRow, 4> last{};
  SoftRow soft{};
  Floats even{};
  Floats odd{};
  Colors result{};
  int rows_read = down.first;
  // Turn j softens row j - 1 of the piece, and finishes row j - 2.
  for (int j = 0; j < piece.height + 2; ++j) {
    for (; rows_read < 2 * j + kTaps; ++rows_read) {
      read_row(job, 2 * piece.x - kLead, 2 * piece.y - kLead + rows_read, columns,
               ring[rows_read % kTaps]);
    }
    for (int channel = 0; channel < (job.level.has_alpha ? 4 : 3); ++channel) {
      std::array<const float*, kTaps> rows{};
      for (int k = 0; k < kTaps; ++k) rows[k] = ring[(2 * j + k) % kTaps][channel].data();
      filter_down(rows, down, piece.y + j - 1, columns, last[channel], even, odd);
      if (j >= 2) filter_across(even, odd, across, piece.x, piece.width, soft, result[channel]);
    }
    if (j >= 2) write_row(job, piece.x, piece.y + j - 2, piece.width, result);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

namespace {

void fill_aprons(const Job& job, int top) {
  const Level& level = job.level;
  const Size size = level.size;
  const auto bytes = static_cast<std::ptrdiff_t>(level.format.pixel_bytes());
  const std::ptrdiff_t row_bytes = bytes * level.stride / 4;
  for (int y = top; y < std::min(top + kPieceHeight, size.height); ++y) {
    std::byte* row = job.texels + row_bytes * y;
    const auto wrap = [&](int x) {
      std::memcpy(row + x * bytes, row + wrap_index(x, size.width, job.options.wrap_u) * bytes,
                  bytes);
    };
    wrap(-1);
    for (int x = size.width; x <= level.last_column(); ++x) wrap(x);
    for (const int outside : {-1, size.height}) {
      if (wrap_index(outside, size.height, job.options.wrap_v) == y)
        std::memcpy(job.texels + row_bytes * outside - bytes, row - bytes, row_bytes);
    }
  }
}

}  // namespace

void fill_level(const Level& source, const Level& level, std::byte* texels,
                const TextureOptions& options, const std::optional<HalvedWindow>& window,
                const Workers& workers) {
  const Job job{source, level, texels, options, decode_pixels[workers.isa()]};
  const Size size = level.size;
  const int bands = ceil_div(size.height, kPieceHeight);
  if (size == source.size) {
    CopyKernel* copy = PerIsa<CopyKernel> WEFT_PER_ISA(copy_row)[workers.isa()];
    workers.run(bands, [&](std::size_t band, int) {
      const int top = static_cast<int>(band) * kPieceHeight;
      for (int y = top; y < std::min(top + kPieceHeight, size.height); ++y) copy(job, y);
      fill_aprons(job, top);
    });
    return;
  }
  HalveKernel* halve = PerIsa<HalveKernel> WEFT_PER_ISA(halve_piece)[workers.isa()];
  const auto [from, to, first] = window.value_or(HalvedWindow{source.size, size, {0, 0}});
  const Taps across(from.width, to.width, first.x, size.width);
  const Taps down(from.height, to.height, first.y, size.height);
  workers.run(bands, [&](std::size_t band, int) {
    const int y = static_cast<int>(band) * kPieceHeight;
    for (int x = 0; x < size.width; x += kPieceWidth) {
      halve(job, across, down,
            {x, y, std::min(kPieceWidth, size.width - x), std::min(kPieceHeight, size.height - y)});
    }
    fill_aprons(job, y);
  });
}

}  // namespace weft::detail
#endif
