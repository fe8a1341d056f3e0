#pragma once

#include <span>
#include <vector>

#include "morph/surface.h"

namespace weft::detail {

/// A new view in linear light, before it is stored.
struct Picture {
  [[nodiscard]] std::size_t index(glm::ivec2 at) const {
    return static_cast<std::size_t>(at.y) * size.width + at.x;
  }

  Size size;
  /// Premultiplied.
  std::vector<glm::vec4> colors;
  /// As in Seen.
  std::vector<float> nearness;
};

/// Gives each pixel that has nothing the colour of the farthest surfaces around it, which are what
/// a nearer one has moved off. `filled` gets their nearness.
void fill_holes(Picture& picture, std::vector<float>& filled, const Workers& workers);

/// The quality path. It keeps its memory from one view to the next.
class QualityPath {
 public:
  /// Without holes filled. It lasts until the next call.
  Picture& draw(std::span<const Share> shares, const Screen& screen, const glm::dmat4& placement,
                const Workers& workers);

  Morphed morph(std::span<const Share> shares, const Screen& screen, PixelFormat format,
                const MorphOptions& options, const Workers& workers);

 private:
  std::vector<std::vector<Rank>> ranks_;
  Picture picture_;
  std::vector<float> filled_;
};

}  // namespace weft::detail
