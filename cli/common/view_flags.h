#pragma once

// The flags that say how to look at a scene and how to draw it.

#include <optional>

#include "common/command_line.h"
#include "weft/renderer.h"

namespace weft::cli {

struct ViewFlags {
  void declare(Flags& flags);

  /// The camera of frame 0. Whatever the flags leave open comes from the scene's own camera, or is
  /// chosen so that the scene stays in the picture in every frame.
  [[nodiscard]] Camera first_camera(const Scene& scene) const;
  [[nodiscard]] Camera camera_at(const Camera& first, int frame) const {
    return first.orbited(orbit * frame / frames);
  }

  RenderOptions options;
  std::optional<glm::dvec3> eye, target, up;
  std::optional<double> fov, ortho, near_plane, far_plane;
  int frames = 1;
  double orbit = 0;
};

}  // namespace weft::cli
