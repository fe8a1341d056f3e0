#pragma once

#include <glm/vec2.hpp>
#include <span>
#include <vector>

#include "core/workers.h"
#include "pipeline/camera/resolved_camera.h"
#include "pipeline/tile/targets.h"
#include "weft/renderer.h"

namespace weft::detail {

/// A lens bends straight edges, which scan conversion cannot do. So the frame is drawn at a higher
/// resolution through pinhole cameras, and then resampled. The map from pixels to the pinholes'
/// pictures is kept while the lens, the size and the region stay the same.
class LensResampler {
 public:
  /// A camera to draw through, and the region of its picture that is needed.
  struct Pinhole {
    ResolvedCamera camera;
    Region region;
  };

  /// Returns the pinholes to draw through. Only the region `wanted` is then resampled.
  std::span<const Pinhole> prepare(const ResolvedCamera& camera, const Region& wanted,
                                   const Workers& workers);

  /// `drawn` has a frame of linear RGBA floats from each pinhole, and `background` is
  /// premultiplied.
  void resample_color(std::span<const Frame> drawn, const glm::vec4& background,
                      const ImageSpan& target, const Workers& workers) const;

  /// Takes the nearest pixel, or interpolates where the four pixels around a point show one face.
  /// The frames must have both object ids and face ids.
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
  /// One for each pixel of `wanted_`, with one more column and row.
  std::vector<SourcePoint> source_points_;
};

}  // namespace weft::detail
