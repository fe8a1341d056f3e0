#include "core/progress.h"

#include <algorithm>
#include <utility>

#include "weft/error.h"

namespace weft::detail {
namespace {

thread_local ProgressRange current_range;

}  // namespace

void ProgressMeter::report(double done) {
  if (on_own_thread() && !cancelled_) {
    // Only finish() says that all is done.
    done = std::clamp(done, told_, 0.999);
    const Clock::time_point now = Clock::now();
    if (done < told_ + 0.01 && now < told_at_ + std::chrono::milliseconds(20)) return;
    told_ = done;
    told_at_ = now;
    // If the function throws, the other threads stop too.
    try {
      cancelled_ = !tell(done);
    } catch (...) {
      cancelled_ = true;
      throw;
    }
  }
  if (cancelled_) throw Cancelled();
}

void ProgressMeter::finish() {
  if (cancelled_) throw Cancelled();
  tell(1);
}

bool ProgressMeter::tell(double done) {
  // The function may itself call Weft, and that is no part of this work.
  const ProgressStage outside({});
  return function_(done);
}

ProgressRange ProgressRange::current() {
  return current_range;
}

ProgressStage::ProgressStage(const ProgressRange& range)
    : outer_(std::exchange(current_range, range)) {}

ProgressStage::~ProgressStage() {
  current_range = outer_;
}

ProgressScope::ProgressScope(const ProgressFunction* function) {
  if (function == nullptr || !*function) return;
  if (current_range.meter != nullptr && current_range.meter->serves(*function)) return;
  stage_.emplace(ProgressRange{&meter_.emplace(*function), 0, 1});
  check_cancelled();
}

void ProgressScope::finish() {
  if (meter_) meter_->finish();
}

}  // namespace weft::detail
