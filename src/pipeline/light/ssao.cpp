#include "pipeline/light/ssao.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/geometric.hpp>
#include <numbers>

namespace weft::detail {
namespace {

/// The search radius, as a fraction of the picture's shorter side, so that it suits a scene of any
/// scale.
constexpr float kSsaoRadius = 0.09F;
constexpr int kHorizonSteps = 5;
/// The sine of a horizon too low to count, which hides the creases of a curved mesh.
constexpr float kLowHorizon = 0.1F;
/// Interleaved sampling: each pixel in a square of this side searches in different directions, and
/// a blur then averages them.
constexpr int kPattern = 4;

class DepthNormalBuffer {
 public:
  DepthNormalBuffer(const ResolvedCamera& camera, const Frame& frame)
      : frame_(frame),
        orthographic_(camera.orthographic),
        forward_(camera.axes.forward),
        corner_(camera.unproject({0, 0}, 1) - camera.axes.forward),
        per_x_(camera.unproject({1, 0}, 1) - camera.unproject({0, 0}, 1)),
        per_y_(camera.unproject({0, 1}, 1) - camera.unproject({0, 0}, 1)),
        radius_(kSsaoRadius * static_cast<float>(std::min(camera.size.width, camera.size.height))) {
    for (int i = 0; i < kPattern * kPattern; ++i) {
      const float angle = static_cast<float>(i * 7 % 16) * std::numbers::pi_v<float> / 32;
      for (int k = 0; k < kHorizonSteps; ++k) {
        const float fraction =
            (static_cast<float>(k) + (static_cast<float>(i * 5 % 16) + 0.5F) / 16) / kHorizonSteps;
        steps_[i][k] = glm::round(glm::vec2(std::cos(angle), std::sin(angle)) *
                                  (1 + radius_ * fraction * fraction));
      }
    }
  }

  /// 0 where there is nothing.
  [[nodiscard]] float depth(glm::ivec2 p) const {
    const bool inside =
        p.x >= 0 && p.y >= 0 && p.x < frame_.depth.width() && p.y < frame_.depth.height();
    return inside ? frame_.depth.row<float>(p.y)[p.x] : 0;
  }

  [[nodiscard]] float ambient_visibility(glm::ivec2 p) const {
    const float z = depth(p);
    if (z == 0) return 1;
    const glm::vec3 here = position(p, z);
    const float inverse_radius2 = 1 / (radius_ * radius_ * pixel_size2(z));
    float closed = 0;
    for (const glm::ivec2 turn :
         {glm::ivec2(1, 0), glm::ivec2(0, 1), glm::ivec2(-1, 0), glm::ivec2(0, -1)}) {
      float horizon = 0;
      for (const glm::ivec2 step : steps_[p.y % kPattern * kPattern + p.x % kPattern]) {
        const glm::ivec2 other = p + turn * step.x + glm::ivec2(-turn.y, turn.x) * step.y;
        const float other_z = depth(other);
        if (other_z == 0) continue;
        const glm::vec3 offset = position(other, other_z) - here;
        const float distance2 = glm::dot(offset, offset);
        const float sine = glm::dot(offset, normal(p)) / std::sqrt(distance2);
        horizon = std::max(
            horizon, (sine - kLowHorizon) * std::max(1 - distance2 * inverse_radius2 / 2, 0.0F));
      }
      closed += horizon;
    }
    return 1 - closed / (4 * (1 - kLowHorizon));
  }

  /// A bilateral blur: the mean over one period of the pattern along `step`, of the pixels on the
  /// same surface.
  [[nodiscard]] float blurred(const std::vector<float>& values, glm::ivec2 p,
                              glm::ivec2 step) const {
    const float z = depth(p);
    if (z == 0) return 1;
    float sum = 0;
    float total = 0;
    for (int k = -kPattern / 2; k <= kPattern / 2; ++k) {
      const glm::ivec2 other = p + step * k;
      if (depth(other) == 0) continue;
      const float height = glm::dot(position(other, depth(other)) - position(p, z), normal(p));
      if (height * height > 4 * pixel_size2(z)) continue;
      const float weight = std::abs(k) == kPattern / 2 ? 1 : 2;
      sum += weight * values[static_cast<std::size_t>(other.y) * frame_.depth.width() + other.x];
      total += weight;
    }
    return sum / total;
  }

 private:
  [[nodiscard]] glm::vec3 position(glm::vec2 p, float z) const {
    return (corner_ + per_x_ * p.x + per_y_ * p.y) * (orthographic_ ? 1 : z) + forward_ * z;
  }
  [[nodiscard]] glm::vec3 normal(glm::ivec2 p) const {
    return frame_.normals.row<glm::vec3>(p.y)[p.x];
  }
  [[nodiscard]] float pixel_size2(float z) const {
    return glm::dot(per_y_, per_y_) * (orthographic_ ? 1 : z * z);
  }

  const Frame& frame_;
  bool orthographic_;
  glm::vec3 forward_, corner_, per_x_, per_y_;
  /// In pixels.
  float radius_;
  std::array<std::array<glm::ivec2, kHorizonSteps>, std::size_t{kPattern} * kPattern> steps_{};
};

}  // namespace

SsaoMap::SsaoMap(const ResolvedCamera& camera, const Frame& surfaces, const Workers& workers)
    : size_(camera.size),
      to_clip_(camera.to_clip()),
      pixel_size_(camera.pixel_size(0), camera.pixel_size(1) - camera.pixel_size(0)),
      entries_(static_cast<std::size_t>(size_.width) * size_.height) {
  const DepthNormalBuffer buffer(camera, surfaces);
  const auto fill = [&](auto& values, const auto& value_at) {
    workers.run(size_.height, [&](std::size_t y, int) {
      for (int x = 0; x < size_.width; ++x)
        values[y * size_.width + x] = value_at(glm::ivec2(x, y));
    });
  };
  std::vector<float> raw(entries_.size());
  std::vector<float> rows(entries_.size());
  fill(raw, [&](glm::ivec2 p) { return buffer.ambient_visibility(p); });
  fill(rows, [&](glm::ivec2 p) { return buffer.blurred(raw, p, {1, 0}); });
  fill(entries_, [&](glm::ivec2 p) {
    return Entry{buffer.blurred(rows, p, {0, 1}), buffer.depth(p)};
  });
}

void SsaoMap::look_up(const Vectors& positions, int count, Floats& open) const {
  const glm::vec2 last(size_.width - 1, size_.height - 1);
  for (int i = 0; i < count; ++i) {
    const glm::vec4 clip =
        to_clip_ * glm::vec4(positions[0][i], positions[1][i], positions[2][i], 1);
    const glm::vec2 at = glm::min(last, glm::max(glm::vec2(0), glm::vec2(clip) / clip.w));
    const glm::vec2 fraction = glm::fract(at);
    const float per_depth = 1 / (pixel_size_.x + pixel_size_.y * clip.z);
    // Each pixel is weighted by how near its depth is to the point's. The open sky is always mixed
    // in, with the weight of a pixel whose depth is 50 pixel widths off.
    float total = 1 / (50.0F * 50.0F);
    float sum = total;
    for (int k = 0; k < 4; ++k) {
      const glm::vec2 corner(k % 2, k >> 1);
      const glm::ivec2 p = glm::min(glm::floor(at) + corner, last);
      const Entry& entry = entries_[static_cast<std::size_t>(p.y) * size_.width + p.x];
      const glm::vec2 near = 1.02F - glm::abs(corner - fraction);
      const float off = (entry.depth - clip.z) * per_depth;
      const float weight = near.x * near.y / (1 + off * off);
      sum += weight * entry.open;
      total += weight;
    }
    open[i] = sum / total;
  }
}

}  // namespace weft::detail
