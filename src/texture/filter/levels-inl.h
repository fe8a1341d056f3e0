// Choosing and blending the levels of a pyramid.

#if defined(WEFT_TEXTURE_FILTER_LEVELS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_FILTER_LEVELS_INL_H
#undef WEFT_TEXTURE_FILTER_LEVELS_INL_H
#else
#define WEFT_TEXTURE_FILTER_LEVELS_INL_H
#endif

#include <cmath>
#include <span>

#include "simd/color-inl.h"
#include "texture/filter/reader-inl.h"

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

  [[nodiscard]] WEFT_INLINE int first() const { return static_cast<int>(lowest(lowest_)); }
  [[nodiscard]] WEFT_INLINE int last() const {
    return static_cast<int>(std::ceil(highest(highest_)));
  }

  /// A level's share of vector i.
  [[nodiscard]] WEFT_INLINE Float weight(int level, int i) const {
    return hn::Max(splat(1) - hn::Abs(load(&levels_[i]) - splat(static_cast<float>(level))),
                   splat(0));
  }

  /// Lists the vectors that want a level, and returns the list's end. This spares the loop over
  /// them a branch that is hard to predict.
  WEFT_INLINE int* list(int level, int count, int* end) const {
    for (int i = 0; i < count; i += kLanes) {
      *end = i;
      end += any(weight(level, i) > splat(0)) ? 1 : 0;
    }
    return end;
  }

  /// Stores the blend of `sample(reader, i, wanted)` over the levels that each vector i wants.
  /// Taking one level at a time for the whole batch keeps its size and address out of the lanes.
  template <class Sample>
  WEFT_INLINE void blend(int count, Colors& colors, const Sample& sample) const {
    for (int i = 0; i < count; i += kLanes) store(transparent(), colors, i);
    for (int level = first(), top = last(); level <= top; ++level) {
      with_reader(pyramid_.levels()[level], pyramid_.options(), [&](const auto reader) HWY_ATTR {
        std::array<int, kBatch / kLanes + 1> wanting;
        for (const int i : std::span(wanting.data(), list(level, count, wanting.data()))) {
          const Float share = weight(level, i);
          const Rgba color = reader.if_weighted(sample(reader, i, share > splat(0)), share);
          store(add_scaled(color, share, load(colors, i)), colors, i);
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
