#pragma once

// A forked process has only the thread that forked. Whatever the others had locked stays locked,
// and whatever they were making is never made.

#include <atomic>
#include <memory>

namespace weft::os {

/// How many forks lie between this process and the one that first called this.
int fork_generation();

/// State that threads share under a lock of its own. A forked process gets a new one, and leaves
/// its parent's untouched, so it suits what can be made again, such as a cache.
template <class State>
class PerProcess {
 public:
  PerProcess() = default;
  PerProcess(const PerProcess&) = delete;
  PerProcess& operator=(const PerProcess&) = delete;
  ~PerProcess() {
    if (const Stamped* held = held_; held->generation == fork_generation()) delete held;
  }

  State& operator*() const {
    Stamped* held = held_;
    if (held->generation == fork_generation()) return held->state;
    auto fresh = std::make_unique<Stamped>();
    return (held_.compare_exchange_strong(held, fresh.get()) ? fresh.release() : held)->state;
  }

 private:
  struct Stamped {
    int generation = fork_generation();
    State state{};
  };
  mutable std::atomic<Stamped*> held_ = new Stamped;
};

}  // namespace weft::os
