#include "warp/source_lines.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <glm/common.hpp>
#include <glm/gtc/matrix_access.hpp>
#include <glm/matrix.hpp>

#include "texture/filter/kernel_radius.h"

namespace weft::detail {
namespace {

/// The gradient of w in the source, or one that makes rows if w is as good as constant.
glm::dvec2 source_w_gradient(const glm::dmat3& to_output, Size source) {
  const glm::dvec3 w = glm::row(to_output, 2);
  const double variation = std::abs(w.x) * source.width + std::abs(w.y) * source.height;
  return variation < 1e-10 * std::abs(w.z) ? glm::dvec2(0, 1) : glm::dvec2(w);
}

/// Real numbers from `low` to `high`, which conditions narrow.
struct Interval {
  double low, high;

  /// Keeps the x for which slope x + value >= 0. `inverse` is that of the slope.
  void keep(double slope, double inverse, double value) {
    if (slope > 0) low = std::max(low, -value * inverse);
    if (slope < 0) high = std::min(high, -value * inverse);
    if (slope == 0 && value < 0) high = -HUGE_VAL;
  }
  [[nodiscard]] bool holds_whole_number() const { return std::ceil(low) <= high; }
  [[nodiscard]] int first() const { return static_cast<int>(std::ceil(low)); }
  [[nodiscard]] int end() const { return static_cast<int>(std::floor(high)) + 1; }
};

/// Narrows `lines` to the j for which some u is inside all the half-planes, by eliminating u from
/// each pair that bound it from opposite sides.
Interval lines_crossing(const std::array<glm::dvec3, 8>& sides, Interval lines) {
  // A line to spare, against rounding.
  const auto keep = [&](const glm::dvec3& side) {
    lines.keep(side.y, side.y == 0 ? 0 : 1 / side.y, side.z + std::abs(side.y));
  };
  for (const glm::dvec3& left : sides) {
    if (left.x == 0) keep(left);
    for (const glm::dvec3& right : sides) {
      if (left.x > 0 && right.x < 0) keep(right * left.x - left * right.x);
    }
  }
  return lines;
}

/// A size that is known when compiling makes each copy a move or two.
template <std::size_t Bytes, class Address>
void gather_texels(int count, const Address& address, std::uint8_t* to) {
  for (int i = 0; i < count; ++i) std::memcpy(to + i * Bytes, address(i), Bytes);
}

template <class Address>
void gather_texels(std::size_t bytes, int count, const Address& address, std::uint8_t* to) {
  switch (bytes) {
    case 1: return gather_texels<1>(count, address, to);
    case 2: return gather_texels<2>(count, address, to);
    case 3: return gather_texels<3>(count, address, to);
    case 4: return gather_texels<4>(count, address, to);
    case 6: return gather_texels<6>(count, address, to);
    case 8: return gather_texels<8>(count, address, to);
    case 12: return gather_texels<12>(count, address, to);
    default: return gather_texels<16>(count, address, to);
  }
}

}  // namespace

SourceLines::SourceLines(const WarpJob& job, const Homography& homography)
    : source_(job.source), isa_(job.workers.isa()), radius_(radius_of(job.sampling.kernel)) {
  const glm::dvec2 dw = source_w_gradient(homography.to_output(), source_.size);
  steep_ = std::abs(dw.x) > std::abs(dw.y);
  size_ = steep_ ? Size{source_.size.height, source_.size.width} : source_.size;
  slope_ = steep_ ? -dw.y / dw.x : -dw.x / dw.y;
  // A slope that is only rounding error would cost the level lines their shortcuts.
  if (std::abs(slope_) * size_.width < 1e-7) slope_ = 0;
  secant_ = std::hypot(1.0, slope_);
  cosine_ = 1 / secant_;
  to_output_ = homography.transposed(steep_, false).to_output() *
               glm::dmat3(1, slope_, 0, 0, 1, 0, 0.5, 0.5, 1);
  to_output_[0].z = 0;
  determinant_ = std::abs(glm::determinant(to_output_));
  inverse_determinant_ = 1 / determinant_;

  for (int u = -kMargin; u < size_.width + kMargin; ++u) {
    const double row = std::round(slope_ * u);
    rows_.push_back(static_cast<int>(row));
    offsets_.push_back(static_cast<float>(row - slope_ * u));
  }
  // Kernels read whole vectors.
  offsets_.resize(offsets_.size() + kMaxLanes);

  const auto [least, most] = std::minmax(rows_.front(), rows_.back());
  first_line_ = -kMargin - most;
  for (int line = first_line_; line < size_.height + kMargin - least; ++line) {
    const double w = w_of(line);
    inverse_w_.push_back(w > 0 ? 1 / w : 0);
    count_divisions(job.workers.work(), w > 0 ? 1 : 0);
  }
}

SourceLines::Catchment SourceLines::catchment(const Tile& tile) const {
  const glm::dvec3 x = glm::row(to_output_, 0);
  const glm::dvec3 y = glm::row(to_output_, 1);
  const glm::dvec3 w = glm::row(to_output_, 2);
  const glm::dvec2 low = glm::dvec2(tile.first) - radius_;
  const glm::dvec2 high = glm::dvec2(tile.end - 1) + radius_;
  // A texel may be half a line from its own.
  const double slack = slope_ == 0 ? 0 : 0.5;
  const auto widened = [&](glm::dvec3 side) {
    side.z += radius_ * std::hypot(side.x - slope_ * side.y, side.y) + slack * std::abs(side.y);
    return side;
  };
  const double rim = kMargin + 0.5;
  return {widened(x - w * low.x),
          widened(w * high.x - x),
          widened(y - w * low.y),
          widened(w * high.y - y),
          {1, 0, rim},
          {-1, 0, size_.width - 1 + rim},
          {slope_, 1, rim},
          {-slope_, -1, size_.height - 1 + rim}};
}

void SourceLines::for_each_run(const Tile& tile,
                               const std::function<void(const Run&)>& visit) const {
  const Catchment sides = catchment(tile);
  const double first_line = first_line_;
  const Interval lines =
      lines_crossing(sides, {first_line, first_line + static_cast<double>(inverse_w_.size() - 1)});
  if (!lines.holds_whole_number()) return;
  std::array<double, std::tuple_size_v<Catchment>> inverses{};
  for (std::size_t k = 0; k < sides.size(); ++k) inverses[k] = sides[k].x == 0 ? 0 : 1 / sides[k].x;

  for (int line = lines.first(); line < lines.end(); ++line) {
    if (inverse_w_[line - first_line_] == 0) continue;
    Interval columns{-HUGE_VAL, HUGE_VAL};
    for (std::size_t k = 0; k < sides.size(); ++k)
      columns.keep(sides[k].x, inverses[k], sides[k].y * line + sides[k].z);
    if (!columns.holds_whole_number()) continue;
    for (int u = columns.first(), end = columns.end(); u < end; u += kBatch)
      visit({line, u, std::min(kBatch, end - u)});
  }
}

void SourceLines::read(const Run& run, Colors& colors) const {
  const std::size_t bytes = source_.format.pixel_bytes();
  const std::size_t u_bytes = steep_ ? source_.row_bytes() : bytes;
  const std::size_t v_bytes = steep_ ? bytes : source_.row_bytes();
  const int* rows = &rows_[run.first + kMargin];
  const std::uint8_t* pixels = source_.row(0);
  const auto address = [=](int i) {
    return pixels + (run.first + i) * u_bytes + (run.line + rows[i]) * v_bytes;
  };
  const auto clamped_address = [=, size = size_](int i) {
    return pixels + std::clamp(run.first + i, 0, size.width - 1) * u_bytes +
           std::clamp(run.line + rows[i], 0, size.height - 1) * v_bytes;
  };
  // The rows only rise or only fall.
  const auto [top, bottom] = std::minmax(rows[0], rows[run.count - 1]);
  const bool inside = run.first >= 0 && run.first + run.count <= size_.width &&
                      run.line + top >= 0 && run.line + bottom < size_.height;
  if (inside && !steep_ && top == bottom)
    return decode_pixels[isa_](address(0), source_.format, false, run.count, colors, 0);
  alignas(64) std::array<std::uint8_t, sizeof(glm::vec4) * kBatch> texels;
  if (inside) {
    gather_texels(bytes, run.count, address, texels.data());
  } else {
    gather_texels(bytes, run.count, clamped_address, texels.data());
  }
  decode_pixels[isa_](texels.data(), source_.format, false, run.count, colors, 0);
}

SourceLines::Projection SourceLines::project(const Run& run, glm::dvec2 origin) const {
  const double w = w_of(run.line);
  const double inverse_w = inverse_w_[run.line - first_line_];
  const double growth = to_output_[1].z * inverse_w;
  const glm::dvec2 first = glm::dvec2(to_output_ * glm::dvec3(run.first, run.line, 1)) * inverse_w;
  const glm::dvec2 step = glm::dvec2(to_output_[0]) * inverse_w;
  const glm::dvec2 next = glm::dvec2(to_output_[1]) * inverse_w - first * growth;
  const glm::dvec2 next_step = -step * growth;
  // Larger than any image, and its fourth power is still a float.
  const auto bounded = [](glm::dvec2 v) { return glm::vec2(glm::clamp(v, -1e8, 1e8)); };
  const auto bounded_area = [](double area) { return static_cast<float>(std::min(area, 1e30)); };
  return {
      .position = {first - origin, step},
      .to_next_line = {next, next_step},
      .w_growth = static_cast<float>(growth),
      .offsets = slope_ == 0 || std::abs(growth) > 1 ? nullptr : &offsets_[run.first + kMargin],
      .along = bounded(step * cosine_),
      .across = {bounded(next * secant_ - step * (slope_ * cosine_)), bounded(next_step * secant_)},
      .area = bounded_area(determinant_ * inverse_w * inverse_w * inverse_w),
      .inverse_area = bounded_area(inverse_determinant_ * w * w * w)};
}

}  // namespace weft::detail
