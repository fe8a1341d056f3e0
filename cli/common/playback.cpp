#include "common/playback.h"

#include <algorithm>
#include <glm/geometric.hpp>

namespace weft::cli {

std::vector<int> Playback::some_frames() const {
  std::vector<int> frames(std::min(frames_, 16));
  for (int k = 1; k < std::ssize(frames); ++k)
    frames[k] = static_cast<int>(std::int64_t{frames_ - 1} * k / (std::ssize(frames) - 1));
  return frames;
}

std::vector<Object> Playback::sweep(Scene scene) const {
  std::vector<Object> objects;
  for (const int frame : some_frames()) {
    show(scene, frame);
    objects.insert(objects.end(), scene.objects.begin(), scene.objects.end());
  }
  return objects;
}

std::vector<Camera> Playback::path_of(std::size_t camera, Scene scene) const {
  const Camera first = scene.cameras[camera];
  const auto at = [&](int frame) {
    show(scene, frame);
    return scene.cameras[camera];
  };
  const std::vector<int> tried = some_frames();
  if (std::all_of(tried.begin(), tried.end(), [&](int frame) {
        const Camera now = at(frame);
        return now.eye == first.eye && now.up == first.up &&
               glm::distance(now.target, first.target) <= 1e-9 * glm::distance(now.eye, now.target);
      }))
    return {first};
  std::vector<Camera> path(frames_);
  for (int frame = 0; frame < frames_; ++frame) path[frame] = at(frame);
  return path;
}

}  // namespace weft::cli
