// Reading one level of a pyramid: wrapping and addressing. A filter is written once against Reader,
// and with_reader() picks the storage outside its loop.

#if defined(WEFT_TEXTURE_FILTER_READER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_FILTER_READER_INL_H
#undef WEFT_TEXTURE_FILTER_READER_INL_H
#else
#define WEFT_TEXTURE_FILTER_READER_INL_H
#endif

#include <span>

#include "simd/color-inl.h"
#include "simd/lanes-inl.h"
#include "texture/filter/sampler.h"
#include "texture/storage/texels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// One direction of a level. Positions here have texel centres at whole numbers.
class Axis {
 public:
  WEFT_INLINE Axis(int size, float scale, Wrap wrap, float start = -0.5F)
      : size_(static_cast<float>(size)),
        inverse_size_(1 / size_),
        // Just short of the size, where the first texel comes round again.
        end_(wrap == Wrap::repeat ? size_ * (1 - 0x1p-24F) : size_ - 1),
        scale_(scale),
        start_(start),
        wrap_(wrap) {}

  [[nodiscard]] float size() const { return size_; }
  [[nodiscard]] bool repeats() const { return wrap_ == Wrap::repeat; }

  /// From a coordinate of Footprints.
  [[nodiscard]] WEFT_INLINE Float position(Float coordinate) const {
    return hn::MulAdd(coordinate, splat(scale_), splat(start_));
  }

  /// From a position in level 0.
  [[nodiscard]] WEFT_INLINE Float from_first_level(Float x) const {
    return hn::MulAdd(x, splat(scale_), splat(0.5F * scale_ + start_));
  }

  /// As position(), but brought near enough to the level for the texels around it to be whole
  /// floats.
  [[nodiscard]] WEFT_INLINE Float nearby(Float coordinate) const {
    const Float x = position(coordinate);
    return repeats() ? fold(x) : clamp(x, -0x1p21F, 0x1p21F);
  }

  /// A position inside the level at which linear interpolation gives the same value.
  [[nodiscard]] WEFT_COARSE Float fold(Float x) const { return clamp(wrapped(x, 0), 0, end_); }

  /// The texel that stands for a whole position.
  [[nodiscard]] WEFT_COARSE Int index(Float x) const {
    return to_int(clamp(wrapped(x, 0.5F), 0, size_ - 1));
  }

 private:
  /// `bias` keeps whole multiples of the size from rounding into the period before.
  [[nodiscard]] WEFT_INLINE Float wrapped(Float x, float bias) const {
    if (wrap_ == Wrap::repeat) {
      const Float periods = hn::MulAdd(x, splat(inverse_size_), splat(bias * inverse_size_));
      return hn::NegMulAdd(hn::Floor(periods), splat(size_), x);
    }
    if (wrap_ != Wrap::mirror) return x;
    const Float periods = hn::Floor((x + splat(0.5F)) * splat(0.5F * inverse_size_));
    const Float mirror = splat(size_ - 0.5F);
    return mirror - hn::Abs(hn::NegMulAdd(periods, splat(2 * size_), x) - mirror);
  }

  float size_;
  float inverse_size_;
  float end_;
  float scale_;
  float start_;
  Wrap wrap_;
};

/// A bilinear sample that has been located but not yet read.
struct BilinearTaps {
  /// Starts to fetch the texels. Cache misses are much of the cost of a large texture, so ask this
  /// far ahead of the sample that is being read, and they overlap with its arithmetic.
  static constexpr int kAhead = 96 / kLanes;
  WEFT_INLINE void prefetch() const {
    // Neighbouring pixels share cache lines, so the ends of each four are enough.
    for (int k = 0; k < kLanes / 2; ++k) {
      const std::ptrdiff_t offset = std::ptrdiff_t{top.offsets[2 * k + k % 2]} << component_bits;
      __builtin_prefetch(rows[0] + offset);
      __builtin_prefetch(rows[1] + offset);
    }
  }

  Float across, down;
  Places top;
  /// The level's first two.
  std::array<const std::byte*, 2> rows;
  std::ptrdiff_t component_bits;
};

/// A level as the filters see it. Its texels are in the storage's own unit, which finish() removes.
template <class Texels>
class Reader {
 public:
  using Storage = Texels;

  WEFT_INLINE Reader(const Level& level, const TextureOptions& options)
      : across(level.size.width, level.scale.x, options.wrap_u, level.start.x),
        down(level.size.height, level.scale.y, options.wrap_v, level.start.y),
        footprint_scale(level.footprint_scale),
        texels_(level),
        own_(Texels::kOwn || level.own),
        stride_(level.stride),
        last_column_(static_cast<float>(level.last_column())) {}

  /// Stands for the row at a whole position, which may be outside the level.
  [[nodiscard]] WEFT_INLINE Int row(Float y) const { return down.index(y) * splat_int(stride_); }

  [[nodiscard]] WEFT_INLINE Rgba texel(Int row, Float x) const {
    return pair_at(row + texels_.column_offset(across.index(x))).left;
  }

  /// Calls `visit` with `pairs` pairs of texels along a row, from the whole position x on.
  template <class Visitor>
  WEFT_INLINE void walk(Int row, Float x, int pairs, const Visitor& visit) const {
    Places places;
    if (HWY_LIKELY(locate_run(row, x, pairs, places))) {
      for (int k = 0; k < pairs; ++k) visit(texels_.pair(places, 2 * k));
    } else {
      for (int k = 0; k < pairs; ++k)
        visit(wrapped_pair(row, x + splat(static_cast<float>(2 * k))));
    }
  }

  /// Calls visit(j, texels) for each row of a square, from its top left texel's whole position.
  /// Unrolling pays only for a light visitor, and takes long to compile for a heavy one.
  template <int Side, bool Unrolled, class Visitor>
  WEFT_INLINE void square(Float left, Float top, const Visitor& visit) const {
    const bool inside = holds(left, left + splat(Side - 1), top, top + splat(Side - 1));
    Places places;
    place_run(to_int(top) * splat_int(stride_), left, places);
    if constexpr (Unrolled) {
      if (HWY_LIKELY(inside)) {
#pragma GCC unroll 4
        for (int j = 0; j < Side; ++j) visit(j, texels_.template run<Side>(places, j * stride_));
        return;
      }
    }
#pragma GCC unroll 1
    for (int j = 0; j < Side; ++j) {
      std::array<Rgba, Side> texels;
      if (!Unrolled && HWY_LIKELY(inside)) {
        texels = texels_.template run<Side>(places, j * stride_);
      } else {
        // Giving out the address of `texels` itself would keep it out of registers.
        std::array<Rgba, Side> wrapped;
        wrapped_run(top + splat(static_cast<float>(j)), left, wrapped);
        texels = wrapped;
      }
      visit(j, texels);
    }
  }

  /// Whether every lane's texels between these positions are in memory as they lie, with room for
  /// a whole load at each.
  [[nodiscard]] WEFT_COARSE bool holds(Float left, Float right, Float top, Float bottom) const {
    return all(hn::And(hn::And(hn::Min(left, top) >= splat(0), right <= splat(last_column_)),
                       bottom <= splat(down.size() - 1))) &&
           !texels_.near_end(to_int(bottom) * splat_int(stride_) +
                             texels_.column_offset(to_int(right)));
  }

  /// For such a run that the level holds.
  WEFT_INLINE void place_run(Int row, Float x, Places& places) const {
    spill(row + texels_.column_offset(to_int(x)), places.offsets);
    places.near_end = false;
  }

  /// For any run. Returns false if it leaves the level in some lane, and so needs wrapped_pair().
  WEFT_COARSE bool locate_run(Int row, Float x, int pairs, Places& places) const {
    const Float first = across.repeats() ? to_float(across.index(x)) : x;
    place_run(row, first, places);
    places.near_end =
        texels_.near_end(row + texels_.column_offset(to_int(first) + splat_int(2 * pairs - 2)));
    return all(hn::And(first >= splat(0),
                       first <= splat(last_column_ - static_cast<float>(2 * pairs - 1))));
  }

  [[nodiscard]] HWY_NOINLINE TexelPair wrapped_pair(Int row, Float x) const {
    TexelPair pair = pair_at(row + texels_.column_offset(across.index(x)));
    // Only our own levels repeat, and their rows end with wrapped texels.
    if (!across.repeats()) pair.right = texel(row, x + splat(1));
    return pair;
  }

  [[nodiscard]] std::int32_t stride() const {
    return stride_;
  }
  [[nodiscard]] const Texels& texels() const {
    return texels_;
  }

  /// Locates a sample at coordinates of Footprints.
  WEFT_INLINE void locate(Float u, Float v, BilinearTaps& taps) const {
    locate_inside(across.fold(across.position(u)), down.fold(down.position(v)), taps);
  }

  /// The same for a position in the level. In our own, it may be less than a texel outside.
  WEFT_COARSE void locate_inside(Float x, Float y, BilinearTaps& taps) const {
    Float left = hn::Floor(x);
    Float above = hn::Floor(y);
    if (!own_) {
      left = hn::Min(left, splat(across.size() - 2));
      above = hn::Min(above, splat(down.size() - 2));
    }
    const Int top = to_int(above) * splat_int(stride_) + texels_.column_offset(to_int(left));
    taps.across = x - left;
    taps.down = y - above;
    spill(top, taps.top.offsets);
    taps.top.near_end = texels_.near_end(top + splat_int(stride_));
    taps.rows = {static_cast<const std::byte*>(texels_.address(0)),
                 static_cast<const std::byte*>(texels_.address(stride_))};
    taps.component_bits = std::countr_zero(sizeof(typename Texels::Component));
  }

  [[nodiscard]] WEFT_INLINE Rgba bilinear(const BilinearTaps& taps) const {
    return texels_.interpolate(taps.top, stride_, taps.across, taps.down);
  }

  /// A texel without weight must add nothing, even if it is a float that is not finite.
  [[nodiscard]] static WEFT_INLINE Rgba if_weighted(const Rgba& texel, Float weight) {
    if constexpr (std::is_floating_point_v<typename Texels::Component>)
      return select(weight != splat(0), texel, transparent());
    return texel;
  }

  /// The same colour, in a form that lets the compiler drop the work for channels that the storage
  /// lacks.
  [[nodiscard]] static WEFT_INLINE Rgba simplified(const Rgba& color) {
    return {color.r, Texels::kGrey ? color.r : color.g, Texels::kGrey ? color.r : color.b,
            Texels::kHasAlpha ? color.a : splat(Texels::kWhite)};
  }

  /// Turns a sum of texels, whose weights add up to 1 / `normalizer`, into a colour.
  [[nodiscard]] WEFT_INLINE Rgba finish(const Rgba& sum, Float normalizer = splat(1)) const {
    Rgba color = scaled(simplified(sum), normalizer * splat(1 / Texels::kWhite));
    if (!Texels::kHasAlpha) color.a = splat(1);
    return color;
  }

  Axis across;
  Axis down;
  glm::vec2 footprint_scale;

 private:
  HWY_NOINLINE void wrapped_run(Float y, Float x, std::span<Rgba> texels) const {
    Rgba* end = texels.data();
    walk(row(y), x, static_cast<int>(texels.size()) / 2, [&](const TexelPair& pair) WEFT_LAMBDA {
      *end++ = pair.left;
      *end++ = pair.right;
    });
  }

  [[nodiscard]] WEFT_INLINE TexelPair pair_at(Int offset) const {
    Places places;
    spill(offset, places.offsets);
    places.near_end = texels_.near_end(offset);
    return texels_.pair(places);
  }

  Texels texels_;
  bool own_;
  std::int32_t stride_;
  float last_column_;
};

/// Whether a filter is worth compiling again for the caller's images of one channel.
enum class Grey { as_color, apart };

/// Calls `filter` with the Reader that suits the level.
template <Grey Choice = Grey::as_color, class Filter>
WEFT_INLINE void with_reader(const Level& level, const TextureOptions& options,
                             const Filter& filter) {
  const auto stored = [&]<class T>(T) WEFT_LAMBDA {
    if constexpr (Choice == Grey::apart) {
      if (level.format.channels == 1)
        return filter(Reader<StoredTexels<T, Layout::grey>>(level, options));
    }
    if constexpr (sizeof(T) == 1) {
      if (!level.has_alpha && level.format.encoding != Encoding::srgb)
        return filter(Reader<StoredTexels<T, Layout::plain>>(level, options));
    }
    filter(Reader<StoredTexels<T>>(level, options));
  };
  // NOLINTNEXTLINE(bugprone-branch-clone): the branches differ in their types.
  if (level.format.type == ComponentType::f32) {
    stored(float());
  } else if (level.packed()) {
    filter(Reader<PackedTexels>(level, options));
  } else if (level.own && level.has_alpha) {
    filter(Reader<FixedTexels<true>>(level, options));
  } else if (level.own) {
    filter(Reader<FixedTexels<false>>(level, options));
  } else if (level.format.type == ComponentType::u16) {
    stored(std::uint16_t());
  } else {
    stored(std::uint8_t());
  }
}

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
