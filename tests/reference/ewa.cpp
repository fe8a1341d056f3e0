#include "reference/ewa.h"

#include <algorithm>
#include <cmath>

namespace weft::test {
namespace {

double catmull_rom(double x) {
  x = std::abs(x);
  if (x < 1) return 1.5 * x * x * x - 2.5 * x * x + 1;
  return x < 2 ? -0.5 * x * x * x + 2.5 * x * x - 4 * x + 2 : 0;
}

/// One texel of a halving, before it is sharpened.
struct Tent {
  glm::dvec4 mean{0.0}, low{HUGE_VAL}, high{-HUGE_VAL};
};

/// Sharpening moves light to the brighter of two neighbours, by at most half of what would take
/// either out of its range.
glm::dvec4 flow(const Tent& from, const Tent& to) {
  return glm::clamp((to.mean - from.mean) * (3.0 / 32),
                    -glm::min(from.high - from.mean, to.mean - to.low) / 2.0,
                    glm::min(from.mean - from.low, to.high - to.mean) / 2.0);
}

/// Levels change over by this parabola through the powers of two.
double rough_log2(double x) {
  const int whole = std::ilogb(x);
  const double f = std::ldexp(x, -whole) - 1;
  return whole + f * (1.3466 - 0.3466 * f);
}

/// The radial kernel, at the square of a distance in pixels.
double cubic_weight(double r2) {
  const double p = std::max(1 - r2 / 4, 0.0);
  return -0.489945 * p + 1.766141 * p * p - 3.636193 * p * p * p + 3.359997 * p * p * p * p;
}

}  // namespace

ReferenceEwa::ReferenceEwa(const ImageView& image, const TextureOptions& options)
    : options_(options) {
  Level base{{image.size.width, image.size.height}};
  for (int y = 0; y < base.size.y; ++y) {
    for (int x = 0; x < base.size.x; ++x) base.texels.push_back(texel(image, options, x, y));
  }
  levels_.push_back(base);
  while (levels_.back().size != glm::ivec2(1))
    levels_.push_back(halved(halved(levels_.back(), 1), 0));
}

glm::dvec4 ReferenceEwa::at(const Level& level, glm::ivec2 place) const {
  return level.texels[wrapped(place.y, level.size.y, options_.wrap_v).value() * level.size.x +
                      wrapped(place.x, level.size.x, options_.wrap_u).value()];
}

ReferenceEwa::Level ReferenceEwa::halved(const Level& from, int axis) const {
  Level to{from.size};
  to.size[axis] = (from.size[axis] + 1) / 2;
  const double ratio = static_cast<double>(from.size[axis]) / to.size[axis];
  const int first_tap = from.size[axis] % 2 == 0 ? -1 : -2;
  const auto tent_at = [&](glm::ivec2 place, int step) {
    const int center = place[axis] + step;
    Tent tent;
    double total = 0;
    for (place[axis] = 2 * center + first_tap; place[axis] <= 2 * center + 2; ++place[axis]) {
      const double weight =
          std::max(1 - std::abs((place[axis] + 0.5) / ratio - (center + 0.5)), 0.0);
      const glm::dvec4 value = at(from, place);
      tent = {tent.mean + weight * value, glm::min(tent.low, value), glm::max(tent.high, value)};
      total += weight;
    }
    tent.mean /= total;
    return tent;
  };
  for (int i = 0; i < to.size.x * to.size.y; ++i) {
    const glm::ivec2 place(i % to.size.x, i / to.size.x);
    const Tent here = tent_at(place, 0);
    to.texels.push_back(here.mean + flow(tent_at(place, -1), here) - flow(here, tent_at(place, 1)));
  }
  return to;
}

glm::dvec4 ReferenceEwa::average(int index, glm::dvec2 uv, const glm::dmat2& variance) const {
  const Level& level = levels_[std::min<std::size_t>(index, levels_.size() - 1)];
  const glm::dvec2 scale = glm::dvec2(level.size) / glm::dvec2(levels_[0].size);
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
      sum += weight * at(level, {x, y});
      total += weight;
      if (weight <= 0) continue;
      low = glm::min(low, at(level, {x, y}));
      high = glm::max(high, at(level, {x, y}));
    }
  }
  return glm::clamp(sum / total, low, high);
}

glm::dvec4 ReferenceEwa::interpolated(glm::dvec2 uv) const {
  const glm::dvec2 center = uv * glm::dvec2(levels_[0].size) - 0.5;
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
      row[i] = at(levels_[0], first + glm::ivec2(i, j));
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

glm::dvec4 ReferenceEwa::sample(const Footprint& footprint) const {
  // The pixel's unit circle becomes an ellipse, whose axes are the eigenvectors of J J'.
  const glm::dvec2 size = levels_[0].size;
  const glm::dmat2 jacobian(glm::dvec2(footprint.duv_dx) * size,
                            glm::dvec2(footprint.duv_dy) * size);
  const glm::dmat2 v = jacobian * glm::transpose(jacobian);
  const double angle = std::atan2(2 * v[0][1], v[0][0] - v[1][1]) / 2;
  const glm::dvec2 along(std::cos(angle), std::sin(angle));
  const glm::dvec2 across(-along.y, along.x);

  // It holds at least a texel, and is at most 16 times as long as wide.
  const double major2 = std::max(glm::dot(along, v * along), 1.0);
  const double minor2 = std::max({glm::dot(across, v * across), 1.0, major2 / (16 * 16)});
  const glm::dmat2 variance =
      glm::outerProduct(along, along) * major2 + glm::outerProduct(across, across) * minor2;

  // The next level takes over in the last eighth of each octave.
  const double octave = rough_log2(minor2) / 2;
  const int level = static_cast<int>(octave);
  const double next = std::max(8 * (octave - level) - 7, 0.0);
  glm::dvec4 averaged = average(level, footprint.uv, variance);
  if (next > 0) averaged = glm::mix(averaged, average(level + 1, footprint.uv, variance), next);

  // Interpolation takes over as the footprint shrinks to a texel.
  return glm::mix(averaged, interpolated(footprint.uv),
                  std::clamp((0.45 - rough_log2(major2) / 2) / (0.45 - 0.001), 0.0, 1.0));
}

}  // namespace weft::test
