// What the sharp EWA kernels become where the texture is not shrunk: separable interpolation.

#include "texture/interpolate.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/interpolate.cpp"
#include <hwy/foreach_target.h>

#include "texture/catmull_rom-inl.h"
#include "texture/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// The weights of the texels from -2 to 3, by the cubic spline through those six, which is close to
/// Lanczos's.
WEFT_INLINE std::array<Float, 6> spline36(Float f) {
  const Float g = splat(1) - f;
  const Float both = f * g;
  const auto bend = [&](float at_start, float at_end) WEFT_LAMBDA {
    return both * dot(g, splat(at_start / 209), f, splat(at_end / 209));
  };
  return {bend(26, 7),        bend(-156, -42), g + bend(206, -41),
          f + bend(-41, 206), bend(-42, -156), bend(7, 26)};
}

/// The least and greatest texels around a place. An outer one counts for less as it is about to
/// leave, so the range never jumps.
struct TexelRange {
  /// Of four in a line, with the place a share `f` of the way between the middle two.
  template <class Low, class High>
  static WEFT_INLINE TexelRange of(Float f, const Low& low, const High& high) {
    const Float before = hn::Min(hn::NegMulAdd(f, splat(4), splat(4)), splat(1));
    const Float after = hn::Min(f * splat(4), splat(1));
    return {least(least(lerp(low[1], low[0], before), lerp(low[2], low[3], after)),
                  least(low[1], low[2])),
            greatest(greatest(lerp(high[1], high[0], before), lerp(high[2], high[3], after)),
                     greatest(high[1], high[2]))};
  }

  Rgba low, high;
};

/// It gives back a texel that it is centred on, and never leaves the range of the nearest 4 x 4.
template <int Taps, class Reader>
WEFT_INLINE Rgba interpolated(const Reader& reader, Float u, Float v) {
  const auto weights_at = [](Float f) WEFT_LAMBDA {
    if constexpr (Taps == 4) {
      return catmull_rom(f);
    } else {
      return spline36(f);
    }
  };
  constexpr int kBefore = Taps / 2 - 1;
  const Float x = reader.across.nearby(u);
  const Float y = reader.down.nearby(v);
  const std::array<Float, Taps> across = weights_at(x - hn::Floor(x));
  const std::array<Float, Taps> down = weights_at(y - hn::Floor(y));
  Rgba sum = transparent();
  std::array<Rgba, Taps> lows;
  std::array<Rgba, Taps> highs;
  for (int j = 0; j < Taps; ++j) {
    std::array<Rgba, Taps> texels;
    Rgba* end = texels.data();
    reader.walk(reader.row(hn::Floor(y) + splat(static_cast<float>(j - kBefore))),
                hn::Floor(x) - splat(kBefore), Taps / 2, [&](const TexelPair& pair) WEFT_LAMBDA {
                  *end++ = pair.left;
                  *end++ = pair.right;
                });
    for (int k = 0; k < Taps; ++k) {
      const Float weight = across[k] * down[j];
      sum = add_scaled(reader.if_weighted(texels[k], weight), weight, sum);
    }
    const TexelRange row =
        TexelRange::of(x - hn::Floor(x), &texels[kBefore - 1], &texels[kBefore - 1]);
    lows[j] = row.low;
    highs[j] = row.high;
  }
  const TexelRange range =
      TexelRange::of(y - hn::Floor(y), &lows[kBefore - 1], &highs[kBefore - 1]);
  // A texel that has no weight may still have spoilt the range, if it is not finite.
  const Mask on_texel = hn::And(x == hn::Floor(x), y == hn::Floor(y));
  return reader.finish(select(on_texel, sum, held_between(sum, range.low, range.high)));
}

int mix_in(const Pyramid& pyramid, Kernel kernel, const Footprints& at, const Floats& shares,
           int count, Colors& colors) {
  int reads = 0;
  with_reader(pyramid.levels().front(), pyramid.options(), [&](const auto reader) HWY_ATTR {
    for (int i = 0; i < count; i += kLanes) {
      const Float share = load(&shares[i]);
      if (!any(share > splat(0))) continue;
      const bool wide = kernel == Kernel::lanczos;
      const Rgba color = wide ? interpolated<6>(reader, load(&at.u[i]), load(&at.v[i]))
                              : interpolated<4>(reader, load(&at.u[i]), load(&at.v[i]));
      const Rgba averaged = load(colors, i);
      store(select(share > splat(0), select(share < splat(1), lerp(averaged, color, share), color),
                   averaged),
            colors, i);
      reads += (wide ? 36 : 16) * kLanes;
    }
  });
  return reads;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<InterpolateTexelsKernel> mix_in_interpolated = WEFT_PER_ISA(mix_in);
}  // namespace weft::detail
#endif
