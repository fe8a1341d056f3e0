#pragma once

// The plain twin of the pyramid and of cubic EWA: scalar code, in double.

#include <vector>

#include "reference/raster.h"

namespace weft::test {

class ReferenceEwa {
 public:
  ReferenceEwa(const ImageView& image, const TextureOptions& options);

  /// Linear, premultiplied light.
  [[nodiscard]] glm::dvec4 sample(const Footprint& footprint) const;

 private:
  struct Level {
    glm::ivec2 size;
    std::vector<glm::dvec4> texels{};
  };

  [[nodiscard]] glm::dvec4 at(const Level& level, glm::ivec2 place) const;
  [[nodiscard]] Level halved(const Level& from, int axis) const;
  /// `variance` is in the texels of level 0.
  [[nodiscard]] glm::dvec4 average(int index, glm::dvec2 uv, const glm::dmat2& variance) const;
  [[nodiscard]] glm::dvec4 interpolated(glm::dvec2 uv) const;

  TextureOptions options_;
  std::vector<Level> levels_;
};

}  // namespace weft::test
