// EWA's inner loop: adding up a row of weighted texels.

#if defined(WEFT_TEXTURE_FILTER_WEIGHTED_SUM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_TEXTURE_FILTER_WEIGHTED_SUM_INL_H
#undef WEFT_TEXTURE_FILTER_WEIGHTED_SUM_INL_H
#else
#define WEFT_TEXTURE_FILTER_WEIGHTED_SUM_INL_H
#endif

#include "simd/color-inl.h"
#include "simd/lanes-inl.h"
#include "texture/filter/profile-inl.h"
#include "texture/filter/reader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// The weights of a row's texels, one after another.
template <class Profile>
struct RowWeights {
  WEFT_INLINE Float next(Float bias) {
    const Float p = hn::NegMulAdd(across, across, room);
    across += per_column;
    return profile.at(p, bias);
  }

  [[nodiscard]] WEFT_INLINE bool may_be_positive() const {
    // The constant spares a kernel that is positive to its rim the code for rows that are not.
    return Profile::kPositiveFrom == 0 || any(room > splat(Profile::kPositiveFrom));
  }

  /// From the centre, in the kernel's radii, and 1 less the square of the row's own distance.
  Float across, room;
  Float per_column;
  const ScaledProfile<Profile>& profile;
};

/// The sum of weighted texels, and of their weights. Integer texels are summed as they are: one
/// instruction does two multiplications and an addition, and nothing is transposed until the end.
/// `Clamped` is the anti-ringing clamp: the average stays within the range of the texels whose
/// weight is positive.
template <bool Clamped, class Texels>
class WeightedSum {
 public:
  WEFT_INLINE explicit WeightedSum(const Reader<Texels>& reader) : reader_(reader) {}

  /// What weights of at most 1 are multiplied by, so that an ellipse's sum fills 32 bits.
  static WEFT_INLINE Float scale(Float inverse_half_width, Float inverse_half_height) {
    // The weights add up to less than the product of the half sizes, and a texel is at most 2^15.
    constexpr float kLargestTotal = 0x1p31F / 0x1p15F;
    // A little under 2^15, as a profile's peak is only about 1.
    constexpr float kLargestWeight = 30000;
    return hn::Min(inverse_half_width * inverse_half_height * splat(kLargestTotal),
                   splat(kLargestWeight));
  }

  template <class Weights>
  WEFT_INLINE void add_run(const Places& places, int pairs, Weights weights) {
    if constexpr (!Texels::kIntegers) {
      for (int k = 0; k < pairs; ++k) add_pair(reader_.texels().pair(places, 2 * k), weights);
    } else if (Clamped && weights.may_be_positive()) {
      add_integer_run<true>(places, pairs, weights);
    } else {
      add_integer_run<false>(places, pairs, weights);
    }
  }

  template <class Weights>
  WEFT_COARSE void add_pair(const TexelPair& pair, Weights& weights) {
    const Float left = weights.next(splat(0));
    const Float right = weights.next(splat(0));
    sum_ = add_scaled(reader_.if_weighted(pair.left, left), left,
                      add_scaled(reader_.if_weighted(pair.right, right), right, sum_));
    total_ += left + right;
    if constexpr (Clamped) {
      widen(pair.left, left > splat(0));
      widen(pair.right, right > splat(0));
    }
  }

  [[nodiscard]] WEFT_COARSE Rgba average() const {
    Rgba sum = sum_;
    Float total = total_;
    Rgba low = low_;
    Rgba high = high_;
    if constexpr (Texels::kIntegers) {
      const auto [r, g, b, a] = transpose(fixed_sums_);
      const Float unit = splat(Texels::kIntegerUnit);
      sum = add_scaled({to_float(r), to_float(g), to_float(b), to_float(a)}, unit, sum);
      // An alpha that is always 1 has summed the weights.
      total +=
          Texels::kWhiteAlpha ? to_float(a) * splat(1 / Texels::kWhite) : to_float(fixed_total_);
      if constexpr (Clamped) {
        low = least(low, scaled(greater_halves(fixed_depths_, kTexelBits), unit));
        high = greatest(high, scaled(greater_halves(fixed_heights_, 0), unit));
      }
    }
    const Rgba mean = scaled(sum, splat(1) / total);
    return reader_.finish(Clamped ? held_between(mean, low, high) : mean);
  }

 private:
  static constexpr std::int32_t kOneInEachHalf = 0x10001;
  static constexpr std::int32_t kTexelBits = 0x7FFF;

  WEFT_INLINE void widen(const Rgba& texel, Mask counts) {
    low_ = select(counts, least(low_, texel), low_);
    high_ = select(counts, greatest(high_, texel), high_);
  }

  static WEFT_INLINE Int max_halves(Int a, Int b) {
    return as_int(hn::Max(hn::BitCast(kI16, a), hn::BitCast(kI16, b)));
  }
  /// Of each channel's pair, with the bits of `flip` inverted.
  static WEFT_INLINE Rgba greater_halves(const Words& rows, std::int32_t flip) {
    const Words words = transpose(rows);
    const auto channel = [&](int k) WEFT_LAMBDA {
      return to_float(hn::ShiftRight<16>(max_halves(words[k], hn::ShiftLeft<16>(words[k]))) ^
                      splat_int(flip));
    };
    return {channel(0), channel(1), channel(2), channel(3)};
  }

  template <bool Ranged, class Weights>
  WEFT_INLINE void add_integer_run(const Places& places, int pairs, Weights& weights) {
    int k = 0;
    for (; k + 2 <= pairs; k += 2) add_integers<Ranged, 2>(places, 2 * k, weights);
    if (k < pairs) add_integers<Ranged, 1>(places, 2 * k, weights);
  }

  template <bool Ranged, int Pairs, class Weights>
  WEFT_INLINE void add_integers(const Places& places, int x, Weights& weights) {
    std::array<Int, Pairs> both;
    for (Int& two : both) {
      // Two signed 16-bit weights in a word.
      const Int left = as_int(weights.next(splat(kRoundingBias)));
      const Int right = as_int(weights.next(splat(kRoundingBias)));
      two = hn::OrAnd(hn::ShiftLeft<16>(right), left, splat_int(0xFFFF));
      if constexpr (!Texels::kWhiteAlpha)
        fixed_total_ += dot_halves(two, splat_int(kOneInEachHalf));
    }
    // kTexelBits in each half whose weight is positive.
    std::array<Int, Pairs> positive;
    for (int k = 0; Ranged && k < Pairs; ++k)
      positive[k] = as_int(hn::IfThenElseZero(hn::BitCast(kI16, both[k]) > hn::Zero(kI16),
                                              hn::Set(kI16, kTexelBits)));
    for_each_quarter([&]<int J>() WEFT_LAMBDA {
      const std::array<Int, Pairs> rows =
          reader_.texels().template pairs_by_channel<Pairs>(places, x, J);
      for (int k = 0; k < Pairs; ++k)
        fixed_sums_[J] += dot_halves(rows[k], hn::Broadcast<J>(both[k]));
      for (int k = 0; Ranged && k < Pairs; ++k) {
        const Int counts = hn::Broadcast<J>(positive[k]);
        fixed_heights_[J] = max_halves(fixed_heights_[J], rows[k] & counts);
        fixed_depths_[J] = max_halves(fixed_depths_[J], hn::AndNot(rows[k], counts));
      }
    });
  }

  const Reader<Texels>& reader_;
  Rgba sum_ = transparent();
  Float total_ = splat(0);
  Words fixed_sums_{splat_int(0), splat_int(0), splat_int(0), splat_int(0)};
  Int fixed_total_ = splat_int(0);
  Rgba low_ = splat_color(glm::vec4(HUGE_VALF));
  Rgba high_ = splat_color(glm::vec4(-HUGE_VALF));
  /// The greatest texels, and the least with their bits inverted, laid out as the sums are.
  Words fixed_heights_ = fixed_sums_;
  Words fixed_depths_ = fixed_sums_;
};

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
