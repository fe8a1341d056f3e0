#pragma once

#include <optional>
#include <span>
#include <vector>

#include "pipeline/frame/pass_runner.h"
#include "pipeline/light/shadow_fit.h"

namespace weft::detail {

/// The surfaces that some cameras see, and so the surfaces that shadow maps must cover.
class ShadowReceivers {
 public:
  /// About how many samples are enough to fit cascades, and to compare two sets of cascades.
  static constexpr double kSamplesToFit = 6000;
  static constexpr double kSamplesToCompare = 250;
  /// If there are more cameras than this, only this many are sampled.
  static constexpr std::size_t kMaxSampledCameras = 16;

  /// The arguments must outlive this object.
  ShadowReceivers(const Scene& scene, std::span<const ResolvedCamera> cameras, PassRunner& passes,
                  double sample_count = kSamplesToFit);

  /// Maps are looked up with positions measured from here.
  [[nodiscard]] const glm::dvec3& origin() const { return cameras_.front().eye; }
  /// The bounds of everything that casts a shadow, or may receive one.
  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  /// Points whose convex hull holds the part of bounds() that is in view. With a ground it holds
  /// all of bounds(), since anything may cast a shadow on the ground.
  [[nodiscard]] std::span<const glm::dvec3> hull() const { return hull_; }
  /// The side, in pixels, of one frame with as many pixels as the cameras have together.
  [[nodiscard]] double resolution() const { return resolution_; }
  /// About how many of those pixels a light's range spans. Nothing if it lights nothing in view.
  [[nodiscard]] std::optional<double> lit_resolution(const Light& light) const;
  /// Points on the visible surfaces, from a low-resolution prepass that the first call draws.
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
