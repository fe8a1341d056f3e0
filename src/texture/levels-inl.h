// Choosing and blending the levels of a pyramid.

#if defined(WEFT_TEXTURE_LEVELS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_LEVELS_INL_H
#undef WEFT_TEXTURE_LEVELS_INL_H
#else
#define WEFT_TEXTURE_LEVELS_INL_H
#endif

#include <cmath>

#include "texture/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// Which level each pixel of a batch wants. A fraction blends two levels.
class LevelChoice {
 public:
  WEFT_INLINE explicit LevelChoice(const Pyramid& pyramid)
      : pyramid_(pyramid),
        top_(splat(static_cast<float>(pyramid.levels().size() - 1))),
        lowest_(top_),
        highest_(splat(0)) {}

  WEFT_INLINE void set(int i, Float level) {
    level = clamp(level, splat(0), top_);
    lowest_ = hn::Min(lowest_, level);
    highest_ = hn::Max(highest_, level);
    store(level, &levels_[i]);
  }

  /// Stores the blend of `sample(reader, i, wanted)` over the levels, after `prepare(reader, i)`
  /// for each vector i that wants the level. Taking one level at a time for the whole batch keeps
  /// its size and address out of the lanes.
  template <class Prepare, class Sample>
  WEFT_INLINE void blend(int count, Colors& colors, const Prepare& prepare,
                         const Sample& sample) const {
    const int first = static_cast<int>(lowest(lowest_));
    const int last = static_cast<int>(std::ceil(highest(highest_)));
    for (int level = first; level <= last; ++level) {
      with_reader(pyramid_.levels()[level], pyramid_.options(), [&](const auto reader) HWY_ATTR {
        const auto weight_at = [&](int i) HWY_ATTR {
          return splat(1) - hn::Abs(load(&levels_[i]) - splat(static_cast<float>(level)));
        };
        // Listing the vectors first spares the loops below a branch that is hard to predict.
        std::array<int, kBatch / kLanes + 1> wanting;
        int wanted = 0;
        for (int i = 0; i < count; i += kLanes) {
          wanting[wanted] = i;
          wanted += any(weight_at(i) > splat(0)) ? 1 : 0;
        }
        for (int k = 0; k < wanted; ++k) prepare(reader, wanting[k]);
        if (level == first && wanted * kLanes < count) {
          for (int i = 0; i < count; i += kLanes) store(transparent(), colors, i);
        }
        for (int k = 0; k < wanted; ++k) {
          const int i = wanting[k];
          const Float weight = hn::Max(weight_at(i), splat(0));
          const Rgba color = sample(reader, i, weight > splat(0));
          store(level == first ? scaled(color, weight) : add_scaled(color, weight, load(colors, i)),
                colors, i);
        }
      });
    }
  }

 private:
  const Pyramid& pyramid_;
  Float top_;
  Float lowest_;
  Float highest_;
  Floats levels_;
};

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
