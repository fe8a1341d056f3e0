#include "reference/ewa.h"

#include <algorithm>
#include <cmath>

#include "reference/footprint.h"

namespace weft::test {
namespace {

double catmull_rom(double x) {
  x = std::abs(x);
  if (x < 1) return 1.5 * x * x * x - 2.5 * x * x + 1;
  return x < 2 ? -0.5 * x * x * x + 2.5 * x * x - 4 * x + 2 : 0;
}

/// The radial kernel, at the square of a distance in pixels.
double cubic_weight(double r2) {
  const double p = std::max(1 - r2 / 4, 0.0);
  return -0.489945 * p + 1.766141 * p * p - 3.636193 * p * p * p + 3.359997 * p * p * p * p;
}

/// `variance` is in the texels of level 0.
glm::dvec4 ellipse_average(const Mipmap& mipmap, int index, glm::dvec2 uv,
                           const glm::dmat2& variance) {
  const Mipmap::Level& level = mipmap.level(index);
  const glm::dvec2 scale = glm::dvec2(level.size) / glm::dvec2(mipmap.level(0).size);
  const glm::dmat2 shrink(scale.x, 0, 0, scale.y);
  const glm::dmat2 own = shrink * variance * shrink;
  const glm::dmat2 conic = glm::inverse(own);
  const glm::dvec2 center = uv * glm::dvec2(level.size) - 0.5;
  const glm::dvec2 reach = 2.0 * glm::sqrt(glm::dvec2(own[0][0], own[1][1]));
  const glm::ivec2 first = glm::ceil(center - reach);
  const glm::ivec2 last = glm::floor(center + reach);
  glm::dvec4 sum(0);
  glm::dvec4 low(HUGE_VAL);
  glm::dvec4 high(-HUGE_VAL);
  double total = 0;
  for (int y = first.y; y <= last.y; ++y) {
    for (int x = first.x; x <= last.x; ++x) {
      const glm::dvec2 offset = glm::dvec2(x, y) - center;
      const double weight = cubic_weight(glm::dot(offset, conic * offset));
      sum += weight * mipmap.at(level, {x, y});
      total += weight;
      if (weight <= 0) continue;
      low = glm::min(low, mipmap.at(level, {x, y}));
      high = glm::max(high, mipmap.at(level, {x, y}));
    }
  }
  return glm::clamp(sum / total, low, high);
}

glm::dvec4 clamped_bicubic(const Mipmap& mipmap, glm::dvec2 uv) {
  const glm::dvec2 center = uv * glm::dvec2(mipmap.level(0).size) - 0.5;
  const glm::ivec2 first = glm::floor(center) - 1.0;
  const glm::dvec2 f = glm::fract(center);
  // An outer texel fades into its neighbour over the last quarter of a texel before it leaves.
  using Line = std::array<glm::dvec4, 4>;
  const auto faded = [](const Line& line, double share) {
    return Line{glm::mix(line[1], line[0], std::min(4 - 4 * share, 1.0)), line[1], line[2],
                glm::mix(line[2], line[3], std::min(4 * share, 1.0))};
  };
  const auto least = [](const Line& v) {
    return glm::min(glm::min(v[0], v[1]), glm::min(v[2], v[3]));
  };
  const auto most = [](const Line& v) {
    return glm::max(glm::max(v[0], v[1]), glm::max(v[2], v[3]));
  };
  Line sums{};
  Line lows{};
  Line highs{};
  for (int j = 0; j < 4; ++j) {
    Line row{};
    for (int i = 0; i < 4; ++i) {
      row[i] = mipmap.at(mipmap.level(0), first + glm::ivec2(i, j));
      sums[j] += catmull_rom(i - 1 - f.x) * row[i];
    }
    lows[j] = least(faded(row, f.x));
    highs[j] = most(faded(row, f.x));
  }
  // The result stays within the range of the square, and each row within that or its own.
  const glm::dvec4 low = least(faded(lows, f.y));
  const glm::dvec4 high = most(faded(highs, f.y));
  glm::dvec4 sum(0);
  for (int j = 0; j < 4; ++j)
    sum += catmull_rom(j - 1 - f.y) *
           glm::clamp(sums[j], glm::min(low, lows[j]), glm::max(high, highs[j]));
  return glm::clamp(sum, low, high);
}

}  // namespace

glm::dvec4 sample_ewa(const Mipmap& mipmap, const Footprint& footprint) {
  const FootprintEllipse ellipse = ellipse_of(footprint, mipmap.level(0).size);
  const glm::dvec2 along = ellipse.major_axis;
  const glm::dvec2 across(-along.y, along.x);

  // It holds at least a texel, and is at most 16 times as long as wide.
  const double major2 = std::max(ellipse.major2, 1.0);
  const double minor2 = std::max({ellipse.minor2, 1.0, major2 / (16 * 16)});
  const glm::dmat2 variance =
      glm::outerProduct(along, along) * major2 + glm::outerProduct(across, across) * minor2;

  // The next level takes over in the last eighth of each octave.
  const double octave = level_of_detail(minor2);
  const int level = static_cast<int>(octave);
  const double next = std::max(8 * (octave - level) - 7, 0.0);
  glm::dvec4 averaged = ellipse_average(mipmap, level, footprint.uv, variance);
  if (next > 0)
    averaged = glm::mix(averaged, ellipse_average(mipmap, level + 1, footprint.uv, variance), next);

  // Interpolation takes over as the footprint shrinks to a texel.
  return glm::mix(averaged, clamped_bicubic(mipmap, footprint.uv),
                  std::clamp((0.45 - level_of_detail(major2)) / (0.45 - 0.001), 0.0, 1.0));
}

}  // namespace weft::test
