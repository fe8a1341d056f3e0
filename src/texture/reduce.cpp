// Halves an image with a separable filter: down the columns first, then along the rows.

#include "texture/reduce.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#include "core/pixels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/reduce.cpp"
#include <hwy/foreach_target.h>

#include "core/color-inl.h"

#ifndef WEFT_TEXTURE_REDUCE_ONCE
#define WEFT_TEXTURE_REDUCE_ONCE
namespace weft::detail {
namespace {

/// The filter reaches this far each way, in texels of the smaller level.
constexpr int kRadius = 2;
/// Texel i is made from the source texels 2 i - kLead onward. An even size has no use for the first
/// of them; with an odd one, the centres drift toward it.
constexpr int kLead = 2 * kRadius;
constexpr int kTaps = 4 * kRadius + 1;
/// The work is cut into pieces whose source rows fit a batch.
constexpr int kPieceWidth = (kBatch - kTaps) / 2 / kMaxLanes * kMaxLanes;
constexpr int kPieceHeight = 64;

/// Catmull-Rom. A box would let the octave above the new level's limit alias into it.
double reduction_filter(double x) {
  x = std::abs(x);
  if (x < 1) return (1.5 * x - 2.5) * x * x + 1;
  return x < 2 ? ((-0.5 * x + 2.5) * x - 4) * x + 2 : 0;
}

/// The weight of each tap for each texel along one axis.
struct Taps {
  Taps(int from, int to) : first(from == 2 * to ? 1 : 0) {
    const double ratio = static_cast<double>(from) / to;
    for (std::vector<float>& tap : weights) tap.resize(to + kMaxLanes);
    std::array<double, kTaps> raw{};
    double sum = 0;
    for (int i = 0; i < to; ++i) {
      if (i == 0 || first == 0) {
        sum = 0;
        for (int k = 0; k < kTaps; ++k) {
          sum += raw[k] = reduction_filter((2 * i - kLead + k + 0.5) / ratio - (i + 0.5));
        }
      }
      for (int k = 0; k < kTaps; ++k) weights[k][i] = static_cast<float>(raw[k] / sum);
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

struct Piece {
  int x, y, width, height;
};

using CopyKernel = void(const Job&, int y);
using HalveKernel = void(const Job&, const Taps& across, const Taps& down, Piece piece);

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

/// Two channels as the halves of a word. The range keeps the difference of two texels in 16 bits.
WEFT_INLINE Int pack_fixed(Float low, Float high) {
  const Float one = splat(kFixedOne);
  return (to_int(clamp(low, -0.5F, 1.5F) * one) & splat_int(0xFFFF)) |
         hn::ShiftLeft<16>(to_int(clamp(high, -0.5F, 1.5F) * one));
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

/// Filters one channel down the columns, and parts the even ones from the odd.
WEFT_INLINE void filter_down(const std::array<const float*, kTaps>& rows, const Taps& down, int y,
                             int count, Floats& even, Floats& odd) {
  std::array<Float, kTaps> weights;
  for (int k = 0; k < kTaps; ++k) weights[k] = splat(down.weights[k][y]);
  for (int i = 0; i < count; i += 2 * kLanes) {
    Float low = splat(0);
    Float high = splat(0);
    for (int k = 0; k < kTaps; ++k) {
      if (k == 0 && down.first == 1) continue;
      low = hn::MulAdd(load(rows[k] + i), weights[k], low);
      high = hn::MulAdd(load(rows[k] + i + kLanes), weights[k], high);
    }
    store(hn::ConcatEven(kF32, high, low), &even[i / 2]);
    store(hn::ConcatOdd(kF32, high, low), &odd[i / 2]);
  }
}

WEFT_INLINE void filter_across(const Floats& even, const Floats& odd, const Taps& across, int x,
                               int count, Floats& result) {
  for (int i = 0; i < count; i += kLanes) {
    Float sum = splat(0);
    for (int k = 0; k < kTaps; ++k) {
      if (k == 0 && across.first == 1) continue;
      const Floats& columns = k % 2 == 0 ? even : odd;
      sum = hn::MulAdd(load(&columns[i + k / 2]), load(&across.weights[k][x + i]), sum);
    }
    store(sum, &result[i]);
  }
}

void halve_piece(const Job& job, const Taps& across, const Taps& down, Piece piece) {
  const int columns = 2 * piece.width + kTaps - 2;
  std::array<Colors, kTaps> ring{};
  Floats even{};
  Floats odd{};
  Colors result{};
  int rows_read = down.first;
  for (int j = 0; j < piece.height; ++j) {
    for (; rows_read < 2 * j + kTaps; ++rows_read) {
      read_row(job, 2 * piece.x - kLead, 2 * piece.y - kLead + rows_read, columns,
               ring[rows_read % kTaps]);
    }
    for (int channel = 0; channel < (job.level.has_alpha ? 4 : 3); ++channel) {
      std::array<const float*, kTaps> rows{};
      for (int k = 0; k < kTaps; ++k) rows[k] = ring[(2 * j + k) % kTaps][channel].data();
      filter_down(rows, down, piece.y + j, columns, even, odd);
      filter_across(even, odd, across, piece.x, piece.width, result[channel]);
    }
    write_row(job, piece.x, piece.y + j, piece.width, result);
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
                const TextureOptions& options, const Workers& workers) {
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
  const Taps across(source.size.width, size.width);
  const Taps down(source.size.height, size.height);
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
