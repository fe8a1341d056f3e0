#include "morph/silhouettes.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <optional>

#include "core/pixels.h"

namespace weft::detail {
namespace {

/// A step is no silhouette unless it is this many times the slope on one side of it.
constexpr float kStepOverSlope = 3;
/// How far stairs may lie from their curve, in source pixels: at most, and as a root mean square.
/// They have been rounded twice, in the source and in the new view.
constexpr float kWorstStair = 1.0F;
constexpr float kUsualStair = 0.45F;
/// A steeper silhouette is left to the other axis.
constexpr float kSteepestCurve = 1.3F;
/// A soft source's pixels bring about half of the mixing with them.
constexpr float kSoftStrength = 0.5F;
constexpr float kCoarsestGrain = 6;
constexpr int kLongestFit = 128;
constexpr int kShortestFit = 3;
constexpr int kShortestBentFit = 12;
constexpr int kOutlineRows = 16;

// A stair is the border between a pixel and the next one down (axis 0) or right (axis 1), where the
// depth jumps. Bit 2 x axis of the pixel's mark says that it is the nearer, and the next bit that
// it is the farther.

int stair_between(const float* first, std::ptrdiff_t next, bool has_before, bool has_after) {
  const float a = std::abs(first[0]);
  const float b = std::abs(first[next]);
  if (!((a > b ? first[0] : first[next]) > 0)) return 0;
  const float step = a - b;
  const float before = has_before ? std::abs(first[-next]) - a : step;
  const float after = has_after ? b - std::abs(first[2 * next]) : step;
  const float slope = a > b ? std::min(before, after) : -std::max(before, after);
  if (std::abs(step) <= kStepOverSlope * slope) return 0;
  return a > b ? 1 : 2;
}

/// Calls `work(x)` for each mark that is not 0. There are few.
template <class Work>
void for_each_mark(const std::uint8_t* marks, int count, const Work& work) {
  for (int x = 0; x < count; x += 8) {
    std::uint64_t eight = 1;
    if (x + 8 <= count) std::memcpy(&eight, marks + x, sizeof eight);
    if (eight == 0) continue;
    for (int i = x; i < std::min(x + 8, count); ++i) {
      if (marks[i] != 0) work(i);
    }
  }
}

void mark_stairs(const float* row, int y, Size size, std::uint8_t* marks) {
  const int width = size.width;
  const auto jumps = [](float a, float b) {
    return static_cast<int>(std::abs(std::abs(a) - std::abs(b)) > kLeastStep * std::abs(a));
  };
  const float* below = y + 1 < size.height ? row + width : row;
  for (int x = 0; x < width - 1; ++x)
    marks[x] = jumps(row[x], below[x]) + 2 * jumps(row[x], row[x + 1]);
  marks[width - 1] = jumps(row[width - 1], below[width - 1]);
  for_each_mark(marks, width, [&](int x) {
    const int down =
        (marks[x] & 1) != 0 ? stair_between(row + x, width, y > 0, y + 2 < size.height) : 0;
    const int right = (marks[x] & 2) != 0 ? stair_between(row + x, 1, x > 0, x + 2 < width) : 0;
    marks[x] = down | right << 2;
  });
}

/// The fraction of a pixel that is below a line. At the pixel's middle, the line is `height` above
/// the pixel's lower side.
float area_under(float height, float slope) {
  const float half = std::max(std::abs(slope) / 2, 0.01F);
  if (height <= -half) return 0;
  const auto integral = [](float h) { return h <= 0 ? 0 : h < 1 ? h * h / 2 : h - 0.5F; };
  return (integral(height + half) - integral(height - half)) / (2 * half);
}

/// Follows the stairs of one axis. Its coordinates are (along the silhouette, across it).
class OutlineTracer {
 public:
  OutlineTracer(const std::uint8_t* marks, const float* nearness, Size size, int axis,
                const SourceEdges& edges)
      : marks_(marks),
        nearness_(nearness),
        edges_(&edges),
        axis_(axis),
        extent_(axis == 0 ? glm::ivec2(size.width, size.height)
                          : glm::ivec2(size.height, size.width)),
        strides_(axis == 0 ? glm::ivec2(1, size.width) : glm::ivec2(size.width, 1)),
        grain_(edges.grain > 1 ? std::min(edges.grain, kCoarsestGrain) : 1),
        strength_(edges.soft ? kSoftStrength : 1),
        tallest_(static_cast<int>(grain_ + 1.5F)) {}

  /// If a chain of stairs starts at the pixel, adds the chain's edge samples.
  void trace(glm::ivec2 pixel, std::vector<Silhouettes::EdgeSample>& edge_samples) {
    const glm::ivec2 start = turned(pixel);
    if (stair(start) == 0 || linked(start, -1)) return;
    points_.clear();
    for (std::optional at = start; at; at = linked(*at, 1)) points_.push_back({at->y});
    // An edge right along a row or column has no stairs, and stays sharp.
    const auto level = [&](const Point& point) { return point.across == start.y; };
    if (std::ssize(points_) < kShortestFit || std::all_of(points_.begin(), points_.end(), level))
      return;
    for (int i = 0; i < std::ssize(points_); ++i)
      points_[i].shift = shift({start.x + i, points_[i].across});
    fit_curve();
    for (int i = 0; i < std::ssize(points_); ++i)
      add_edge_samples(start.x + i, points_[i], edge_samples);
  }

 private:
  struct Point {
    int across;
    /// From the stair to where the sources on average have it.
    glm::vec2 shift{};
    /// Weighted sums over the curves that were fitted here.
    float offset = 0, slope = 0, weight = 0;
  };

  [[nodiscard]] std::uint32_t index(glm::ivec2 at) const {
    return static_cast<std::uint32_t>(at.x) * strides_.x +
           static_cast<std::uint32_t>(at.y) * strides_.y;
  }
  [[nodiscard]] int stair(glm::ivec2 at) const {
    if (at.y < 0 || at.y >= extent_.y) return 0;
    return marks_[index(at)] >> 2 * axis_ & 3;
  }

  /// From a pixel's coordinates to the tracer's, or back.
  template <class Vector>
  [[nodiscard]] Vector turned(Vector v) const {
    return axis_ == 0 ? v : Vector(v.y, v.x);
  }

  [[nodiscard]] glm::vec2 shift(glm::ivec2 at) const {
    const int front = stair(at) - 1;
    return turned(
        edges_->locate(turned(at + glm::ivec2(0, front)), turned(glm::ivec2(0, 1 - 2 * front))));
  }

  /// The nearest stair, one step along, that faces the same way and is of much the same depth.
  [[nodiscard]] std::optional<glm::ivec2> beside(glm::ivec2 from, int way) const {
    if (from.x + way < 0 || from.x + way >= extent_.x) return {};
    const int kind = stair(from);
    const glm::ivec2 to_front(0, kind - 1);
    for (int k = 0; k <= 2 * tallest_; ++k) {
      const glm::ivec2 at = from + glm::ivec2(way, k % 2 == 0 ? k / 2 : -(k + 1) / 2);
      if (stair(at) != kind) continue;
      const float own = nearness_[index(from + to_front)];
      const float other = nearness_[index(at + to_front)];
      if (std::abs(own - other) < 0.1F * (own + other)) return at;
    }
    return {};
  }
  /// Two stairs are linked only if each chooses the other, so that every stair is in just one
  /// chain.
  [[nodiscard]] std::optional<glm::ivec2> linked(glm::ivec2 from, int way) const {
    const std::optional<glm::ivec2> next = beside(from, way);
    return next && (next->y == from.y || beside(*next, -way) == from) ? next : std::nullopt;
  }

  /// Fits overlapping stretches, from long to short, so that an edge is straight and a corner
  /// sharp. Each fades toward its ends.
  void fit_curve() {
    const int count = static_cast<int>(points_.size());
    for (int length = std::min(count, kLongestFit); length >= kShortestFit;
         length = (length + 1) / 2) {
      const int gaps = ceil_div(2 * (count - length), length);
      const auto settled = [&](const Point& point) {
        return point.weight > static_cast<float>(length * length) / 2;
      };
      for (int k = 0; k <= gaps; ++k) {
        const auto first = static_cast<std::int64_t>(count - length) * k / std::max(gaps, 1);
        const std::span stretch(&points_[first], length);
        if (!std::all_of(stretch.begin(), stretch.end(), settled))
          fit_stretch(stretch, k == 0, k == gaps);
      }
    }
  }

  /// Least squares, in the polynomials 1, t and t^2 - mean(t^2), which are orthogonal.
  void fit_stretch(std::span<Point> stretch, bool is_first, bool is_last) const {
    const auto n = static_cast<float>(stretch.size());
    const float middle = (n - 1) / 2;
    const float spread = (n * n - 1) / 12;
    const int base = stretch.front().across;
    const auto each = [&](const auto& work) {
      float t = -middle;
      for (Point& point : stretch)
        work(point, t++, static_cast<float>(point.across - base) + point.shift.y);
    };
    float level = 0;
    float slope = 0;
    float bend = 0;
    float along = 0;
    each([&](Point& point, float t, float height) {
      along += point.shift.x;
      level += height;
      slope += height * t;
      bend += height * (t * t - spread);
    });
    along /= n;
    level /= n;
    slope /= n * spread;
    bend = n < kShortestBentFit * grain_ ? 0 : bend / (n * spread * (n * n - 4) / 15);
    const auto curve = [&](float t) { return level + slope * t + bend * (t * t - spread); };
    float worst = 0;
    float squares = 0;
    each([&](Point&, float t, float height) {
      const float error = curve(t) - height;
      worst = std::max(worst, std::abs(error));
      squares += error * error;
    });
    if (worst > kWorstStair * grain_ || std::sqrt(squares / n) > kUsualStair * grain_) return;
    each([&](Point& point, float t, float height) {
      const bool at_end = t < 0 ? is_first : is_last;
      const float weight = n * (at_end ? n : n - 2 * std::abs(t));
      point.offset += weight * (curve(t - along) - height + point.shift.y);
      point.slope += weight * (slope + 2 * bend * t);
      point.weight += weight;
    });
  }

  /// Adds samples for the pixels on either side of a stair that the curve reaches into.
  void add_edge_samples(int along, const Point& point,
                        std::vector<Silhouettes::EdgeSample>& edge_samples) const {
    if (point.weight == 0) return;
    const float slope = point.slope / point.weight;
    if (std::abs(slope) > kSteepestCurve) return;
    const float confidence = point.weight / (1 + slope * slope);
    for (const int side : {0, 1}) {
      const int way = 1 - 2 * side;
      const glm::ivec2 other(along, point.across + side);
      float height = static_cast<float>(way) * point.offset / point.weight;
      for (glm::ivec2 at(along, other.y + way); at.y >= 0 && at.y < extent_.y; at.y += way) {
        const float area = strength_ * area_under(height--, slope);
        if (area < 0.004F) break;
        edge_samples.push_back({index(at), 2 * axis_ + side, {index(other), area, confidence}});
        const glm::ivec2 next(along, at.y + way);
        if (stair({along, at.y - side}) != 0 || next.y < 0 || next.y >= extent_.y ||
            std::abs(nearness_[index(next)]) > 1.1F * std::abs(nearness_[index(at)]))
          break;
      }
    }
  }

  const std::uint8_t* marks_;
  const float* nearness_;
  const SourceEdges* edges_;
  int axis_;
  glm::ivec2 extent_;
  glm::ivec2 strides_;
  float grain_;
  float strength_;
  int tallest_;
  std::vector<Point> points_;
};

}  // namespace

void Silhouettes::smooth(Image& color, std::span<const float> nearness, const SourceEdges& edges,
                         const Workers& workers) {
  const Size size = color.size();
  marks_.resize(nearness.size());
  slots_.resize(nearness.size());
  edge_samples_.resize(ceil_div(size.height, kOutlineRows));
  const auto for_each_row = [&](std::size_t band, const auto& work) {
    const int top = static_cast<int>(band) * kOutlineRows;
    for (int y = top; y < std::min(top + kOutlineRows, size.height); ++y)
      work(y, static_cast<std::size_t>(y) * size.width);
  };
  workers.run(edge_samples_.size(), [&](std::size_t band, int) {
    for_each_row(band, [&](int y, std::size_t first) {
      mark_stairs(&nearness[first], y, size, &marks_[first]);
    });
  });
  workers.run(edge_samples_.size(), [&](std::size_t band, int) {
    edge_samples_[band].clear();
    std::array tracers{OutlineTracer(marks_.data(), nearness.data(), size, 0, edges),
                       OutlineTracer(marks_.data(), nearness.data(), size, 1, edges)};
    for_each_row(band, [&](int y, std::size_t first) {
      for_each_mark(&marks_[first], size.width, [&](int x) {
        for (OutlineTracer& tracer : tracers) tracer.trace({x, y}, edge_samples_[band]);
      });
    });
  });
  gather_edge_samples();
  mix(color, workers);
}

void Silhouettes::gather_edge_samples() {
  mixed_.clear();
  for (const std::vector<EdgeSample>& band : edge_samples_) {
    for (const auto& [pixel, side, coverage] : band) {
      // A slot left from an earlier view is recognised because its entry does not point back to the
      // pixel.
      std::uint32_t& slot = slots_[pixel];
      if (slot >= mixed_.size() || mixed_[slot].pixel != pixel) {
        slot = mixed_.size();
        mixed_.push_back({pixel});
      }
      Coverage& kept = mixed_[slot].sides[side];
      if (coverage.confidence > kept.confidence) kept = coverage;
    }
  }
}

void Silhouettes::mix(Image& color, const Workers& workers) {
  const PixelFormat format = color.format();
  const std::size_t bytes = format.pixel_bytes();
  const auto stored = [&](std::uint32_t pixel) { return color.row(0) + pixel * bytes; };
  constexpr std::size_t kRoom = kBatch + kMaxLanes;
  const std::size_t batches = ceil_div(mixed_.size(), std::size_t{kBatch});
  bytes_.resize(batches * kRoom * bytes);
  workers.run(batches, [&](std::size_t batch, int) {
    const Mixed* mixed = &mixed_[batch * kBatch];
    const int count = std::min<std::size_t>(kBatch, mixed_.size() - batch * kBatch);
    // Both axes measure the same area, so only the better counts.
    std::array<const Coverage*, kBatch> pairs{};
    for (int i = 0; i < count; ++i) {
      const std::array<Coverage, 4>& s = mixed[i].sides;
      pairs[i] = &s[std::max(s[0].confidence, s[1].confidence) >=
                            std::max(s[2].confidence, s[3].confidence)
                        ? 0
                        : 2];
    }
    std::uint8_t* buffer = &bytes_[batch * kRoom * bytes];
    std::array<Colors, 3> colors;
    for (int k = 0; k < 3; ++k) {
      for (int i = 0; i < count; ++i) {
        const bool other = k < 2 && pairs[i][k].area > 0;
        std::memcpy(buffer + i * bytes, stored(other ? pairs[i][k].other : mixed[i].pixel), bytes);
      }
      decode_pixels[workers.isa()](buffer, format, false, count, colors[k], 0);
    }
    for (int i = 0; i < count; ++i) {
      const float scale = 1 / std::max(pairs[i][0].area + pairs[i][1].area, 1.0F);
      const float one = pairs[i][0].area * scale;
      const float two = pairs[i][1].area * scale;
      for (int c = 0; c < 4; ++c) {
        float& own = colors[2][c][i];
        own += one * (colors[0][c][i] - own) + two * (colors[1][c][i] - own);
      }
    }
    encode_pixels[workers.isa()](colors[2], count, format, buffer);
  });
  // The results are stored last, as the mixing must read pixels that are still of one surface.
  for (std::size_t i = 0; i < mixed_.size(); ++i)
    std::memcpy(stored(mixed_[i].pixel), &bytes_[(i / kBatch * kRoom + i % kBatch) * bytes], bytes);
}

}  // namespace weft::detail
