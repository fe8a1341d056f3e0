#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>

#include "core/progress.h"
#include "os/fork.h"

namespace weft::detail {

/// A value that is made when it is first needed. Unlike std::call_once, a thread that waits for it
/// can be cancelled, and a process that is forked meanwhile makes its own.
template <class T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(const Lazy&) = delete;
  Lazy& operator=(const Lazy&) = delete;
  ~Lazy() { delete value_.load(); }

  /// If `make` throws, the next call tries again.
  template <class Make>
  const T& get(const Make& make) const {
    if (const T* made = value_) return *made;
    const Turn turn(*queue_);
    if (value_ == nullptr) value_ = new T(make());
    return *value_;
  }

 private:
  struct Queue {
    std::mutex mutex;
    std::condition_variable freed;
    bool taken = false;
  };

  class Turn {
   public:
    explicit Turn(Queue& queue) : queue_(queue) {
      std::unique_lock lock(queue.mutex);
      while (!queue.freed.wait_for(lock, std::chrono::milliseconds(20),
                                   [&] { return !queue.taken; })) {
        lock.unlock();
        check_cancelled();
        lock.lock();
      }
      queue.taken = true;
    }
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn() {
      const std::lock_guard lock(queue_.mutex);
      queue_.taken = false;
      queue_.freed.notify_all();
    }

   private:
    Queue& queue_;
  };

  mutable std::atomic<const T*> value_ = nullptr;
  os::PerProcess<Queue> queue_;
};

}  // namespace weft::detail
