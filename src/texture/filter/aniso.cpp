// Anisotropic filtering as hardware does it: trilinear probes in a row along the major axis. Here
// they have bell-shaped weights, which leak far less than equal ones.

#include "texture/filter/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/filter/aniso.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"
#include "texture/filter/footprint-inl.h"
#include "texture/filter/levels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

constexpr float kMaxProbes = 16;
/// The row of probes is this many times as long as the footprint.
constexpr float kLength = 2.0F;

struct Probes {
  /// From one end of the row to the other.
  Floats u, v;
  Floats count;
};

int aniso(const Pyramid& pyramid, const Sampling& /*sampling*/, const Footprints& at, int count,
          Colors& colors) {
  LevelChoice levels(pyramid);
  Probes probes;
  for (int i = 0; i < count; i += kLanes) {
    const Ellipse ellipse = Ellipse::of(at, i);
    const Float minor2 = hn::Max(hn::Max(ellipse.minor2, splat(1)),
                                 ellipse.major2 * splat(1 / (kMaxStretch * kMaxStretch)));
    levels.set(i, rough_log2(minor2) * splat(0.5F));
    // Variances add, so the row makes up what each probe's own width lacks.
    const Float length2 = hn::Max(ellipse.major2 - minor2, splat(0)) * splat(kLength * kLength);
    store(clamp(hn::Ceil(hn::Sqrt(length2 / minor2) + splat(0.3F)), 1, kMaxProbes),
          &probes.count[i]);
    const Float along_u2 = clamp(hn::MulAdd(ellipse.cos2, splat(0.5F), splat(0.5F)), 0, 1);
    store(hn::Sqrt(length2 * along_u2), &probes.u[i]);
    store(hn::CopySign(hn::Sqrt(length2 * (splat(1) - along_u2)), ellipse.sin2), &probes.v[i]);
  }

  int reads = 0;
  const auto sample = [&](const auto& reader, int i, Mask wanted) HWY_ATTR {
    const Float probe_count = select(wanted, load(&probes.count[i]), splat(1));
    const Float step = splat(1) / probe_count;
    const int most = static_cast<int>(highest(probe_count));
    reads += 4 * most * kLanes;
    std::array<BilinearTaps, static_cast<int>(kMaxProbes)> taps;
    std::array<Float, static_cast<int>(kMaxProbes)> weights;
    Float total = splat(0);
    for (int k = 0; k < most; ++k) {
      const Float t =
          hn::Min(hn::MulAdd(splat(static_cast<float>(k) + 0.5F), step, splat(-0.5F)), splat(0.5F));
      const Float bell = hn::NegMulAdd(t * t, splat(4), splat(1));
      total += weights[k] = bell * bell;
      reader.locate(hn::MulAdd(t, load(&probes.u[i]), load(&at.u[i])),
                    hn::MulAdd(t, load(&probes.v[i]), load(&at.v[i])), taps[k]);
    }
    Rgba sum = transparent();
    for (int k = 0; k < most; ++k) sum = add_scaled(reader.bilinear(taps[k]), weights[k], sum);
    return reader.finish(sum, splat(1) / total);
  };
  levels.blend(count, colors, sample);
  return reads;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FilterKernel> filter_aniso = WEFT_PER_ISA(aniso);
}  // namespace weft::detail
#endif
