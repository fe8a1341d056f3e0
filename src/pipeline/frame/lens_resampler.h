#pragma once

#include <glm/vec2.hpp>
#include <span>
#include <vector>

#include "core/workers.h"
#include "pipeline/camera/resolved_camera.h"
#include "pipeline/tile/targets.h"
#include "weft/renderer.h"

namespace weft::detail {

/// A lens bends straight edges, which scan conversion cannot. The frame is drawn finer through
/// pinholes, and then resampled. Where each pixel looks is kept while the lens stays the same.
class LensResampler {
 public:
  /// A camera to draw through, and the part of its picture that is needed.
  struct Pinhole {
    ResolvedCamera camera;
    Region region;
  };

  /// Only `wanted` is then resampled.
  std::span<const Pinhole> prepare(const ResolvedCamera& camera, const Region& wanted,
                                   const Workers& workers);

  /// `drawn` has a frame of linear RGBA floats from each, and `background` is premultiplied.
  void resample_color(std::span<const Frame> drawn, const glm::vec4& background,
                      const ImageSpan& target, const Workers& workers) const;

  /// Takes the nearest pixel, or interpolates where all around it show one face. The frames must
  /// have both kinds of id.
  void resample_outputs(std::span<const Frame> drawn, const AovTargets& targets,
                        const Workers& workers) const;

 private:
  /// Where a pixel is in a pinhole's picture.
  struct SourcePoint {
    glm::vec2 at{0.0F};
    /// -1 where the lens sees nothing.
    int pinhole = -1;
  };

  [[nodiscard]] const SourcePoint& source_of(int x, int y) const {
    return source_points_[static_cast<std::size_t>(y - wanted_.y) * (wanted_.size.width + 1) +
                          (x - wanted_.x)];
  }
  void find_source_points(const ResolvedCamera& camera, const Workers& workers);
  void find_regions(std::span<const ResolvedCamera> views);

  Size size_;
  Lens lens_;
  Region wanted_;
  std::vector<Region> regions_;
  std::vector<Pinhole> pinholes_;
  /// For what is wanted, with one more column and row.
  std::vector<SourcePoint> source_points_;
};

}  // namespace weft::detail
