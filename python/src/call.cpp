#include "call.h"

#include <thread>

namespace weft::python {
namespace {

void take_gil(PyThreadState* thread) {
  try {
    PyEval_RestoreThread(thread);
  } catch (...) {
    // The interpreter is ending, and unwinds a daemon thread, whose destructors would then touch
    // its objects without the GIL.
    for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
  }
}

}  // namespace

Call::Call()
    : observer_{[this](double /*done*/) { return goes_on(); },
                [this](const std::string& warning) { warnings_.push_back(warning); }} {}

void Call::run(const std::function<void()>& work) {
  std::exception_ptr thrown;
  thread_ = PyEval_SaveThread();
  try {
    work();
  } catch (...) {
    thrown = std::current_exception();
  }
  take_gil(thread_);
  if (raised_ || thrown) std::rethrow_exception(raised_ ? raised_ : thrown);
  for (const std::string& warning : warnings_) package_class("_warn")(text_of(warning));
}

bool Call::goes_on() {
  // Another thread may keep the GIL for 5 ms each time.
  if (raised_ || std::chrono::steady_clock::now() < asked_ + std::chrono::milliseconds(100))
    return !raised_;
  take_gil(thread_);
  if (PyErr_CheckSignals() != 0) raised_ = std::make_exception_ptr(py::error_already_set());
  thread_ = PyEval_SaveThread();
  asked_ = std::chrono::steady_clock::now();
  return !raised_;
}

}  // namespace weft::python
