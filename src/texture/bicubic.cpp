#include "texture/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/bicubic.cpp"
#include <hwy/foreach_target.h>

#include "core/color-inl.h"
#include "texture/catmull_rom-inl.h"
#include "texture/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

int bicubic(const Pyramid& pyramid, const Sampling& /*sampling*/, const Footprints& at, int count,
            Colors& colors) {
  with_reader(pyramid.levels().front(), pyramid.options(), [&](const auto reader) HWY_ATTR {
    for (int i = 0; i < count; i += kLanes) {
      const Float x = reader.across.nearby(load(&at.u[i]));
      const Float y = reader.down.nearby(load(&at.v[i]));
      const std::array<Float, 4> across = catmull_rom(x - hn::Floor(x));
      const std::array<Float, 4> down = catmull_rom(y - hn::Floor(y));
      Rgba sum = transparent();
      for (int j = 0; j < 4; ++j) {
        const Float* weight = across.data();
        reader.walk(reader.row(hn::Floor(y) + splat(static_cast<float>(j - 1))),
                    hn::Floor(x) - splat(1), 2, [&](const TexelPair& pair) HWY_ATTR {
                      sum = add_scaled(pair.left, weight[0] * down[j],
                                       add_scaled(pair.right, weight[1] * down[j], sum));
                      weight += 2;
                    });
      }
      store(reader.finish(sum), colors, i);
    }
  });
  return 16 * count;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FilterKernel> filter_bicubic = WEFT_PER_ISA(bicubic);
}  // namespace weft::detail
#endif
