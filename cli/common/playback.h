#pragma once

// Playing one of a file's animations over the frames of a shoot.

#include <vector>

#include "weft/io.h"

namespace weft::cli {

/// Frame i of N shows the clip at i / N of its length, so that a cycle loops.
class Playback {
 public:
  Playback(const SceneFile& file, std::size_t clip, int frames)
      : pose_(file.pose), clip_(clip), times_(file.clips[clip]), frames_(frames) {}

  void show(Scene& scene, int frame) const {
    pose_(scene, clip_, times_.start + times_.duration * frame / frames_);
  }

  /// The objects of frames from all through it, together: what a camera must frame.
  [[nodiscard]] std::vector<Object> sweep(Scene scene) const;
  /// One of the scene's cameras in each frame, or just once if it stands still.
  [[nodiscard]] std::vector<Camera> path_of(std::size_t camera, Scene scene) const;

 private:
  [[nodiscard]] std::vector<int> some_frames() const;

  decltype(SceneFile::pose) pose_;
  std::size_t clip_;
  AnimationClip times_;
  int frames_;
};

}  // namespace weft::cli
