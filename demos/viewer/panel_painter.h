#pragma once

#include "weft/renderer.h"

struct ImDrawData;

namespace weft::viewer {

/// Draws Dear ImGui's triangles with Weft. An ImTextureID is a pointer to a Texture.
class PanelPainter {
 public:
  explicit PanelPainter(const Execution& execution);

  /// Over a picture of four bytes a pixel, which has `density` pixels to each of ImGui's units.
  void paint(const ImDrawData& data, float density, Image& picture);

 private:
  Renderer renderer_;
  Texture font_;
  Image layer_;
};

}  // namespace weft::viewer
