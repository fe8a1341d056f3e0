// Forward splatting (Chen, Dachille and Kaufman, section 4.2).
//
// Each source pixel is mapped to the output and added to the pixels around it, by their distance in
// the output. A circle there is a conic in the source, so the footprint is the true one and not an
// ellipse fitted to it. Each sum is then divided by its weights. Where the source is magnified, the
// circle grows to the ellipse of a source pixel, so that no hole opens.
//
// Threads own tiles of the output, so only the source pixels at the rim of one are read twice.

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/gtc/matrix_access.hpp>
#include <vector>

#include "warp/methods.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "warp/splat.cpp"
#include <hwy/foreach_target.h>

#include "core/color-inl.h"
#include "texture/footprint-inl.h"
#include "texture/profile-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// The source goes on this many pixels past its edges, so that weights never run out at the
/// outline.
constexpr int kSourceMargin = 2;

/// Each 128-bit block of a vector is one output pixel: red, green, blue and weight.
constexpr int kColumns = kLanes / 4;

/// Up to a batch of source pixels, as they fall on the tile.
struct Splats {
  /// The first pixel of each one's box, from the tile's corner, and the box's size.
  PerPixel<std::int32_t> left, top, width, height;
  /// From the splat's centre to that pixel.
  Floats dx, dy;
  /// Its ellipse is a dx^2 + b dx dy + c dy^2 = 1.
  Floats a, b, c;
  /// Four floats each, weighted by the output area that the pixel stands for. The second has alpha
  /// in place of red.
  alignas(64) std::array<float, 4 * (kBatch + kMaxLanes)> color, alpha;
};

class Accumulator {
 public:
  Accumulator(const Tile& tile, bool has_alpha, std::vector<float>& memory)
      : tile_(tile),
        stride_(4 * (tile.width() + kMaxLanes)),
        plane_(has_alpha ? stride_ * (tile.height() + 3) : 0) {
    memory.assign(plane_ + stride_ * (tile.height() + 3), 0);
    sums_ = memory.data();
  }

  template <class Profile>
  WEFT_INLINE void add(const Splats& splats, int count) {
    const Float lane_x = hn::Floor(hn::Iota(kF32, 0) * splat(0.25F));
    const Float lane_y = hn::NegMulAdd(lane_x, splat(4), hn::Iota(kF32, 0));
    for (int i = 0; i < count; ++i) {
      float* const corner = sums_ + splats.top[i] * stride_ + 4 * splats.left[i];
      for (int y = 0; y < splats.height[i]; y += 4) {
        const Float dy = lane_y + splat(splats.dy[i] + static_cast<float>(y));
        for (int x = 0; x < splats.width[i]; x += kColumns) {
          const Float dx = lane_x + splat(splats.dx[i] + static_cast<float>(x));
          const Float weights =
              weight_at<Profile>(dot(dot(splat(splats.a[i]), dx, splat(splats.b[i]), dy), dx,
                                     splat(splats.c[i]) * dy, dy));
          add_rows(weights, &splats.color[4 * i], corner + y * stride_ + 4 * x);
          if (plane_ != 0)
            add_rows(weights, &splats.alpha[4 * i], corner + plane_ + y * stride_ + 4 * x);
        }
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
      if (plane_ != 0)
        hn::LoadInterleaved4(kF32, sums + plane_, color.a, unused.g, unused.b, unused.a);
      color = scaled(color, hn::IfThenElseZero(weight > splat(1e-12F), splat(1) / weight));
      if (plane_ == 0) color.a = splat(1);
      store(color, colors, i);
    }
  }

 private:
  /// Lane k of each block has the weight for row k.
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

/// Maps a run of source pixels that starts at `texel`.
template <class Profile>
WEFT_INLINE void project(const glm::dmat3& to_tile, const Tile& tile, glm::dvec2 texel,
                         const Colors& colors, int count, Splats& splats) {
  const glm::vec3 start = to_tile * glm::dvec3(texel, 1);
  const glm::vec3 per_u = to_tile[0];
  const glm::vec3 per_v = to_tile[1];
  for (int i = 0; i < count; i += kLanes) {
    const Float k = hn::Iota(kF32, static_cast<float>(i));
    const Float w = hn::MulAdd(k, splat(per_u.z), splat(start.z));
    const Float inverse_w = splat(1) / w;
    const Float x = hn::MulAdd(k, splat(per_u.x), splat(start.x)) * inverse_w;
    const Float y = hn::MulAdd(k, splat(per_u.y), splat(start.y)) * inverse_w;
    const auto slope = [&](Float at, float numerator, float denominator) HWY_ATTR {
      return hn::NegMulAdd(at, splat(denominator), splat(numerator)) * inverse_w;
    };
    Ellipse ellipse = Ellipse::of(slope(x, per_u.x, per_u.z), slope(y, per_u.y, per_u.z),
                                  slope(x, per_v.x, per_v.z), slope(y, per_v.y, per_v.z));
    const Float area2 = ellipse.major2 * ellipse.minor2;
    ellipse.reconstruct<Profile>();
    const Variance variance = ellipse.variance();
    const Float inverse_determinant = splat(1) / (ellipse.major2 * ellipse.minor2);
    const Float scale = inverse_determinant * splat(1 / (Profile::kRadius * Profile::kRadius));
    store(variance.vv * scale, &splats.a[i]);
    store(variance.uv * scale * splat(-2), &splats.b[i]);
    store(variance.uu * scale, &splats.c[i]);

    const auto box = [&](Float center, Float variance_along, int size, std::int32_t* first,
                         std::int32_t* length, float* offset) HWY_ATTR {
      const Float reach = hn::Sqrt(variance_along) * splat(Profile::kRadius - 0.001F);
      const Float low = clamp(hn::Ceil(center - reach), 0, static_cast<float>(size));
      const Float end = clamp(hn::Floor(center + reach) + splat(1), 0, static_cast<float>(size));
      store(to_int(low), first);
      store(to_int(hn::IfThenElseZero(w > splat(0), end - low)), length);
      store(low - center, offset);
    };
    box(x, variance.uu, tile.width(), &splats.left[i], &splats.width[i], &splats.dx[i]);
    box(y, variance.vv, tile.height(), &splats.top[i], &splats.height[i], &splats.dy[i]);

    const Float weight = hn::Sqrt(area2 * inverse_determinant);
    const Rgba color = scaled(load(colors, i), weight);
    hn::StoreInterleaved4(color.r, color.g, color.b, weight, kF32, &splats.color[4 * i]);
    hn::StoreInterleaved4(color.a, color.a, color.a, color.a, kF32, &splats.alpha[4 * i]);
  }
}

/// Reads `count` pixels from column x of row y, either of which may be in the apron.
void read_run(const WarpJob& job, int x, int y, int count, Colors& colors) {
  const ImageView& source = job.source;
  const std::uint8_t* row = source.row(std::clamp(y, 0, source.size.height - 1));
  for (int i = 0; i < count;) {
    const int column = std::clamp(x + i, 0, source.size.width - 1);
    const int run = column == x + i ? std::min(count - i, source.size.width - column) : 1;
    decode_pixels[job.workers.isa()](row + column * source.format.pixel_bytes(), source.format,
                                     false, run, colors, i);
    i += run;
  }
}

/// The lines in the source inside which a pixel can reach the tile.
std::array<glm::dvec3, 4> catchment(const glm::dmat3& to_tile, const Tile& tile, double radius) {
  const glm::dvec3 x = glm::row(to_tile, 0);
  const glm::dvec3 y = glm::row(to_tile, 1);
  const glm::dvec3 w = glm::row(to_tile, 2);
  std::array sides{x + w * radius, w * (tile.width() - 1 + radius) - x, y + w * radius,
                   w * (tile.height() - 1 + radius) - y};
  for (glm::dvec3& side : sides) side.z += radius * std::hypot(side.x, side.y);
  return sides;
}

void splat_tile(const WarpJob& job, const Homography& homography, const Tile& tile,
                std::vector<float>& memory) {
  const Size source = job.source.size;
  const glm::dmat3 to_tile =
      Projective(Affine::translation(-tile.first)).matrix * homography.to_output();
  Accumulator sums(tile, job.source.format.has_alpha(), memory);
  Colors colors{};
  Splats splats;
  with_profile(job.sampling.kernel, [&]<class Profile>(Profile) HWY_ATTR {
    const std::array<glm::dvec3, 4> sides = catchment(to_tile, tile, Profile::kRadius);
    for (int y = -kSourceMargin; y < source.height + kSourceMargin; ++y) {
      double first = -kSourceMargin;
      double last = source.width + kSourceMargin - 1;
      for (const glm::dvec3& side : sides) {
        const double at_zero = glm::dot(side, {0.5, y + 0.5, 1});
        if (side.x > 0) first = std::max(first, std::ceil(-at_zero / side.x));
        if (side.x < 0) last = std::min(last, std::floor(-at_zero / side.x));
        if (side.x == 0 && at_zero < 0) last = -HUGE_VAL;
      }
      if (!(first <= last)) continue;
      for (int x = static_cast<int>(first); x <= last; x += kBatch) {
        const int count = std::min(kBatch, static_cast<int>(last) + 1 - x);
        read_run(job, x, y, count, colors);
        project<Profile>(to_tile, tile, {x + 0.5, y + 0.5}, colors, count, splats);
        sums.add<Profile>(splats, count);
        count_divisions(job.workers.work(), count);
        count_texel_reads(job.workers.work(), count);
      }
    }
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
  auto* const splat =
      PerIsa<void(const WarpJob&, const Homography&, const Tile&, std::vector<float>&)>
          WEFT_PER_ISA(splat_tile)[job.workers.isa()];
  std::vector<std::vector<float>> sums(job.workers.count());
  for_each_tile(job.output.size(), {kBatch, 128}, job.workers,
                [&](const Tile& tile, int worker) { splat(job, homography, tile, sums[worker]); });
}

}  // namespace weft::detail
#endif
