#pragma once

#include <optional>
#include <span>
#include <vector>

#include "pipeline/frame/pass_runner.h"
#include "pipeline/light/shadow_fit.h"

namespace weft::detail {

/// The cameras that depth maps are drawn for, and what they see of the scene.
class ShadowReceivers {
 public:
  /// About how many points of what is seen are enough to aim maps by, and to judge them by.
  static constexpr double kSamplesToFit = 6000;
  static constexpr double kSamplesToCompare = 250;
  /// Of more cameras than this, only some are looked through.
  static constexpr std::size_t kMaxSampledCameras = 16;

  /// All must outlive it.
  ShadowReceivers(const Scene& scene, std::span<const ResolvedCamera> cameras, PassRunner& passes,
                  double sample_count = kSamplesToFit);

  /// Maps are looked up with positions measured from here.
  [[nodiscard]] const glm::dvec3& origin() const { return cameras_.front().eye; }
  /// Around all that casts a shadow, or may show one.
  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  /// Points around the part of that which may be in shadow, or with a ground, cast one.
  [[nodiscard]] std::span<const glm::dvec3> hull() const { return hull_; }
  /// The side of one frame with as many pixels as they have together.
  [[nodiscard]] double resolution() const { return resolution_; }
  /// About how many of those a light's reach spans, if it lights anything in view.
  [[nodiscard]] std::optional<double> lit_resolution(const Light& light) const;
  /// From a coarse look, which is taken when they are first asked for.
  std::span<const Receiver> samples();

 private:
  void sample_view(const ResolvedCamera& camera, double sample_count);

  const Scene& scene_;
  std::span<const ResolvedCamera> cameras_;
  PassRunner& passes_;
  double sample_count_;
  Bounds bounds_;
  std::vector<glm::dvec3> hull_;
  double resolution_ = 0;
  std::optional<std::vector<Receiver>> samples_;
};

}  // namespace weft::detail
