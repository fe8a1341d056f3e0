#pragma once

// Key frames, as every format has them.

#include <glm/gtc/quaternion.hpp>
#include <glm/mat4x4.hpp>
#include <optional>
#include <vector>

namespace weft::detail {

/// What an animation can change about a node.
struct NodePose {
  glm::dvec3 translation{0.0};
  glm::dquat rotation{1.0, 0.0, 0.0, 0.0};
  glm::dvec3 scale{1.0};
  /// Replaces the three above, until a track moves one of them.
  std::optional<glm::dmat4> matrix{};
  /// Of its mesh's morph targets.
  std::vector<double> weights{};

  [[nodiscard]] glm::dmat4 transform() const;
};

/// How one property of a node changes.
struct Track {
  enum class Property { translation, rotation, scale, weights };
  /// A spline's key is its tangent in, its value, and its tangent out.
  enum class Curve { step, linear, spline };

  /// Throws Error unless the values are the same count for each time.
  void check() const;
  /// Outside the keys, the ends hold.
  void apply(double time, NodePose& pose) const;

  std::size_t node;
  Property property;
  Curve curve = Curve::linear;
  /// In seconds, rising.
  std::vector<float> times{};
  /// A rotation is x, y, z, w.
  std::vector<float> values{};
  /// Weights are those of the morph targets from this one on.
  std::size_t first_target = 0;
};

}  // namespace weft::detail
