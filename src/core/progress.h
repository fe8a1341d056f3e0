#pragma once

#include <algorithm>
#include <chrono>
#include <thread>

#include "weft/error.h"
#include "weft/execution.h"

namespace weft::detail {

/// Tells the caller how far one job is. Any thread may report, but only the one that made it is
/// heard, and not too often.
class ProgressMeter {
 public:
  /// The function may be empty, and must outlive this.
  explicit ProgressMeter(const ProgressFunction& function) : function_(function) {}

  /// Reports are now of one of so many equal parts.
  void start_part(std::size_t part, std::size_t parts) {
    part_size_ = 1 / static_cast<double>(parts);
    part_start_ = static_cast<double>(part) * part_size_;
  }

  /// It never goes back, so 0 merely asks whether to go on. Throws Cancelled if not.
  void report(double share_of_part) {
    if (!function_ || std::this_thread::get_id() != owner_) return;
    const double done = std::max(told_, part_start_ + share_of_part * part_size_);
    const Clock::time_point now = Clock::now();
    if (done < told_ + 0.01 && now < told_at_ + std::chrono::milliseconds(20)) return;
    told_ = done;
    told_at_ = now;
    if (!function_(done)) throw Cancelled();
  }

  /// It is then too late to cancel.
  void finish() const {
    if (function_) function_(1);
  }

 private:
  using Clock = std::chrono::steady_clock;

  const ProgressFunction& function_;
  std::thread::id owner_ = std::this_thread::get_id();
  double part_start_ = 0;
  double part_size_ = 1;
  double told_ = 0;
  Clock::time_point told_at_;
};

}  // namespace weft::detail
