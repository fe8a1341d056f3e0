#pragma once

#include <memory>
#include <span>
#include <vector>

#include "pipeline/frame/frame_renderer.h"

namespace weft::detail {

/// Schedules the frames of one call. Large frames are drawn one after another, each on all the
/// threads. Small frames are drawn in parallel, each on one thread.
class FrameScheduler {
 public:
  explicit FrameScheduler(const Execution& execution) : main_renderer_(execution) {}

  [[nodiscard]] const Workers& workers() const { return main_renderer_.workers(); }

  /// The statistics that it returns are meaningful only for a single job.
  FrameStats draw(const Scene& scene, std::span<FrameJob> jobs, const ProgressFunction& progress);

 private:
  void draw_shared_shadows(const Scene& scene, std::span<FrameJob> jobs);
  [[nodiscard]] bool suits_frame_per_thread(std::span<const FrameJob> jobs) const;

  /// Draws on all the threads.
  FrameRenderer main_renderer_;
  /// A single-threaded renderer for each worker, made when the worker first needs it.
  std::vector<std::unique_ptr<FrameRenderer>> per_thread_renderers_;
  Shadows shared_shadows_;
};

}  // namespace weft::detail
