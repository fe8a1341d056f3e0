#pragma once

#include <chrono>
#include <exception>
#include <functional>
#include <string>
#include <vector>

#include "values.h"

namespace weft::python {

/// One call into Weft, made without the GIL. Now and then it lets Python handle its signals, and
/// what a handler raises, such as KeyboardInterrupt, ends the work and comes out of run(). So
/// do the work's warnings, as Python's.
class Call {
 public:
  Call();
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() = default;

  /// The work must not touch a Python object.
  void run(const std::function<void()>& work);

  /// Work hears of signals if it is given this.
  [[nodiscard]] const Observer* observer() const { return &observer_; }
  /// For work that has no observer to ask between its steps. Throws Cancelled if it is to stop.
  void check() {
    if (!goes_on()) throw Cancelled();
  }

 private:
  bool goes_on();

  std::vector<std::string> warnings_;
  Observer observer_;
  std::chrono::steady_clock::time_point asked_ = std::chrono::steady_clock::now();
  PyThreadState* thread_ = nullptr;
  std::exception_ptr raised_;
};

}  // namespace weft::python
