#pragma once

#include <optional>
#include <span>
#include <vector>

#include "pipeline/frame/pass_runner.h"
#include "pipeline/light/shadow_fit.h"

namespace weft::detail {

/// The cameras that depth maps are drawn for, and what they see of the scene.
class Audience {
 public:
  /// About how many points of what is seen are enough to aim maps by, and to judge them by.
  static constexpr double kPointsToAim = 6000;
  static constexpr double kPointsToJudge = 250;
  /// Of more cameras than this, only some are looked through.
  static constexpr std::size_t kMostLooks = 16;

  /// All must outlive it.
  Audience(const Scene& scene, std::span<const ResolvedCamera> cameras, PassRunner& passes,
           double points = kPointsToAim);

  /// Maps are looked up with positions measured from here.
  [[nodiscard]] const glm::dvec3& origin() const { return cameras_.front().eye; }
  /// Around all that casts a shadow, or may show one.
  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  /// Points around the part of that which may be in shadow, or with a ground, cast one.
  [[nodiscard]] std::span<const glm::dvec3> hull() const { return hull_; }
  /// The side of one frame with as many pixels as they have together.
  [[nodiscard]] double pixels() const { return pixels_; }
  /// About how many of those a light's reach spans, if it lights anything in view.
  [[nodiscard]] std::optional<double> pixels_lit(const Light& light) const;
  /// From a coarse look, which is taken when they are first asked for.
  std::span<const Receiver> receivers();

 private:
  void look(const ResolvedCamera& camera, double points);

  const Scene& scene_;
  std::span<const ResolvedCamera> cameras_;
  PassRunner& passes_;
  double points_;
  Bounds bounds_;
  std::vector<glm::dvec3> hull_;
  double pixels_ = 0;
  std::optional<std::vector<Receiver>> receivers_;
};

}  // namespace weft::detail
