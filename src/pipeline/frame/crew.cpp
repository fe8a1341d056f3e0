#include "pipeline/frame/crew.h"

#include <algorithm>

#include "core/progress.h"

namespace weft::detail {

FrameStats Crew::draw(const Scene& scene, std::span<FrameJob> jobs,
                      const ProgressFunction& progress) {
  const Observer* observer = workers().execution().observer;
  ProgressScope scope(progress || observer == nullptr ? &progress : &observer->progress);
  share_maps(scene, jobs);
  FrameStats stats;
  if (side_by_side(jobs)) {
    soloists_.resize(workers().count());
    workers().run_reporting(jobs.size(), [&](std::size_t i, int worker) {
      std::unique_ptr<FrameDrawer>& soloist = soloists_[worker];
      if (!soloist)
        soloist = std::make_unique<FrameDrawer>(Execution{1, workers().isa(), workers().work()});
      soloist->draw(scene, jobs[i]);
    });
  } else {
    for (std::size_t i = 0; i < jobs.size(); ++i) {
      const double share = 1 / static_cast<double>(jobs.size());
      const ProgressStage stage(static_cast<double>(i) * share, static_cast<double>(i + 1) * share);
      stats = lead_.draw(scene, jobs[i]);
    }
  }
  scope.finish();
  return stats;
}

void Crew::share_maps(const Scene& scene, std::span<FrameJob> jobs) {
  std::vector<ResolvedCamera> cameras;
  for (FrameJob& job : jobs) {
    if (jobs.size() < 2 || job.color.pixels == nullptr || job.camera.lens.distorts()) continue;
    cameras.push_back(job.camera);
    job.shared = &shared_;
  }
  if (cameras.empty()) return;
  const Overrides& overrides = jobs.front().settings.color.rules.overrides;
  shared_.draw_for_all(scene, cameras, LightingNeeds::of(scene, overrides, true, true),
                       lead_.passes());
}

bool Crew::side_by_side(std::span<const FrameJob> jobs) const {
  // Beyond this, a frame has tiles enough for many threads, and its own bins would cost each dear.
  constexpr int kMostTiles = 64;
  int tiles = 0;
  for (const FrameJob& job : jobs) tiles = std::max(tiles, Grid(job.camera.size, 1).tile_count());
  return workers().count() > 1 && jobs.size() > 1 && tiles <= kMostTiles &&
         std::ssize(jobs) >= std::min(workers().count(), tiles);
}

}  // namespace weft::detail
