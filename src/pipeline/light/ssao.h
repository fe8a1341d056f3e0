#pragma once

#include <vector>

#include "core/workers.h"
#include "pipeline/camera/resolved_camera.h"
#include "simd/vectors.h"
#include "weft/renderer.h"

namespace weft::detail {

/// Screen-space ambient occlusion (SSAO), horizon-based: how open the sky is over each pixel's
/// surface, judging by the horizon that the surfaces around it in the picture make (Bavoil, Sainz
/// and Dimitrov, 2008).
class SsaoMap {
 public:
  /// From the frame's depth and normals.
  SsaoMap(const ResolvedCamera& camera, const Frame& surfaces, const Workers& workers);

  /// Positions are measured from the eye. A position that is not on a surface of the picture gets
  /// 1.
  void look_up(const Vectors& positions, int count, Floats& open) const;

 private:
  struct Entry {
    float open, depth;
  };

  Size size_;
  glm::mat4 to_clip_;
  /// How wide a pixel is at depth z: x + y z.
  glm::vec2 pixel_size_;
  std::vector<Entry> entries_;
};

}  // namespace weft::detail
