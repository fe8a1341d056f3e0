#pragma once

#include <glm/vec2.hpp>
#include <vector>

#include "core/workers.h"
#include "pipeline/camera/resolved_camera.h"
#include "weft/renderer.h"

namespace weft::detail {

/// A lens bends straight edges, which scan conversion cannot. The frame is drawn finer through a
/// pinhole, and then resampled. Where each pixel looks is kept while the lens stays the same.
class LensResampler {
 public:
  /// Returns the camera to draw through.
  ResolvedCamera prepare(const ResolvedCamera& camera, const Workers& workers);

  /// `drawn` is linear RGBA floats, and `background` is premultiplied.
  void resample_color(const ImageView& drawn, const glm::vec4& background, const ImageSpan& target,
                      const Workers& workers) const;

  /// Takes the nearest pixel, or interpolates where all around it show one face. `drawn` must have
  /// both kinds of id.
  [[nodiscard]] Frame resample_outputs(const Frame& drawn, const Outputs& outputs,
                                       const Workers& workers) const;

 private:
  [[nodiscard]] glm::vec2 place(int x, int y) const {
    return places_[static_cast<std::size_t>(y) * (size_.width + 1) + x];
  }

  Size size_;
  Lens lens_;
  /// In the pinhole's picture, with one more column and row. NaN where the lens sees nothing.
  std::vector<glm::vec2> places_;
};

}  // namespace weft::detail
