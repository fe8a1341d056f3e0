#pragma once

// A scene of flat colours, drawn one ray at a time by the rules that the manual gives.

#include "reference/raster.h"

namespace weft::test {

/// What one ray finds.
struct Traced {
  /// Premultiplied.
  glm::dvec4 color;
  /// 0 and -1 if no surface has written them.
  double depth = 0;
  int object = -1;
  /// It passes so near an edge, a crossing or a clipping plane that rounding may decide.
  bool doubtful = false;
};

/// `to_clip` is OpenGL's projection times its view. Materials are taken as unlit, and give only
/// their base colour.
Traced trace(const Scene& scene, const glm::dmat4& to_clip, Size size, glm::dvec2 pixel,
             const glm::dvec4& background);

/// Objects of one triangle each, around the origin, with their own colours.
Scene random_triangles(Random& random, int count);

/// How many pixels that are not in doubt differ from those traced. It checks that most are not.
int count_wrong(const Frame& frame, const Scene& scene, const glm::dmat4& to_clip,
                const glm::dvec4& background);

}  // namespace weft::test
