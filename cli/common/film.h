#pragma once

// Making a shoot's frames: by drawing each, or from a few by view interpolation.

#include <optional>

#include "common/view_flags.h"

namespace weft::cli {

/// A scene file's frame, with its image-based objects.
Frame draw_frame(Renderer& renderer, const SceneFile& file, const Camera& camera,
                 RenderOptions options);

class Film {
 public:
  struct Options {
    /// The share of the time to the next frame for which the shutter is open.
    double shutter = 0;
    /// Draws every so many frames in full.
    int key_every = 1;
  };

  Film(const Shoot& shoot, Renderer& renderer, const Options& options);

  Frame frame(int index);

 private:
  [[nodiscard]] RenderOptions options_for_keys() const;
  DepthView key(const Camera& camera);
  Frame blurred(int index);
  Frame from_keys(int index);

  const Shoot& shoot_;
  Renderer& renderer_;
  Options options_;
  Bounds bounds_;
  /// The key frames on either side of the last frame made, and the numbers that they have.
  std::optional<Morpher> keys_;
  std::pair<int, int> key_frames_{-1, -1};
};

}  // namespace weft::cli
