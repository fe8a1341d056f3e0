#pragma once

#include <cmath>
#include <glm/common.hpp>
#include <glm/vec3.hpp>
#include <limits>

namespace weft::detail {

/// The bounding box of the finite vertices. It is empty, with a negative size, if there are none.
struct Box {
  glm::vec3 center{0.0F};
  glm::vec3 half_size{-1.0F};

  [[nodiscard]] bool empty() const { return half_size.x < 0; }
};

class BoxBuilder {
 public:
  /// Leaves out a point that is not finite.
  void add(const glm::vec3& point) {
    if (!(std::isfinite(point.x) && std::isfinite(point.y) && std::isfinite(point.z))) return;
    low_ = glm::min(low_, point);
    high_ = glm::max(high_, point);
  }
  void add(const BoxBuilder& other) {
    low_ = glm::min(low_, other.low_);
    high_ = glm::max(high_, other.high_);
  }

  [[nodiscard]] Box box() const {
    if (low_.x > high_.x) return {};
    const glm::vec3 center = low_ / 2.0F + high_ / 2.0F;
    return {center, glm::max(high_ - center, center - low_)};
  }

 private:
  glm::vec3 low_{std::numeric_limits<float>::max()};
  glm::vec3 high_{std::numeric_limits<float>::lowest()};
};

}  // namespace weft::detail
