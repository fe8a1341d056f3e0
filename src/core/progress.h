#pragma once

// Progress and cancelling. A public call opens a ProgressScope, and all the code under it can then
// report and be cancelled, on the calling thread and in the tasks that Workers run for it.

#include <atomic>
#include <chrono>
#include <optional>
#include <string>
#include <thread>

#include "weft/execution.h"

namespace weft::detail {

/// One call's progress function, and what it has been told.
class ProgressMeter {
 public:
  explicit ProgressMeter(const ProgressFunction& function) : function_(function) {}

  [[nodiscard]] bool serves(const ProgressFunction& other) const { return &function_ == &other; }
  /// Only the thread that made the meter calls the function.
  [[nodiscard]] bool on_own_thread() const { return std::this_thread::get_id() == owner_; }
  /// From any thread. Once the function has returned false, this throws Cancelled on all of them.
  void report(double done);
  void finish();

 private:
  using Clock = std::chrono::steady_clock;

  bool tell(double done);

  const ProgressFunction& function_;
  std::thread::id owner_ = std::this_thread::get_id();
  std::atomic<bool> cancelled_ = false;
  double told_ = 0;
  Clock::time_point told_at_;
};

/// The share of a call that some work stands for.
struct ProgressRange {
  /// Null if nobody listens.
  ProgressMeter* meter = nullptr;
  double start = 0;
  double length = 0;

  /// That of the work which this thread is doing.
  static ProgressRange current();
  /// From one share of it to another.
  [[nodiscard]] ProgressRange part(double from, double to) const {
    return {meter, start + from * length, (to - from) * length};
  }
  /// Progress never goes back, so 0 merely asks whether to go on. Throws Cancelled if not.
  void report(double share) const {
    if (meter != nullptr) meter->report(start + share * length);
  }
};

/// Makes a range the current one for as long as it lives.
class ProgressStage {
 public:
  explicit ProgressStage(const ProgressRange& range);
  /// A part of the current range.
  ProgressStage(double from, double to) : ProgressStage(ProgressRange::current().part(from, to)) {}
  ProgressStage(const ProgressStage&) = delete;
  ProgressStage& operator=(const ProgressStage&) = delete;
  ~ProgressStage();

 private:
  ProgressRange outer_;
};

/// Lets a function hear of the work until the scope ends. If the function is empty, or is hearing
/// of this thread's work already, the work counts as part of the current range instead.
class ProgressScope {
 public:
  explicit ProgressScope(const ProgressFunction* function);
  explicit ProgressScope(const Observer* observer)
      : ProgressScope(observer != nullptr ? &observer->progress : nullptr) {}

  /// Tells the function that all is done, when it is too late to cancel. It throws Cancelled if the
  /// work was cancelled earlier, and took that for a fault that it could do without.
  void finish();

 private:
  std::optional<ProgressMeter> meter_;
  std::optional<ProgressStage> stage_;
};

/// Runs the whole of a public call in a ProgressScope.
template <class Work>
auto observed(const Execution& execution, const Work& work) {
  ProgressScope scope(execution.observer);
  if constexpr (std::is_void_v<decltype(work())>) {
    work();
    scope.finish();
  } else {
    auto result = work();
    scope.finish();
    return result;
  }
}

/// Says that `done` of the current range's `total` steps are done. Both throw Cancelled if the work
/// is to stop.
inline void report_progress(double done, double total) {
  ProgressRange::current().report(done / total);
}
inline void check_cancelled() {
  ProgressRange::current().report(0);
}

/// Tells the observer, if there is one.
inline void warn(const Execution& execution, const std::string& message) {
  if (execution.observer != nullptr && execution.observer->warn) execution.observer->warn(message);
}

}  // namespace weft::detail
