#pragma once

#include <span>
#include <vector>

#include "texture/filter/sampler.h"

namespace weft::detail {

/// What a CubeMap holds.
class CubeFaces {
 public:
  CubeFaces(std::span<const ImageView> faces, const Workers& workers);

  [[nodiscard]] const std::vector<Pyramid>& faces() const { return faces_; }
  [[nodiscard]] bool opaque() const;
  /// The instruction set must have been resolved.
  void sample(const Footprints3D& directions, int count, const Sampling& sampling,
              const Execution& execution, Colors& colors) const;

 private:
  std::vector<Pyramid> faces_;
};

}  // namespace weft::detail
