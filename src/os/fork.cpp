#include "os/fork.h"

#include <pthread.h>

namespace weft::os {
namespace {

std::atomic<int> forks_so_far = 0;

}  // namespace

int fork_generation() {
  [[maybe_unused]] static const int once = pthread_atfork(nullptr, nullptr, [] { ++forks_so_far; });
  return forks_so_far;
}

}  // namespace weft::os
