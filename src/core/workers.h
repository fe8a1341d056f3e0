#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>

#include "weft/execution.h"

namespace weft::detail {

class ThreadTeam;

/// A number of threads, and the instruction set that they use.
class Workers {
 public:
  /// `worker` is below count(), and no two calls that run at once have the same one.
  using Task = std::function<void(std::size_t index, int worker)>;

  explicit Workers(const Execution& execution);
  ~Workers();

  /// The same threads, with another instruction set, which must have been resolved.
  [[nodiscard]] Workers with(Isa isa) const { return {*this, isa}; }

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] Isa isa() const { return isa_; }

  [[nodiscard]] Work* work() const { return work_; }
  [[nodiscard]] Execution execution() const;

  /// Runs the task for each index below `tasks`, starting them in order, and waits. An exception
  /// from a task comes out here, and so does Cancelled.
  void run(std::size_t tasks, const Task& task) const { run(tasks, task, false); }
  /// The same for the tasks that make up the current ProgressRange, which it reports.
  void run_reporting(std::size_t tasks, const Task& task) const { run(tasks, task, true); }

  /// The same for pieces of a range, each of `step` indices but the last.
  void run_in_steps(std::size_t count, std::size_t step,
                    const std::function<void(std::size_t first, std::size_t end)>& task) const;

  /// The time so far in runs of more than one task.
  [[nodiscard]] double shared_ms() const { return shared_ms_; }

 private:
  Workers(const Workers& other, Isa isa)
      : isa_(isa),
        work_(other.work_),
        observer_(other.observer_),
        count_(other.count_),
        team_(other.team_) {}

  void run(std::size_t tasks, const Task& task, bool reports) const;

  Isa isa_;
  Work* work_;
  const Observer* observer_;
  int count_ = 1;
  mutable std::atomic<double> shared_ms_ = 0;
  std::shared_ptr<ThreadTeam> team_;
};

constexpr std::size_t ceil_div(std::size_t a, std::size_t b) {
  return (a + b - 1) / b;
}
constexpr int ceil_div(int a, int b) {
  return (a + b - 1) / b;
}

}  // namespace weft::detail
