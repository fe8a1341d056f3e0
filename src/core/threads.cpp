#include "core/threads.h"

#include <algorithm>
#include <atomic>
#include <climits>

#include "os/fork.h"

namespace weft::detail {
namespace {

/// That of the process which started threads.
std::atomic<int> threaded_generation = INT_MAX;

}  // namespace

void watch_for_forks() {
  threaded_generation = std::min<int>(threaded_generation, os::fork_generation());
}

bool threads_were_lost() {
  return os::fork_generation() > threaded_generation;
}

}  // namespace weft::detail
