// Mipmapping, with the level chosen as OpenGL does: by the longer side of the footprint.

#include "texture/filter/sampler.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/filter/trilinear.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"
#include "texture/filter/footprint-inl.h"
#include "texture/filter/levels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// The bilinear samples of a few levels, all located before any is read, so that their texels are
/// all fetched at once.
class Samples {
 public:
  static constexpr int kLevels = 4;

  /// `x` and `y` are positions in level 0.
  WEFT_INLINE Samples(const Pyramid& pyramid, const LevelChoice& choice, int first, int last,
                      const Floats& x, const Floats& y, int count)
      : pyramid_(pyramid), choice_(choice), first_(first), last_(last) {
    int* end = vectors_.data();
    for (int level = first; level <= last; ++level) {
      end = choice.list(level, count, end);
      starts_[level - first + 1] = static_cast<int>(end - vectors_.data());
    }
    for_each([&](const auto& reader, int /*level*/, int k) WEFT_LAMBDA {
      reader.locate_inside(reader.across.from_first_level(load(&x[vectors_[k]])),
                           reader.down.from_first_level(load(&y[vectors_[k]])), taps_[k]);
      taps_[k].prefetch();
    });
  }

  [[nodiscard]] int size() const { return starts_[last_ - first_ + 1]; }

  WEFT_INLINE void add_to(Colors& colors) const {
    const bool has_alpha = pyramid_.levels().front().has_alpha;
    for_each([&](const auto& reader, int level, int k) WEFT_LAMBDA {
      const int i = vectors_[k];
      const Rgba color = reader.finish(reader.bilinear(taps_[k]), choice_.weight(level, i));
      store(load(&colors[0][i]) + color.r, &colors[0][i]);
      store(load(&colors[1][i]) + color.g, &colors[1][i]);
      store(load(&colors[2][i]) + color.b, &colors[2][i]);
      if (has_alpha) store(load(&colors[3][i]) + color.a, &colors[3][i]);
    });
  }

 private:
  template <class Work>
  WEFT_INLINE void for_each(const Work& work) const {
    for (int level = first_; level <= last_; ++level) {
      with_reader(pyramid_.levels()[level], pyramid_.options(), [&](const auto reader) HWY_ATTR {
        for (int k = starts_[level - first_], end = starts_[level - first_ + 1]; k < end; ++k)
          work(reader, level, k);
      });
    }
  }

  std::array<BilinearTaps, kLevels * kBatch / kLanes> taps_;
  std::array<int, kLevels * kBatch / kLanes + 1> vectors_;
  std::array<int, kLevels + 1> starts_{};
  const Pyramid& pyramid_;
  const LevelChoice& choice_;
  int first_, last_;
};

int trilinear(const Pyramid& pyramid, const Sampling& /*sampling*/, const Footprints& at, int count,
              Colors& colors) {
  LevelChoice levels(pyramid);
  // Every level spans the same area, so wrapping once serves them all.
  const Axis across(pyramid.size().width, 1, pyramid.options().wrap_u);
  const Axis down(pyramid.size().height, 1, pyramid.options().wrap_v);
  const Rgba start{splat(0), splat(0), splat(0), splat(pyramid.levels().front().has_alpha ? 0 : 1)};
  Floats x;
  Floats y;
  for (int i = 0; i < count; i += kLanes) {
    levels.set(i, rough_log2(longer_side_squared(at, i)) * splat(0.5F));
    store(across.fold(across.position(load(&at.u[i]))), &x[i]);
    store(down.fold(down.position(load(&at.v[i]))), &y[i]);
    store(start, colors, i);
  }
  int reads = 0;
  for (int first = levels.first(), last = levels.last(); first <= last; first += Samples::kLevels) {
    const Samples samples(pyramid, levels, first, std::min(first + Samples::kLevels - 1, last), x,
                          y, count);
    samples.add_to(colors);
    reads += 4 * kLanes * samples.size();
  }
  return reads;
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FilterKernel> filter_trilinear = WEFT_PER_ISA(trilinear);
}  // namespace weft::detail
#endif
