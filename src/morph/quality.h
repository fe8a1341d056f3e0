#pragma once

#include <span>
#include <vector>

#include "morph/forward_warp.h"
#include "morph/silhouettes.h"

namespace weft::detail {

/// A new view in linear light, before it is stored.
struct Picture {
  [[nodiscard]] std::size_t index(glm::ivec2 at) const {
    return static_cast<std::size_t>(at.y) * size.width + at.x;
  }

  Size size;
  /// Premultiplied.
  std::vector<glm::vec4> colors;
  /// As in WarpedPixels.
  std::vector<float> nearness;
};

/// Gives each empty pixel the colour of the farthest surfaces around it, since a hole is background
/// that a nearer surface has uncovered. `filled` gets those surfaces' nearness.
void fill_holes(Picture& picture, std::vector<float>& filled, const Workers& workers);

/// The quality path. It keeps its memory from one view to the next.
class QualityPath {
 public:
  /// Warps and blends the views, without filling holes. The result lasts until the next call.
  Picture& draw(std::span<const WeightedView> selected, const Screen& screen,
                const glm::dmat4& placement, const Workers& workers);

  /// As morph(), but not yet antialiased. If it fills holes, it leaves the picture ready for
  /// smooth().
  Morphed store(std::span<const WeightedView> selected, const Screen& screen, PixelFormat format,
                const MorphOptions& options, const Workers& workers);

  /// Silhouettes are antialiased only if holes are filled, as otherwise one side may be missing.
  Morphed morph(std::span<const WeightedView> selected, const Screen& screen, PixelFormat format,
                const MorphOptions& options, const Workers& workers);

  /// Copies `drawn` into the holes of store()'s last result, and keeps the picture ready for
  /// smooth().
  void patch(Morphed& morphed, const Image& drawn, const Workers& workers);

  /// Antialiases the silhouettes in an image of the last picture, unless that was from a source's
  /// own camera. The picture's nearness must by now be as Silhouettes::smooth() takes it.
  void smooth(Image& color, const Workers& workers);

 private:
  /// As in SourceEdges.
  [[nodiscard]] glm::vec2 locate_edge(glm::ivec2 rim, glm::ivec2 outward) const;

  // The state of the last picture, which draw() replaces.
  std::vector<WeightedView> views_;
  std::vector<Reprojection> reprojections_;
  std::vector<std::vector<DepthKey>> depth_keys_;
  Picture picture_;
  std::vector<float> filled_;
  Silhouettes silhouettes_;
};

}  // namespace weft::detail
