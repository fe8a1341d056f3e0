#pragma once

#include <memory>
#include <span>
#include <vector>

#include "pipeline/frame/frame_drawer.h"

namespace weft::detail {

/// Draws the frames of one call: large ones in turn on all threads, small ones a thread each.
class Crew {
 public:
  explicit Crew(const Execution& execution) : lead_(execution) {}

  [[nodiscard]] const Workers& workers() const { return lead_.workers(); }

  /// Returns the figures of a lone frame.
  FrameStats draw(const Scene& scene, std::span<FrameJob> jobs, const ProgressFunction& progress);

 private:
  void share_maps(const Scene& scene, std::span<FrameJob> jobs);
  [[nodiscard]] bool side_by_side(std::span<const FrameJob> jobs) const;

  FrameDrawer lead_;
  /// For each worker, one with a single thread, once it has needed it.
  std::vector<std::unique_ptr<FrameDrawer>> soloists_;
  Shadows shared_;
};

}  // namespace weft::detail
