#include "morph/source_view.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/matrix_transform.hpp>

#include "core/limits.h"
#include "core/pixels.h"
#include "simd/batch.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

/// Views drawn without antialiasing measure about 0, those with it 0.4, and photographs more.
constexpr double kSoftFrom = 0.2;

bool is_surface(float depth) {
  return depth > 1e-20F && depth < 1e20F;
}

double farthest(const Image& depth) {
  float most = 0;
  const auto* values = depth.row<float>(0);
  for (std::size_t i = 0; i < static_cast<std::size_t>(depth.width()) * depth.height(); ++i)
    most = std::max(most, is_surface(values[i]) ? values[i] : 0);
  return most > 0 ? most : 1;
}

/// `white` is the stored value of full alpha.
template <class T>
bool only_background_is_clear(const DepthView& view, T white) {
  const int channels = view.color.format().channels;
  bool some = false;
  for (int y = 0; y < view.color.height(); ++y) {
    const T* alpha = view.color.row<T>(y) + channels - 1;
    const auto* depth = view.depth.row<float>(y);
    for (int x = 0; x < view.color.width(); ++x) {
      if (alpha[x * channels] >= white) continue;
      if (is_surface(depth[x])) return false;
      some = true;
    }
  }
  return some;
}

/// Continues the line of the last two values if all three agree, so that a plane stays flat up to
/// the image's edge.
float extrapolated(float last, float before, float third) {
  const float step = last - before;
  const bool flat =
      std::abs(before - third - step) <= 0.3F * std::abs(step) && (last + step) * last > 0;
  return flat ? last + step : last;
}

}  // namespace

Screen::Screen(const Camera& camera, Size size, double max_depth)
    : view(camera, size, max_depth), inverse_far(static_cast<float>(0.5 / max_depth)) {
  if (view.lens.distorts()) throw Error("view interpolation takes no camera with lens distortion");
  from_world = glm::translate(view.to_clip(), -view.eye);
  for (int k = 0; k < 4; ++k)
    from_world[k].z = (k == 3 ? 1 : 0) - (view.orthographic ? from_world[k].z * inverse_far : 0);
}

SourceView::SourceView(const DepthView& view, const Workers& workers)
    : view_(&view),
      max_depth_(farthest(view.depth)),
      screen_(view.camera, size(), max_depth_),
      stride_(size().width + 2 * kBorder + kMaxLanes),
      nearness_(static_cast<std::size_t>(stride_) * (size().height + 2 * kBorder)) {
  const float horizon = kHorizon * screen_.nearness(static_cast<float>(max_depth_));
  const auto [width, height] = size();
  workers.run(height, [&](std::size_t y, int) { read_row(static_cast<int>(y), horizon); });
  for (int k = 1; k <= kBorder; ++k) {
    for (const auto& [y, inward] : {std::pair(-k, stride_), {height - 1 + k, -stride_}}) {
      float* row = &nearness_[static_cast<std::size_t>(y + kBorder) * stride_];
      for (int x = 0; x < stride_; ++x)
        row[x] = extrapolated(row[x + inward], row[x + 2 * inward], row[x + 3 * inward]);
    }
  }
  std::vector<float> some;
  for (int y = 0; y < height; y += height / 32 + 1) {
    for (int x = 0; x < width; x += width / 32 + 1) {
      if (nearness(y)[x] > 0) some.push_back(nearness(y)[x]);
    }
  }
  std::sort(some.begin(), some.end());
  median_ = some.empty() ? horizon / kHorizon : some[some.size() / 2];
}

void SourceView::read_row(int y, float horizon) {
  const int width = size().width;
  const auto* depth = view_->depth.row<float>(y);
  float* row = &nearness_[static_cast<std::size_t>(y + kBorder) * stride_ + kBorder];
  for (int x = 0; x < width; ++x) row[x] = is_surface(depth[x]) ? screen_.nearness(depth[x]) : 0;
  // A short gap is mostly background that a sensor lost beside an edge. A long one is sky.
  for (float* gap = row; (gap = std::find(gap, row + width, 0.0F)) != row + width;) {
    float* end = std::find_if(gap, row + width, [](float value) { return value != 0; });
    const float beside =
        std::min(gap == row ? HUGE_VALF : gap[-1], end == row + width ? HUGE_VALF : *end);
    std::fill(gap, end, end - gap > width / 6 ? -horizon : -beside);
  }
  for (int x = -1; x >= -kBorder; --x) row[x] = extrapolated(row[x + 1], row[x + 2], row[x + 3]);
  for (int x = width; x < stride_ - kBorder; ++x)
    row[x] = extrapolated(row[x - 1], row[x - 2], row[x - 3]);
}

const Pyramid& SourceView::pyramid(bool mipmapped, const Workers& workers) {
  if (pyramid_ && (mipmapped_ || !mipmapped)) return *pyramid_;
  mipmapped_ = mipmapped;
  return pyramid_.emplace(
      view_->color,
      PyramidOptions{.texture = {Wrap::clamp, Wrap::clamp}, .max_levels = mipmapped ? 32 : 1},
      workers);
}

const Image& SourceView::packed() {
  if (!packed_.empty()) return packed_;
  const PixelFormat own = view_->color.format();
  packed_ = convert(view_->color,
                    {4, ComponentType::u8,
                     own.type == ComponentType::f32 ? Encoding::srgb : own.encoding, own.bgr});
  auto* pixels = packed_.row<std::uint32_t>(0);
  std::replace(pixels, pixels + static_cast<std::size_t>(size().width) * size().height, kNoPixel,
               0U);
  return packed_;
}

bool SourceView::is_cut_out() {
  if (cut_out_) return *cut_out_;
  const PixelFormat format = view_->color.format();
  if (!format.has_alpha()) return false;
  return cut_out_.emplace(
      format.type == ComponentType::u8    ? only_background_is_clear<std::uint8_t>(*view_, 255)
      : format.type == ComponentType::u16 ? only_background_is_clear<std::uint16_t>(*view_, 65535)
                                          : only_background_is_clear<float>(*view_, 1));
}

bool SourceView::is_soft(Isa isa) {
  if (soft_) return *soft_;
  // Measures how much of the change in colour at a step in depth continues over the pixels on
  // either side. Texture is as likely to go against the change as with it, and so cancels.
  const PixelFormat format = view_->color.format();
  double beside = 0;
  double across = 0;
  Colors four;
  for (int y = 0; y < size().height; y += size().height / 128 + 1) {
    const float* row = nearness(y);
    for (int x = 0; x + 4 <= size().width; ++x) {
      const auto [behind, front] = std::minmax(row[x + 1], row[x + 2]);
      if (front <= 0 || behind > front * (1 - kClearStep)) continue;
      decode_pixels[isa](view_->color.row(y) + x * format.pixel_bytes(), format, false, 4, four, 0);
      float with = 0;
      float squared = 0;
      for (const Floats& c : four) {
        with += (c[1] - c[0] + c[3] - c[2]) * (c[2] - c[1]);
        squared += (c[2] - c[1]) * (c[2] - c[1]);
      }
      if (!std::isnormal(squared) || !std::isfinite(with)) continue;
      const float weight = std::min(std::sqrt(squared), 1.0F);
      beside += weight * std::clamp(with / squared, -1.0F, 1.0F);
      across += weight;
    }
  }
  return soft_.emplace(beside > kSoftFrom * across);
}

Reprojection::Reprojection(const SourceView& source, const Screen& to,
                           const glm::dmat4& placement) {
  const glm::dmat4 matrix = to.from_world * placement * glm::inverse(source.screen().from_world);
  forward = matrix;
  backward = glm::inverse(matrix);
  const auto slope = [&](glm::dvec2 fraction, int axis) {
    const glm::dvec4 p =
        matrix * glm::dvec4(extent(source.size()) * fraction, source.median_nearness(), 1);
    // Where that point is beside or behind the new eye, a nearby one stands in for it.
    const double w = std::max(std::abs(p.w), 0.25 * std::abs(matrix[3].w) + 1e-30);
    return (glm::dvec2(matrix[axis]) - glm::dvec2(p) * (matrix[axis].w / w)) / w;
  };
  double parallax = 0;
  for (const glm::dvec2 fraction :
       {glm::dvec2(0.25, 0.25), {0.75, 0.25}, {0.25, 0.75}, {0.75, 0.75}})
    parallax += glm::length(slope(fraction, 2)) / 4;
  gap = static_cast<float>(1 / std::max(parallax, 1e-20));
  const double area = glm::determinant(glm::dmat2(slope({0.5, 0.5}, 0), slope({0.5, 0.5}, 1)));
  shrink = static_cast<float>(
      std::copysign(1 / std::sqrt(std::abs(area) + 1e-12), glm::determinant(placement)));
}

}  // namespace weft::detail
