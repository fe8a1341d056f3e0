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

/// Interpolates along a line, a share `f` of the way between its middle texels, and holds the
/// result within the range of the nearest four. An outer one counts for less as it is about to
/// leave, so the range never jumps.
template <std::size_t Taps, class Reader>
WEFT_INLINE Rgba along_line(const Reader& reader, const std::array<Rgba, Taps>& texels,
                            const std::array<Float, Taps>& weights, Float f) {
  Rgba sum = transparent();
  for (std::size_t k = 0; k < Taps; ++k)
    sum = add_scaled(reader.if_weighted(texels[k], weights[k]), weights[k], sum);
  const Rgba* near = &texels[Taps / 2 - 2];
  const Rgba before =
      lerp(near[1], near[0], hn::Min(hn::NegMulAdd(f, splat(4), splat(4)), splat(1)));
  const Rgba after = lerp(near[2], near[3], hn::Min(f * splat(4), splat(1)));
  // A texel that has no weight may still spoil the range, if it is not finite.
  return select(f == splat(0), sum,
                held_between(sum, least(least(before, after), least(near[1], near[2])),
                             greatest(greatest(before, after), greatest(near[1], near[2]))));
}

/// It gives back a texel that it is centred on. Each row is held in range before the rows are
/// joined, or two negative lobes would multiply to ghosts on a bright spot's diagonals.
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
  std::array<Rgba, Taps> rows;
  for (int j = 0; j < Taps; ++j) {
    std::array<Rgba, Taps> texels;
    Rgba* end = texels.data();
    reader.walk(reader.row(hn::Floor(y) + splat(static_cast<float>(j - kBefore))),
                hn::Floor(x) - splat(kBefore), Taps / 2, [&](const TexelPair& pair) WEFT_LAMBDA {
                  *end++ = pair.left;
                  *end++ = pair.right;
                });
    rows[j] = along_line(reader, texels, across, x - hn::Floor(x));
  }
  return reader.finish(along_line(reader, rows, down, y - hn::Floor(y)));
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
