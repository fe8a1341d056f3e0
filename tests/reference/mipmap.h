#pragma once

// The plain twin of the pyramid. Each level halves the one before with a tent filter, and is then
// sharpened a little.

#include <vector>

#include "reference/raster.h"

namespace weft::test {

/// Its texels are linear, premultiplied light. Wrap::border is left out.
class Mipmap {
 public:
  struct Level {
    glm::ivec2 size;
    std::vector<glm::dvec4> texels{};
  };

  Mipmap(const ImageView& image, const TextureOptions& options);

  /// Level 0 is the image. The last level, of one texel, stands for any beyond it.
  [[nodiscard]] const Level& level(int index) const {
    return levels_[std::min<std::size_t>(index, levels_.size() - 1)];
  }
  /// A texel anywhere on the plane, by the wrap modes.
  [[nodiscard]] glm::dvec4 at(const Level& level, glm::ivec2 place) const;
  [[nodiscard]] glm::dvec4 bilinear(int index, glm::dvec2 uv) const;

 private:
  [[nodiscard]] Level halved(const Level& from, int axis) const;

  TextureOptions options_;
  std::vector<Level> levels_;
};

}  // namespace weft::test
