// The elliptical weighted average (Heckbert, section 3.5), on a pyramid, with a pixel in each lane.
//
// The kernel is a circle on the screen, so an ellipse in the texture. It is read from the level
// where its minor axis is about one to two texels, and its eccentricity is limited, which bounds
// the cost. Every level gives nearly the same answer, so two are blended only close to where they
// change over.
//
// A kernel's negative lobes would ring at edges, so its result is clamped to the range of the
// texels that have a positive weight. And no radial kernel gives back a texel that it is centred
// on, so as the footprint shrinks to one texel, the sharp ones give way to interpolation.

#include <algorithm>
#include <cmath>

#include "texture/filter/interpolate.h"
#include "texture/filter/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/filter/ewa.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"
#include "simd/lanes-inl.h"
#include "texture/filter/footprint-inl.h"
#include "texture/filter/levels-inl.h"
#include "texture/filter/profile-inl.h"
#include "texture/filter/weighted_sum-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

struct Ellipses {
  Floats uu, uv, vv;
  /// The share of each pixel that is interpolated instead.
  Floats interpolated;
};

template <class Profile>
WEFT_INLINE void choose_ellipses(const Pyramid& pyramid, Kernel kernel, const Footprints& at,
                                 int count, Ellipses& ellipses, LevelChoice& levels) {
  // Once it is a few times the size of the texture, a larger ellipse has nothing more to average.
  // The second bound holds the cost down if the pyramid stops short.
  const float whole =
      2.0F * static_cast<float>(std::max(pyramid.size().width, pyramid.size().height));
  const float widest = std::ldexp(2.0F, static_cast<int>(pyramid.levels().size()));
  const float longest = std::min(whole, widest * kMaxEccentricity);
  for (int i = 0; i < count; i += kLanes) {
    Ellipse ellipse = Ellipse::of(at, i);
    const Float interpolated = Profile::kUnified ? splat(0) : interpolated_share(ellipse.major2);
    store(interpolated, &ellipses.interpolated[i]);
    if (all(interpolated == splat(1))) {
      levels.set(i, splat(0));
      continue;
    }
    ellipse.reconstruct<Profile>();
    ellipse.major2 = clamp(ellipse.major2, 1, longest * longest);
    ellipse.minor2 =
        clamp(ellipse.minor2,
              hn::Max(ellipse.major2 * splat(1 / (kMaxEccentricity * kMaxEccentricity)), splat(1)),
              ellipse.major2);
    ellipse.minor2 = hn::Min(ellipse.minor2, splat(widest * widest));
    const Variance variance = ellipse.variance();
    store(variance.uu, &ellipses.uu[i]);
    store(variance.uv, &ellipses.uv[i]);
    store(variance.vv, &ellipses.vv[i]);
    levels.set(i, ewa_level(rough_log2(ellipse.minor2) * splat(0.5F), kernel));
  }
}

/// Walks the parallelogram that holds the ellipse: rows of one length, each centred on its chord.
template <class Profile, class Reader>
Rgba weighted_average(const Reader& reader, Float u, Float v, const Variance& variance,
                      int& reads) {
  const Float x = reader.across.nearby(u);
  const Float y = reader.down.nearby(v);
  const Float shear = variance.uv / variance.vv;
  const Float half_height = hn::Sqrt(variance.vv) * splat(Profile::kRadius);
  const Float half_width =
      hn::Sqrt(hn::Max(hn::NegMulAdd(shear, variance.uv, variance.uu), splat(0.5F))) *
      splat(Profile::kRadius);
  const Float per_row = splat(1) / half_height;
  const Float per_column = splat(1) / half_width;

  Float row = hn::Floor(y - half_height) + splat(1);
  // The small amount keeps rounding from adding texels that have no weight.
  const int rows = static_cast<int>(highest(hn::Ceil(y + half_height - row - splat(0.01F))));
  const int pairs = static_cast<int>(highest(hn::Ceil(half_width - splat(0.01F))));
  reads += 2 * pairs * rows * kLanes;
  WeightedSum<!Profile::kUnified, typename Reader::Storage> sum(reader);
  const ScaledProfile<Profile> profile(sum.scale(per_column, per_row));
  const Float last_row = row + splat(static_cast<float>(rows - 1));
  const Float lean = hn::Abs(shear) * hn::Max(y - row, last_row - y);
  const bool inside =
      reader.holds(x - half_width - lean,
                   x - half_width + lean + splat(static_cast<float>(2 * pairs + 1)), row, last_row);
  const std::ptrdiff_t ahead = 2 * (std::ptrdiff_t{reader.stride()} + std::ptrdiff_t{2} * pairs);
  Int row_start = reader.row(row);
  for (int j = 0; j < rows; ++j, row += splat(1), row_start += splat_int(reader.stride())) {
    const Float center = hn::MulAdd(shear, row - y, x);
    Float first = hn::Floor(center - half_width) + splat(1);
    const Float down = (row - y) * per_row;
    RowWeights<Profile> weights{(first - center) * per_column, hn::NegMulAdd(down, down, splat(1)),
                                per_column, profile};
    Places places;
    if (HWY_LIKELY(inside)) {
      reader.place_run(row_start, first, places);
      // The row after next mostly comes from the second-level cache, which stalls each first load.
      for (const int lane : {0, kLanes / 2 - 1, kLanes / 2, kLanes - 1})
        __builtin_prefetch(reader.texels().address(places.offsets[lane] + ahead));
    } else if (!reader.locate_run(reader.row(row), first, pairs, places)) {
      for (int k = 0; k < pairs; ++k, first += splat(2))
        sum.add_pair(reader.wrapped_pair(reader.row(row), first), weights);
      continue;
    }
    sum.add_run(places, pairs, weights);
  }
  return sum.average();
}

int ewa(const Pyramid& pyramid, const Sampling& sampling, const Footprints& at, int count,
        Colors& colors) {
  int reads = 0;
  with_profile(sampling.kernel, [&]<class Profile>(Profile) HWY_ATTR {
    Ellipses ellipses;
    LevelChoice levels(pyramid);
    choose_ellipses<Profile>(pyramid, sampling.kernel, at, count, ellipses, levels);
    const auto sample = [&](const auto& reader, int i, Mask wanted) HWY_ATTR {
      wanted = hn::And(wanted, load(&ellipses.interpolated[i]) < splat(1));
      if (!any(wanted)) return transparent();
      // Lanes that want another level get a small circle, which costs the others nothing.
      const glm::vec2 scale = reader.footprint_scale;
      const Variance variance{
          select(wanted, load(&ellipses.uu[i]) * splat(scale.x * scale.x), splat(1)),
          select(wanted, load(&ellipses.uv[i]) * splat(scale.x * scale.y), splat(0)),
          select(wanted, load(&ellipses.vv[i]) * splat(scale.y * scale.y), splat(1))};
      return weighted_average<Profile>(reader, load(&at.u[i]), load(&at.v[i]), variance, reads);
    };
    levels.blend(count, colors, sample);
    if (!Profile::kUnified)
      reads += mix_in_interpolated[kOwnIsa](pyramid, sampling.kernel, at, ellipses.interpolated,
                                            count, colors);
  });
  return reads;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FilterKernel> filter_ewa = WEFT_PER_ISA(ewa);
}  // namespace weft::detail
#endif
