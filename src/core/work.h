#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

namespace weft::detail {

/// How long a job would take on more cores than there are. Each run's tasks are timed one after
/// another, each as the worker that would be free first. It knows nothing of memory's bandwidth, or
/// of the time that threads take to wake.
struct Rehearsal {
  /// In all tasks, in the longest one, and in the runs if their workers had run at once.
  double tasks_ms = 0;
  double longest_ms = 0;
  double runs_ms = 0;
  /// A run within a task belongs to that task.
  bool running = false;
};

/// How Weft's own programs watch a job.
struct Work {
  /// Whether to count what methods cost, which slows them a little. Idle lanes count too.
  bool counts = true;
  /// To find where pixels fall in a primitive or a source image, apart from setting it up.
  std::int64_t divisions = 0;
  std::int64_t texel_reads = 0;
  std::optional<Rehearsal> rehearsal{};
};

inline void count_divisions(Work* work, std::int64_t count) {
  if (work != nullptr && work->counts)
    std::atomic_ref(work->divisions).fetch_add(count, std::memory_order_relaxed);
}

inline void count_texel_reads(Work* work, std::int64_t count) {
  if (work != nullptr && work->counts)
    std::atomic_ref(work->texel_reads).fetch_add(count, std::memory_order_relaxed);
}

}  // namespace weft::detail
