#pragma once

#include <memory>
#include <span>
#include <vector>

#include "pipeline/frame/frame_renderer.h"

namespace weft::detail {

/// Draws the frames of one call: large ones in turn on all threads, small ones a thread each.
class FrameScheduler {
 public:
  explicit FrameScheduler(const Execution& execution) : main_renderer_(execution) {}

  [[nodiscard]] const Workers& workers() const { return main_renderer_.workers(); }

  /// Returns the figures of a lone frame.
  FrameStats draw(const Scene& scene, std::span<FrameJob> jobs, const ProgressFunction& progress);

 private:
  void draw_shared_shadows(const Scene& scene, std::span<FrameJob> jobs);
  [[nodiscard]] bool suits_frame_per_thread(std::span<const FrameJob> jobs) const;

  FrameRenderer main_renderer_;
  /// For each worker, one with a single thread, once it has needed it.
  std::vector<std::unique_ptr<FrameRenderer>> per_thread_renderers_;
  Shadows shared_shadows_;
};

}  // namespace weft::detail
