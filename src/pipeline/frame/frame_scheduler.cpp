#include "pipeline/frame/frame_scheduler.h"

#include <algorithm>

#include "core/progress.h"

namespace weft::detail {

FrameStats FrameScheduler::draw(const Scene& scene, std::span<FrameJob> jobs,
                                const ProgressFunction& progress) {
  const Observer* observer = workers().execution().observer;
  ProgressScope scope(progress || observer == nullptr ? &progress : &observer->progress);
  draw_shared_shadows(scene, jobs);
  FrameStats stats;
  if (suits_frame_per_thread(jobs)) {
    per_thread_renderers_.resize(workers().count());
    workers().run_reporting(jobs.size(), [&](std::size_t i, int worker) {
      std::unique_ptr<FrameRenderer>& renderer = per_thread_renderers_[worker];
      if (!renderer)
        renderer = std::make_unique<FrameRenderer>(Execution{1, workers().isa(), workers().work()});
      renderer->draw(scene, jobs[i]);
    });
  } else {
    for (std::size_t i = 0; i < jobs.size(); ++i) {
      const double fraction = 1 / static_cast<double>(jobs.size());
      const ProgressStage stage(static_cast<double>(i) * fraction,
                                static_cast<double>(i + 1) * fraction);
      stats = main_renderer_.draw(scene, jobs[i]);
    }
  }
  scope.finish();
  return stats;
}

void FrameScheduler::draw_shared_shadows(const Scene& scene, std::span<FrameJob> jobs) {
  std::vector<ResolvedCamera> cameras;
  for (FrameJob& job : jobs) {
    if (jobs.size() < 2 || job.color.pixels == nullptr || job.camera.lens.distorts()) continue;
    cameras.push_back(job.camera);
    job.shared_shadows = &shared_shadows_;
  }
  if (cameras.empty()) return;
  const Overrides& overrides = jobs.front().settings.color.rules.overrides;
  shared_shadows_.draw_shared(scene, cameras, LightingNeeds::of(scene, overrides, true, true),
                              main_renderer_.passes());
}

bool FrameScheduler::suits_frame_per_thread(std::span<const FrameJob> jobs) const {
  // A larger frame has enough tiles for many threads, and a set of its bins for each thread would
  // be costly.
  constexpr int kMostTiles = 64;
  int tiles = 0;
  for (const FrameJob& job : jobs) tiles = std::max(tiles, Grid(job.camera.size, 1).tile_count());
  return workers().count() > 1 && jobs.size() > 1 && tiles <= kMostTiles &&
         std::ssize(jobs) >= std::min(workers().count(), tiles);
}

}  // namespace weft::detail
