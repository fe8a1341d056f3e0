#include "core/workers.h"

#include <pthread.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <string>
#include <utility>
#include <vector>

#include "core/dispatch.h"
#include "core/progress.h"
#include "core/stopwatch.h"
#include "core/work.h"
#include "weft/error.h"

namespace weft::detail {

namespace {

/// This process was forked from one in which oneTBB had started threads. They are not here, and may
/// have left its locks taken, so all work stays on the calling thread.
std::atomic<bool> lost_threads = false;

void watch_for_forks() {
  [[maybe_unused]] static const int once =
      pthread_atfork(nullptr, nullptr, [] { lost_threads = true; });
}

void rehearse(std::size_t tasks, const Workers::Task& task, int workers, Rehearsal& rehearsal) {
  const bool nested = std::exchange(rehearsal.running, true);
  std::vector<double> busy(workers);
  for (std::size_t index = 0; index < tasks; ++index) {
    const auto worker = std::ranges::min_element(busy);
    Stopwatch stopwatch;
    task(index, static_cast<int>(worker - busy.begin()));
    if (nested) continue;
    const double ms = stopwatch.lap();
    *worker += ms;
    rehearsal.tasks_ms += ms;
    rehearsal.longest_ms = std::max(rehearsal.longest_ms, ms);
  }
  rehearsal.runs_ms += std::ranges::max(busy);
  rehearsal.running = nested;
}

}  // namespace

struct Workers::Arena : tbb::task_arena {
  using tbb::task_arena::task_arena;
};

Workers::Workers(const Execution& execution) : isa_(resolve(execution.isa)), work_(execution.work) {
  if (execution.threads < 0) {
    throw Error("the thread count is " + std::to_string(execution.threads) +
                ", but must be 0 (all cores) or more");
  }
  if (execution.threads == 1 || lost_threads) return;
  const int available = tbb::this_task_arena::max_concurrency();
  // Asking for more than this makes oneTBB print a warning.
  const std::size_t allowed =
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  const std::size_t wanted = execution.threads == 0 ? available : execution.threads;
  count_ = static_cast<int>(std::min(wanted, allowed));
  // Otherwise we stay in the caller's arena, and share its threads.
  if (count_ > available) arena_ = std::make_unique<Arena>(count_);
}

Workers::~Workers() = default;

Execution Workers::execution() const {
  return {lost_threads ? 1 : count_, isa_, work_};
}

void Workers::run(std::size_t tasks, const Task& task) const {
  const int workers = static_cast<int>(std::min<std::size_t>(execution().threads, tasks));
  if (work_ != nullptr && work_->rehearsal) return rehearse(tasks, task, count_, *work_->rehearsal);
  std::atomic<std::size_t> next = 0;
  const auto work = [&](int worker) {
    try {
      for (std::size_t index = next++; index < tasks; index = next++) {
        report(0, 1);
        task(index, worker);
      }
    } catch (...) {
      next = tasks;
      throw;
    }
  };
  const auto work_in_parallel = [&] {
    watch_for_forks();
    // While it waits, this thread must not take up other work of the caller's, which may enter the
    // same renderer again.
    tbb::this_task_arena::isolate(
        [&] { tbb::parallel_for(0, workers, work, tbb::simple_partitioner()); });
  };
  Stopwatch stopwatch;
  if (workers <= 1) {
    work(0);
  } else if (arena_) {
    arena_->execute(work_in_parallel);
  } else {
    work_in_parallel();
  }
  if (tasks > 1) shared_ms_ += stopwatch.lap();
}

void Workers::report(std::size_t index, std::size_t tasks) const {
  ProgressMeter* meter = meter_ == nullptr && work_ != nullptr ? work_->meter : meter_;
  if (meter != nullptr) meter->report(static_cast<double>(index) / static_cast<double>(tasks));
}

void Workers::run_in_steps(std::size_t count, std::size_t step,
                           const std::function<void(std::size_t, std::size_t)>& task) const {
  run(ceil_div(count, step),
      [&](std::size_t piece, int) { task(piece * step, std::min(count, (piece + 1) * step)); });
}

}  // namespace weft::detail
