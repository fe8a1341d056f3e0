// Forward splatting (Chen, Dachille and Kaufman, section 4.2).
//
// The source is read along parallel-preserving scanlines, so a texel's place and footprint in the
// output follow from its line's one division. It is added to the pixels around it, by their
// distance in the output. A circle there is a conic in the source, so the footprint is the true one
// and not an ellipse fitted to it. Each sum is then divided by its weights.
//
// Threads own tiles of the output, so only the texels at the rim of one are read twice.

#include <algorithm>
#include <vector>

#include "warp/methods.h"
#include "warp/source_lines.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "warp/splat.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"
#include "texture/filter/profile-inl.h"
#include "warp/splat_shape-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Each 128-bit block of a vector is one output pixel: red, green, blue and weight.
constexpr int kColumns = kLanes / 4;

/// The widest circle takes two blocks of four rows, and may start just below the tile.
constexpr int kSpareRows = 8;

/// A run of texels, as they fall on the tile.
struct Splats {
  /// The first pixel of each one's box, from the tile's corner, and the box's size.
  PerPixel<std::int32_t> left, top, width, height;
  /// From the splat's centre to that pixel.
  Floats dx, dy;
  /// Its ellipse is a dx^2 + b dx dy + c dy^2 = 1. Circles leave these, and the box's size, unset.
  Floats a, b, c;
  /// Four floats each, weighted by the output area that the texel stands for. The second has alpha
  /// in place of red.
  alignas(64) std::array<float, 4 * (kBatch + kMaxLanes)> color, alpha;
};

class Accumulator {
 public:
  Accumulator(const Tile& tile, bool has_alpha, std::vector<float>& memory)
      : tile_(tile),
        stride_(4 * (tile.width() + kMaxLanes)),
        plane_(has_alpha ? stride_ * (tile.height() + kSpareRows) : 0) {
    memory.assign(plane_ + stride_ * (tile.height() + kSpareRows), 0);
    sums_ = memory.data();
  }

  [[nodiscard]] bool has_alpha() const { return plane_ != 0; }

  template <class Profile>
  WEFT_INLINE void add_ellipses(const Splats& splats, int count) const {
    for (int start = 0; start < kApart; ++start) {
      for (int i = start; i < count; i += kApart) {
        for (int y = 0; y < splats.height[i]; y += 4) {
          const Float dy = block_y(y) + splat(splats.dy[i]);
          for (int x = 0; x < splats.width[i]; x += kColumns) {
            const Float dx = block_x(x) + splat(splats.dx[i]);
            add_block(weight_at<Profile>(dot(dot(splat(splats.a[i]), dx, splat(splats.b[i]), dy),
                                             dx, splat(splats.c[i]) * dy, dy)),
                      splats, i, x, y);
          }
        }
      }
    }
  }

  /// All circles take the same blocks, so several are weighed before any is added. That keeps the
  /// sums from waiting on the kernel's long chain of multiplications.
  template <class Profile>
  WEFT_INLINE void add_circles(const Splats& splats, int count) const {
    constexpr int kDiameter = static_cast<int>(2 * Profile::kRadius);
    constexpr int kAcross = (kDiameter + kColumns - 1) / kColumns;
    constexpr int kBlocks = kAcross * ((kDiameter + 3) / 4);
    const ScaledProfile<Profile> profile(splat(1));
    const Float scale = splat(1 / Profile::kRadius);
    alignas(64) std::array<float, std::size_t{kBatch} / kApart * kBlocks * kLanes> weights;
    for (int start = 0; start < kApart; ++start) {
      float* next = weights.data();
      for (int i = start; i < count; i += kApart) {
        for (int k = 0; k < kBlocks; ++k, next += kLanes) {
          const Float dx =
              hn::MulAdd(splat(splats.dx[i]), scale, block_x(k % kAcross * kColumns) * scale);
          const Float dy = hn::MulAdd(splat(splats.dy[i]), scale, block_y(k / kAcross * 4) * scale);
          store(profile.at(hn::NegMulAdd(dx, dx, hn::NegMulAdd(dy, dy, splat(1))), splat(0)), next);
        }
      }
      next = weights.data();
      for (int i = start; i < count; i += kApart) {
        for (int k = 0; k < kBlocks; ++k, next += kLanes)
          add_block(load(next), splats, i, k % kAcross * kColumns, k / kAcross * 4);
      }
    }
  }

  WEFT_INLINE void resolve(int row, Colors& colors) const {
    for (int i = 0; i < tile_.width(); i += kLanes) {
      const float* sums = sums_ + row * stride_ + 4 * i;
      Rgba color;
      hn::LoadInterleaved4(kF32, sums, color.r, color.g, color.b, color.a);
      const Float weight = color.a;
      Rgba unused;
      if (has_alpha())
        hn::LoadInterleaved4(kF32, sums + plane_, color.a, unused.g, unused.b, unused.a);
      color = scaled(color, hn::IfThenElseZero(weight > splat(1e-12F), splat(1) / weight));
      if (!has_alpha()) color.a = splat(1);
      store(color, colors, i);
    }
  }

 private:
  /// Neighbours overlap, and a load that straddles two recent stores must wait for both to reach
  /// the cache. So splats are added in steps of this many.
  static constexpr int kApart = 16;

  /// A vector of weights is a block of kColumns x 4 pixels. These are its lanes' places, if it
  /// starts at `first`.
  static WEFT_INLINE Float block_x(int first) {
    return hn::Floor(hn::Iota(kF32, 0) * splat(0.25F)) + splat(static_cast<float>(first));
  }
  static WEFT_INLINE Float block_y(int first) {
    return hn::NegMulAdd(block_x(0), splat(4), hn::Iota(kF32, 0)) +
           splat(static_cast<float>(first));
  }

  /// At (x, y) in the box of splat i. What a block holds beyond the box has no weight, or is in the
  /// padding.
  WEFT_INLINE void add_block(Float weights, const Splats& splats, int i, int x, int y) const {
    float* const to = sums_ + splats.top[i] * stride_ + 4 * splats.left[i] + (y * stride_ + 4 * x);
    add_rows(weights, &splats.color[4 * i], to);
    if (has_alpha()) add_rows(weights, &splats.alpha[4 * i], to + plane_);
  }

  /// Lane k of each column has the weight for row k.
  WEFT_INLINE void add_rows(Float weights, const float* values, float* to) const {
    const Float value = hn::LoadDup128(kF32, values);
    const std::array rows{hn::Broadcast<0>(weights), hn::Broadcast<1>(weights),
                          hn::Broadcast<2>(weights), hn::Broadcast<3>(weights)};
    for (int k = 0; k < 4; ++k, to += stride_) store(hn::MulAdd(value, rows[k], load(to)), to);
  }

  const Tile& tile_;
  int stride_;
  int plane_;
  float* sums_;
};

/// How many of SourceLines::Projection::to_next_line each texel is from its line. The template's
/// offset e would be it, if w did not grow by g e on the way: e / (1 + g e). |g e| is at most 1/2,
/// and far less but within a few lines of the horizon, so a short series serves.
WEFT_INLINE Float template_correction(const SourceLines::Projection& run, int i) {
  const Float offset = load(run.offsets + i);
  return offset * polynomial(offset * splat(run.w_growth), 1.0F, -1.0F, 1.0F);
}

template <class Profile, bool Circles>
WEFT_INLINE void place(const SourceLines::Projection& run, const Tile& tile, const Colors& colors,
                       bool has_alpha, int count, Splats& splats) {
  for (int i = 0; i < count; i += kLanes) {
    const Float texel = hn::Iota(kF32, static_cast<float>(i));
    Float x = ramp_at(run.position, 0, texel);
    Float y = ramp_at(run.position, 1, texel);
    if (run.offsets != nullptr) {
      const Float correction = template_correction(run, i);
      x = hn::MulAdd(correction, ramp_at(run.to_next_line, 0, texel), x);
      y = hn::MulAdd(correction, ramp_at(run.to_next_line, 1, texel), y);
    }

    SplatShape shape{splat(1), splat(0), splat(1), splat(1), splat(1), splat(run.area)};
    if constexpr (!Circles) {
      shape = SplatShape::of(run, texel, Profile::kUnified);
      const Float scale = splat(1 / (Profile::kRadius * Profile::kRadius));
      store(shape.a * scale, &splats.a[i]);
      store(shape.b * scale, &splats.b[i]);
      store(shape.c * scale, &splats.c[i]);
    }

    const auto box = [&](Float center, Float unit_reach, int size, std::int32_t* first,
                         std::int32_t* length, float* offset) WEFT_LAMBDA {
      const Float reach = unit_reach * splat(Profile::kRadius - 0.001F);
      const Float low = clamp(hn::Ceil(center - reach), 0, static_cast<float>(size));
      const Float end = clamp(hn::Floor(center + reach) + splat(1), 0, static_cast<float>(size));
      store(to_int(low), first);
      store(low - center, offset);
      if (!Circles) store(to_int(end - low), length);
    };
    box(x, shape.reach_x, tile.width(), &splats.left[i], &splats.width[i], &splats.dx[i]);
    box(y, shape.reach_y, tile.height(), &splats.top[i], &splats.height[i], &splats.dy[i]);

    const Rgba color = scaled(load(colors, i), shape.weight);
    hn::StoreInterleaved4(color.r, color.g, color.b, shape.weight, kF32, &splats.color[4 * i]);
    if (has_alpha)
      hn::StoreInterleaved4(color.a, color.a, color.a, color.a, kF32, &splats.alpha[4 * i]);
  }
}

/// The sums are a copy, so that the compiler knows that no store changes where they are.
template <class Profile>
void splat_run(const SourceLines::Projection& run, const Tile& tile, const Colors& colors,
               int count, const Accumulator sums) {
  Splats splats;
  if (!Profile::kUnified && only_shrinks(run, count)) {
    place<Profile, true>(run, tile, colors, sums.has_alpha(), count, splats);
    sums.add_circles<Profile>(splats, count);
  } else {
    place<Profile, false>(run, tile, colors, sums.has_alpha(), count, splats);
    sums.add_ellipses<Profile>(splats, count);
  }
}

void splat_tile(const WarpJob& job, const Homography& homography, const SourceLines& lines,
                const Tile& tile, std::vector<float>& memory) {
  const Accumulator sums(tile, job.source.format.has_alpha(), memory);
  Colors colors{};
  with_profile(job.sampling.kernel, [&]<class Profile>(Profile) HWY_ATTR {
    lines.for_each_run(tile, [&](const SourceLines::Run& run) {
      lines.read(run, colors);
      count_texel_reads(job.workers.work(), run.count);
      splat_run<Profile>(lines.project(run, tile.first), tile, colors, run.count, sums);
    });
  });

  Floats coverage;
  for (int row = 0; row < tile.height(); ++row) {
    const glm::ivec2 start = tile.first + glm::ivec2(0, row);
    sums.resolve(row, colors);
    homography.cover({start, {1, 0}, tile.width()}, false, job.workers.isa(), coverage);
    job.output.composite(&coverage, tile.width(), colors);
    job.output.write(colors, tile.width(), start);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

void warp_splat(const WarpJob& job, const Homography& homography) {
  auto* const splat = PerIsa<void(const WarpJob&, const Homography&, const SourceLines&,
                                  const Tile&, std::vector<float>&)>
      WEFT_PER_ISA(splat_tile)[job.workers.isa()];
  const SourceLines lines(job, homography);
  std::vector<std::vector<float>> sums(job.workers.count());
  for_each_tile(job.output.size(), {kBatch, 128}, job.workers, [&](const Tile& tile, int worker) {
    splat(job, homography, lines, tile, sums[worker]);
  });
}

}  // namespace weft::detail
#endif
