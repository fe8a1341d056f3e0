#include "texture/filter/separable.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "core/pixels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/filter/separable.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"
#include "texture/filter/line_kernel-inl.h"

#ifndef WEFT_TEXTURE_SEPARABLE_ONCE
#define WEFT_TEXTURE_SEPARABLE_ONCE
namespace weft::detail {
namespace {

constexpr int kMostTaps = 2 * 3 * kLongestSeparableStep;

/// As wrap_index(), but a border reflects about the last texel, which keeps even a pattern of
/// single texels going.
int texel_for(int index, int size, Wrap wrap) {
  if (wrap != Wrap::border || size == 1) return wrap_index(index, size, wrap);
  const int folded = wrap_index(index, 2 * size - 2, Wrap::repeat);
  return std::min(folded, 2 * size - 2 - folded);
}

}  // namespace
}  // namespace weft::detail
#endif

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// The filters of up to a batch of pixels along one axis.
class LineTaps {
 public:
  WEFT_INLINE LineTaps(const Sampling& sampling, const Lattice& lattice, int axis, int pixels) {
    const auto step = static_cast<float>(std::abs(lattice.step[axis]));
    const auto major =
        static_cast<float>(std::max(std::abs(lattice.step.x), std::abs(lattice.step.y)));
    const bool ewa = sampling.filter == Filter::ewa;
    const bool unified = ewa && sampling.kernel == Kernel::gaussian;
    const LineKernel kernel(sampling.kernel);
    const float share = ewa ? hn::GetLane(kernel.interpolated(splat(major))) : 1;
    const float width = hn::GetLane(kernel.width(splat(step)));
    const int nearest = ewa ? kernel.interpolating_taps() : 4;
    count = std::max(
        nearest,
        share < 1 ? 2 * static_cast<int>(std::ceil(radius_of(sampling.kernel) * width)) : 0);
    // About as far as the kernel's middle lobe reaches.
    clamp_taps =
        ewa && !unified ? 2 * std::max(2, static_cast<int>(std::lround(1.15F * width))) : 0;
    clamped_apart = clamp_taps != 0 && share == 0;
    place(lattice.first[axis], lattice.step[axis], axis == 0 ? lattice.part.x : lattice.part.y,
          pixels);

    weights.resize(count);
    for (int i = 0; i < pixels; i += kLanes) {
      if (share < 1) add_average(kernel, width, 1 - share, i);
      if (sampling.filter == Filter::bilinear) {
        add_interpolation<2>(share, i);
      } else {
        nearest == 6 ? add_interpolation<6>(share, i) : add_interpolation<4>(share, i);
      }
    }
  }

  /// Each pixel's taps are this many texels in a row, and it is clamped to the range of the middle
  /// `clamp_taps`.
  int count, clamp_taps;
  /// Each pass keeps to its own range, which is faster. An average lowers the crests enough for it.
  bool clamped_apart;
  /// The texels that all of them span.
  int first = 0, length = 0;
  /// Where each pixel's taps start in that span, and how far it is between the middle two.
  PerPixel<std::int32_t> starts{};
  Floats fractions{};
  std::vector<Floats> weights;

 private:
  void place(double origin, double step, int start, int pixels) {
    // Rounding in the mapping must not give weight to a neighbour, which may be NaN.
    const auto position = [&](int i) {
      return (origin - 0.5 + step * (start + i) + 0x1p31) - 0x1p31;
    };
    const auto ends = std::minmax({std::floor(position(0)), std::floor(position(pixels - 1))});
    first = static_cast<int>(ends.first) + 1 - count / 2;
    length = static_cast<int>(ends.second - ends.first) + count;
    for (int i = 0; i < pixels; ++i) {
      const double whole = std::floor(position(i));
      starts[i] = static_cast<int>(whole - ends.first);
      fractions[i] = static_cast<float>(position(i) - whole);
    }
  }

  WEFT_INLINE void add_average(const LineKernel& kernel, float width, float share, int i) {
    Float total = splat(0);
    for (int k = 0, offset = 1 - count / 2; k < count; ++k, ++offset) {
      const Float distance = splat(static_cast<float>(offset)) - load(&fractions[i]);
      const Float weight = kernel.averaging_weight(distance * splat(1 / width));
      store(weight, &weights[k][i]);
      total += weight;
    }
    for (Floats& tap : weights) store(load(&tap[i]) * (splat(share) / total), &tap[i]);
  }

  template <int Taps>
  WEFT_INLINE void add_interpolation(float share, int i) {
    Floats* tap = &weights[(count - Taps) / 2];
    for (const Float weight : interpolating_weights<Taps>(load(&fractions[i]))) {
      store(hn::MulAdd(weight, splat(share), load(&(*tap)[i])), &(*tap)[i]);
      ++tap;
    }
  }
};

/// A span of one of the image's rows, wrapped and decoded, with each channel on its own.
class DecodedRow {
 public:
  DecodedRow(const RowBands& image, Wrap wrap, int first, int length)
      : image_(image),
        wrap_(wrap),
        first_(first),
        length_(length),
        stride_((ceil_div(length, kMaxLanes) + 1) * kMaxLanes),
        planes_(std::size_t{4} * stride_),
        columns_(first, first + length),
        band_(image.whole) {
    if (first >= 0 && first + length <= image.size.width) return;
    columns_ = {image.size.width, 0};
    wrapped_.resize(length * image.format.pixel_bytes());
    for (int i = 0; i < length; ++i) {
      const int from = texel_for(first + i, image.size.width, wrap);
      if (runs_.empty() || runs_.back().x + runs_.back().y != from) runs_.emplace_back(from, 0);
      ++runs_.back().y;
      columns_ = {std::min(columns_.x, from), std::max(columns_.y, from + 1)};
    }
  }

  WEFT_INLINE void read(int y, std::span<const int> channels) {
    const std::size_t bytes = image_.format.pixel_bytes();
    const int row = hold_row(texel_for(y, image_.size.height, wrap_));
    const auto at = [&](int x, int j) { return band_.row(j) + (x - band_origin_.x) * bytes; };
    std::uint8_t* end = wrapped_.data();
    for (const glm::ivec2 run : runs_) end = std::copy_n(at(run.x, row), run.y * bytes, end);
    const std::uint8_t* pixels = runs_.empty() ? at(first_, row) : wrapped_.data();
    // Rows are too short for the processor to see this coming.
    const std::uint8_t* later = at(std::clamp(first_, columns_.x, columns_.y - 1),
                                   std::min(row + 2, band_.size.height - 1));
    for (std::size_t i = 0; i < length_ * bytes; i += 64) __builtin_prefetch(later + i);
    Colors colors;
    for (int x = 0; x < length_; x += kBatch) {
      const int count = std::min(kBatch, length_ - x);
      decode_pixels[kOwnIsa](pixels + x * bytes, image_.format, false, count, colors, 0);
      for (const int c : channels) {
        for (int i = 0; i < count; i += kLanes)
          store(load(&colors[c][i]), &planes_[c * stride_ + x + i]);
      }
    }
  }

  [[nodiscard]] const float* plane(int channel) const { return &planes_[channel * stride_]; }

 private:
  /// Makes the band one that has this row of the image, and returns which of its rows that is.
  int hold_row(int y) {
    constexpr int kBandRows = 64;
    if (y < band_origin_.y || y >= band_origin_.y + band_.size.height) {
      band_origin_ = {columns_.x, y - y % kBandRows};
      band_ = band_pixels_ = image_.read(
          {band_origin_.x,
           band_origin_.y,
           {columns_.y - columns_.x, std::min(kBandRows, image_.size.height - band_origin_.y)}});
    }
    return y - band_origin_.y;
  }

  const RowBands& image_;
  Wrap wrap_;
  int first_, length_, stride_;
  std::vector<float> planes_;
  /// If the span leaves the image: the first column and the length of each of its pieces.
  std::vector<glm::ivec2> runs_;
  std::vector<std::uint8_t> wrapped_;
  /// The first of the image's columns that it reads, and the end of them.
  glm::ivec2 columns_;
  ImageView band_;
  glm::ivec2 band_origin_{0};
  Image band_pixels_;
};

/// One channel of a row that has been filtered across.
using FilteredRow = std::array<Filtered, kBatch / kLanes>;

template <bool Finite, class Texel, class Weight>
WEFT_INLINE Float clamped_along_line(int taps, int clamp_taps, Float f, const Texel& texel,
                                     const Weight& weight) {
  Filtered line{};
  along_line<Finite>(taps, clamp_taps, f, texel, weight, line);
  return within<Finite>(line.value, line.low, line.high);
}

/// `Taps` is their number, or 0 for any.
template <bool Finite, int Taps>
void filter_across(const float* plane, const LineTaps& taps, int pixels, FilteredRow& result) {
  const int count = Taps != 0 ? Taps : taps.count;
  const int clamp_taps = Taps == 0 ? taps.clamp_taps : taps.clamp_taps != 0 ? 4 : 0;
  const bool apart = taps.clamped_apart;
  const Floats* weights = taps.weights.data();
  for (int i = 0; i < pixels; i += kLanes) {
    std::array<Words, ceil_div(Taps != 0 ? Taps : kMostTaps, 4)> texels;
    for (int k = 0; k < count; k += 4) texels[k / 4] = gather_words(plane + k, &taps.starts[i]);
    const auto texel = [&](unsigned k) WEFT_LAMBDA { return as_float(texels[k / 4][k % 4]); };
    const auto weight = [&](int k) WEFT_LAMBDA { return load(&weights[k][i]); };
    const Float fraction = load(&taps.fractions[i]);
    if (apart) {
      result[i / kLanes].value =
          clamped_along_line<Finite>(count, clamp_taps, fraction, texel, weight);
    } else {
      along_line<Finite>(count, clamp_taps, fraction, texel, weight, result[i / kLanes]);
    }
  }
}

template <bool Finite, int Taps>
void filter_down(const FilteredRow* const* rows, const LineTaps& taps, int y, int pixels,
                 Floats& result) {
  const int count = Taps != 0 ? Taps : taps.count;
  const int clamp_taps = Taps == 0 ? taps.clamp_taps : taps.clamp_taps != 0 ? 4 : 0;
  std::array<float, Taps != 0 ? Taps : kMostTaps> weights;
  std::array<const FilteredRow*, weights.size()> lines;
  for (int k = 0; k < count; ++k) {
    weights[k] = taps.weights[k][y];
    lines[k] = rows[k];
  }
  const Float fraction = splat(taps.fractions[y]);
  const bool apart = taps.clamped_apart;
  for (int i = 0; i < pixels; i += kLanes) {
    const auto line = [&](int k) WEFT_LAMBDA { return &(*lines[k])[i / kLanes]; };
    const auto value = [&](int k) WEFT_LAMBDA { return line(k)->value; };
    const auto weight = [&](int k) WEFT_LAMBDA { return splat(weights[k]); };
    store(apart ? clamped_along_line<Finite>(count, clamp_taps, fraction, value, weight)
                : across_lines<Finite>(count, clamp_taps, fraction, line, weight),
          &result[i]);
  }
}

template <bool Finite>
int filter_lattice(const RowBands& image, Wrap wrap, const Sampling& sampling,
                   const Lattice& lattice, const std::function<void(int, Colors&)>& take) {
  const auto [width, height] = lattice.part.size;
  const LineTaps across(sampling, lattice, 0, width);
  const LineTaps down(sampling, lattice, 1, height);
  const auto first_pass = across.count == 4   ? filter_across<Finite, 4>
                          : across.count == 6 ? filter_across<Finite, 6>
                                              : filter_across<Finite, 0>;
  const auto second_pass = down.count == 4   ? filter_down<Finite, 4>
                           : down.count == 6 ? filter_down<Finite, 6>
                                             : filter_down<Finite, 0>;
  const bool grey = image.format.channels <= 2;
  std::vector<int> channels = grey ? std::vector{0} : std::vector{0, 1, 2};
  if (image.format.has_alpha()) channels.push_back(3);

  DecodedRow decoded(image, wrap, across.first, across.length);
  // Rows that have been filtered across, each in the place of its number modulo their count.
  std::vector<FilteredRow> ring(down.count * channels.size());
  std::vector<int> in_ring(down.count, -1);
  std::array<std::array<FilteredRow*, kMostTaps>, 4> rows{};
  Colors colors;
  for (int y = 0; y < height; ++y) {
    int place = down.starts[y] % down.count;
    for (int k = 0; k < down.count; ++k, place = place + 1 == down.count ? 0 : place + 1) {
      FilteredRow* row = &ring[place * channels.size()];
      for (const int c : channels) rows[c][k] = row++;
      if (std::exchange(in_ring[place], down.starts[y] + k) == down.starts[y] + k) continue;
      decoded.read(down.first + in_ring[place], channels);
      for (const int c : channels) first_pass(decoded.plane(c), across, width, *rows[c][k]);
    }
    for (const int c : channels) second_pass(rows[c].data(), down, y, width, colors[c]);
    if (grey) colors[1] = colors[2] = colors[0];
    if (!image.format.has_alpha()) colors[3].fill(1);
    take(y, colors);
  }
  return width * (across.count * down.length + down.count * height);
}

int separably(const RowBands& image, Wrap wrap, const Sampling& sampling, const Lattice& lattice,
              const std::function<void(int, Colors&)>& take) {
  assert(is_separable(sampling, lattice.step));
  assert(lattice.part.size.width <= kBatch && lattice.part.size.height <= kBatch);
  // A narrow filter clamps, as a warp's Sampler does. A wide one would make too much of that texel.
  if (wrap == Wrap::border && std::max(std::abs(lattice.step.x), std::abs(lattice.step.y)) < 2)
    wrap = Wrap::clamp;
  return image.format.type == ComponentType::f32
             ? filter_lattice<false>(image, wrap, sampling, lattice, take)
             : filter_lattice<true>(image, wrap, sampling, lattice, take);
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

bool is_separable(const Sampling& sampling, glm::dvec2 step) {
  const double longest = std::max(std::abs(step.x), std::abs(step.y));
  // The others skip texels as they shrink, which this would still decode.
  switch (sampling.filter) {
    case Filter::ewa: return longest < kLongestSeparableStep;
    case Filter::bicubic: return longest <= 2;
    case Filter::bilinear: return longest < 1;
    default: return false;
  }
}

const PerIsa<SeparableKernel> filter_separably = WEFT_PER_ISA(separably);

}  // namespace weft::detail
#endif
