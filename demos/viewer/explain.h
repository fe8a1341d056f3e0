#pragma once

// Views that show how a frame is made.

#include "weft/renderer.h"

namespace weft::viewer {

enum class Explanation { none, wireframe, depth, mip_level, pp_scanlines, ewa_ellipse };

/// A frame's depth and ids, with what they were drawn from. Its ids must be the default ones.
struct Surfaces {
  static constexpr Outputs kNeeded{.depth = true, .object_ids = true, .face_ids = true};

  /// A pixel's place in its base map, in texels.
  struct Lookup {
    const Texture* texture;
    Footprint footprint;
  };
  [[nodiscard]] std::optional<Lookup> look_up(glm::ivec2 pixel) const;

  const Scene* scene = nullptr;
  Camera camera;
  Frame frame;
};

/// Paints over the frame's picture, which has four bytes a pixel, blue first.
void explain(Explanation what, const Surfaces& surfaces, const ImageSpan& picture);

/// Opens an ImGui window that shows the ellipse on its texture.
void show_ellipse(const Surfaces::Lookup& lookup, Kernel kernel);

}  // namespace weft::viewer
