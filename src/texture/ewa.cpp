// The elliptical weighted average (Heckbert, section 3.5), on a pyramid, with a pixel in each lane.
//
// The kernel is a circle on the screen, so an ellipse in the texture. It is read from the level
// where its minor axis is about one to two texels, and its eccentricity is limited, which bounds
// the cost. Every level gives nearly the same answer, so two are blended only close to where they
// change over.

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "texture/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/ewa.cpp"
#include <hwy/foreach_target.h>

#include "texture/footprint-inl.h"
#include "texture/levels-inl.h"
#include "texture/profile-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// A thinner ellipse is fattened, which blurs rather than aliases.
constexpr float kMaxEccentricity = 16;
/// The share of an octave over which one level gives way to the next.
constexpr float kChangeover = 0.125F;

/// How many octaves later than at a minor axis of one texel a level takes over. Later costs more,
/// but leaves less of the pyramid's own aliasing inside the pass band.
template <class Profile>
constexpr float kDelay = std::is_same_v<Profile, LanczosProfile> ? 0.5F : 0.0F;

struct Ellipses {
  Floats uu, uv, vv;
};

template <class Profile>
WEFT_INLINE void choose_ellipses(const Pyramid& pyramid, const Footprints& at, int count,
                                 Ellipses& ellipses, LevelChoice& levels) {
  // Once it is a few times the size of the texture, a larger ellipse has nothing more to average.
  // The second bound holds the cost down if the pyramid stops short.
  const float whole =
      2.0F * static_cast<float>(std::max(pyramid.size().width, pyramid.size().height));
  const float widest = std::ldexp(2.0F, static_cast<int>(pyramid.levels().size()));
  const float longest = std::min(whole, widest * kMaxEccentricity);
  for (int i = 0; i < count; i += kLanes) {
    Ellipse ellipse = Ellipse::of(at, i);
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

    const Float octave =
        hn::MulSub(rough_log2(ellipse.minor2), splat(0.5F), splat(kDelay<Profile>));
    const Float level = hn::Floor(octave);
    levels.set(i, level + hn::Max(hn::MulAdd(octave - level, splat(1 / kChangeover),
                                             splat(1 - 1 / kChangeover)),
                                  splat(0)));
  }
}

/// Walks the parallelogram that holds the ellipse: rows of one length, each centred on its chord.
template <class Profile, class Reader>
WEFT_INLINE Rgba weighted_average(const Reader& reader, Float u, Float v,
                                  const Variance& variance) {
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
  Rgba sum = transparent();
  Float total = splat(0);
  for (int j = 0; j < rows; ++j, row += splat(1)) {
    const Float center = hn::MulAdd(shear, row - y, x);
    const Float first = hn::Floor(center - half_width) + splat(1);
    const Float down = (row - y) * per_row;
    const Float down2 = down * down;
    Float across = (first - center) * per_column;
    reader.walk(reader.row(row), first, pairs, [&](const TexelPair& pair) HWY_ATTR {
      const Float next = across + per_column;
      const Float left = weight_at<Profile>(hn::MulAdd(across, across, down2));
      const Float right = weight_at<Profile>(hn::MulAdd(next, next, down2));
      across = next + per_column;
      sum = add_scaled(pair.left, left, add_scaled(pair.right, right, sum));
      total += left + right;
    });
  }
  return reader.finish(sum, splat(1) / total);
}

void ewa(const Pyramid& pyramid, const Sampling& sampling, const Footprints& at, int count,
         Colors& colors) {
  with_profile(sampling.kernel, [&]<class Profile>(Profile) HWY_ATTR {
    Ellipses ellipses;
    LevelChoice levels(pyramid);
    choose_ellipses<Profile>(pyramid, at, count, ellipses, levels);
    const auto sample = [&](const auto& reader, int i, Mask wanted) HWY_ATTR {
      // Lanes that want another level get a small circle, which costs the others nothing.
      const glm::vec2 scale = reader.footprint_scale;
      const Variance variance{
          select(wanted, load(&ellipses.uu[i]) * splat(scale.x * scale.x), splat(1)),
          select(wanted, load(&ellipses.uv[i]) * splat(scale.x * scale.y), splat(0)),
          select(wanted, load(&ellipses.vv[i]) * splat(scale.y * scale.y), splat(1))};
      return weighted_average<Profile>(reader, load(&at.u[i]), load(&at.v[i]), variance);
    };
    levels.blend(
        count, colors, [](const auto& /*reader*/, int /*i*/) {}, sample);
  });
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FilterKernel> filter_ewa = WEFT_PER_ISA(ewa);
}  // namespace weft::detail
#endif
