#include "warp/output.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "warp/output.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

void lay_over(const Floats* coverage, const glm::vec4& background, bool glows, int count,
              Colors& colors) {
  for (int i = 0; i < count; i += kLanes) {
    Rgba color = load(colors, i);
    // A kernel's negative lobes can take alpha out of range. Scaling it back keeps the hue.
    Float scale = glows ? splat(1) : hn::IfThenElseZero(color.a > splat(0), splat(1));
    if (glows) color.a = hn::Max(color.a, splat(0));
    if (any(color.a > splat(1))) scale = scale / hn::Max(color.a, splat(1));
    if (coverage != nullptr) scale *= load(&(*coverage)[i]);
    // What is not covered may be NaN.
    color = select(scale > splat(0), scaled(color, scale), transparent());
    // So may the background of data.
    store(select(color.a < splat(1), over(color, splat_color(background)), color), colors, i);
  }
}

void divide_by_known(const Floats* coverage, const glm::vec4& background, int count,
                     Colors& colors) {
  const Rgba behind = splat_color(background);
  for (int i = 0; i < count; i += kLanes) {
    const Rgba sum = load(colors, i);
    const Float covered = coverage != nullptr ? load(&(*coverage)[i]) : splat(1);
    Rgba mean{sum.r / sum.a, sum.g / sum.a, sum.b / sum.a, splat(1)};
    if (background.a > 0) mean = select(covered < splat(1), lerp(behind, mean, covered), mean);
    mean.a = splat(1);
    const Mask outside = covered < splat(0.5F);
    const Mask shown = background.a > 0 ? covered > splat(0) : hn::Not(outside);
    store(
        select(hn::And(shown, sum.a >= splat(0.5F)), mean, select(outside, behind, transparent())),
        colors, i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

WarpOutput::WarpOutput(const ImageSpan& target, const glm::vec4& background, Isa isa,
                       glm::ivec2 origin, Alpha alpha)
    : target_(target),
      background_(premultiplied(background)),
      isa_(isa),
      origin_(origin),
      alpha_(alpha) {
  Colors colors;
  for (int channel = 0; channel < 4; ++channel) colors[channel].fill(background_[channel]);
  encode_pixels[isa](colors, kBatch, target.format, encoded_background_.data());
}

WarpOutput WarpOutput::transposed(bool exchange) const {
  WarpOutput result = *this;
  result.transposed_ = transposed_ != exchange;
  return result;
}

Size WarpOutput::size() const {
  return transposed_ ? Size{target_.size.height, target_.size.width} : target_.size;
}

void WarpOutput::composite(const Floats* coverage, int count, Colors& colors) const {
  constexpr PerIsa<void(const Floats*, const glm::vec4&, int, Colors&)> kDivideByKnown =
      WEFT_PER_ISA(divide_by_known);
  if (alpha_ == Alpha::known) return kDivideByKnown[isa_](coverage, background_, count, colors);
  PerIsa<void(const Floats*, const glm::vec4&, bool, int, Colors&)> WEFT_PER_ISA(lay_over)[isa_](
      coverage, background_, target_.format.premultiplied, count, colors);
}

void WarpOutput::write(const Colors& colors, int count, glm::ivec2 start) const {
  if (!transposed_) {
    start -= origin_;
    const std::size_t bytes = target_.format.pixel_bytes();
    // The next row is most likely written next, and would otherwise wait for memory.
    const std::uint8_t* next =
        target_.row(std::min(start.y + 1, target_.size.height - 1)) + start.x * bytes;
    for (std::size_t i = 0; i < count * bytes; i += 64) __builtin_prefetch(next + i, 1);
    return encode_pixels[isa_](colors, count, target_.format,
                               target_.row(start.y) + start.x * bytes);
  }
  alignas(64) Encoded encoded;
  encode_pixels[isa_](colors, count, target_.format, encoded.data());
  copy(encoded.data(), count, start);
}

void WarpOutput::write_sheared(const Colors& colors, int count, glm::ivec2 start,
                               const int* rows) const {
  alignas(64) Encoded encoded;
  encode_pixels[isa_](colors, count, target_.format, encoded.data());
  const int height = size().height;
  for (int i = 0, end = 0; i < count; i = end) {
    // The rows only rise or only fall, so equal ends mean a level line.
    end = rows[i] == rows[count - 1] ? count : i + 1;
    while (end < count && rows[end] == rows[i]) ++end;
    const int y = start.y + rows[i];
    if (y >= 0 && y < height)
      copy(&encoded[i * target_.format.pixel_bytes()], end - i, {start.x + i, y});
  }
}

void WarpOutput::fill(int count, glm::ivec2 start) const {
  if (count > 0) copy(encoded_background_.data(), count, start);
}

void WarpOutput::copy(const std::byte* pixels, int count, glm::ivec2 start) const {
  const std::size_t bytes = target_.format.pixel_bytes();
  if (!transposed_) {
    start -= origin_;
    std::memcpy(target_.row(start.y) + start.x * bytes, pixels, count * bytes);
    return;
  }
  for (int i = 0; i < count; ++i)
    std::memcpy(target_.row(start.x + i) + start.y * bytes, pixels + i * bytes, bytes);
}

glm::vec4 background_for(PixelFormat source, const std::optional<glm::vec4>& asked) {
  return asked.value_or(glm::vec4(0, 0, 0, source.has_alpha() ? 0 : 1));
}

PixelFormat format_holding(PixelFormat source, const glm::vec4& background) {
  const bool grey =
      source.channels <= 2 && background.r == background.g && background.g == background.b;
  source.channels = (grey ? 1 : 3) + (source.has_alpha() || background.a < 1 ? 1 : 0);
  return source;
}

}  // namespace weft::detail
#endif
