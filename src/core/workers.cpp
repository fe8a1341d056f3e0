#include "core/workers.h"

#include <algorithm>
#include <atomic>
#include <string>
#include <utility>
#include <vector>

#include "core/progress.h"
#include "core/stopwatch.h"
#include "core/threads.h"
#include "core/work.h"
#include "simd/dispatch.h"
#include "weft/error.h"

namespace weft::detail {

namespace {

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

/// Only the calling thread can ask whether to go on, so it must not sleep through another's task.
void keep_asking_while(const std::atomic<int>& busy) {
  const auto patience = std::chrono::steady_clock::now() + std::chrono::milliseconds(5);
  while (busy > 0) {
    std::chrono::steady_clock::now() < patience
        ? std::this_thread::yield()
        : std::this_thread::sleep_for(std::chrono::microseconds(200));
    check_cancelled();
  }
}

}  // namespace

Workers::Workers(const Execution& execution)
    : isa_(resolve(execution.isa)), work_(execution.work), observer_(execution.observer) {
  if (execution.threads < 0) {
    throw Error("the thread count is " + std::to_string(execution.threads) +
                ", but must be 0 (all cores) or more");
  }
  if (execution.threads == 1 || threads_were_lost()) return;
  team_ = make_thread_team(execution.threads);
  count_ = team_->size();
}

Workers::~Workers() = default;

Execution Workers::execution() const {
  return {threads_were_lost() ? 1 : count_, isa_, work_, observer_};
}

void Workers::run(std::size_t tasks, const Task& task, bool reports) const {
  const int workers = static_cast<int>(std::min<std::size_t>(execution().threads, tasks));
  if (work_ != nullptr && work_->rehearsal) return rehearse(tasks, task, count_, *work_->rehearsal);
  // A call that opens no scope of its own can still be cancelled.
  const ProgressScope scope(ProgressRange::current().meter == nullptr ? observer_ : nullptr);
  const ProgressRange range = ProgressRange::current().part(0, reports ? 1 : 0);
  std::atomic<std::size_t> next = 0;
  std::atomic<int> busy = 0;
  const auto work = [&](int worker) {
    // Tasks end in any order, so what they report themselves only asks whether to go on.
    const ProgressStage in_task(range.part(0, 0));
    ++busy;
    try {
      for (std::size_t index = next++; index < tasks; index = next++) {
        range.report(static_cast<double>(index) / static_cast<double>(tasks));
        task(index, worker);
      }
    } catch (...) {
      next = tasks;
      --busy;
      throw;
    }
    --busy;
    if (range.meter != nullptr && range.meter->on_own_thread()) keep_asking_while(busy);
  };
  Stopwatch stopwatch;
  if (workers <= 1) {
    work(0);
  } else {
    watch_for_forks();
    team_->run(workers, work);
  }
  if (tasks > 1) shared_ms_ += stopwatch.lap();
}

void Workers::run_in_steps(std::size_t count, std::size_t step,
                           const std::function<void(std::size_t, std::size_t)>& task) const {
  run(ceil_div(count, step),
      [&](std::size_t piece, int) { task(piece * step, std::min(count, (piece + 1) * step)); });
}

}  // namespace weft::detail
