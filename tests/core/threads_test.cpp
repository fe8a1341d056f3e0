// What Workers promises, with oneTBB and with plain threads alike.

#include <atomic>
#include <chrono>
#include <thread>

#include "core/workers.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

using detail::Workers;

TEST_CASE("tasks run at once, each once, and no two at once as one worker") {
  const Workers workers({.threads = 4});
  REQUIRE(workers.count() == 4);
  std::array<std::atomic<int>, 4> inside{};
  std::vector<int> runs(1000);
  std::atomic<int> clashes = 0;
  std::atomic<int> arrived = 0;
  std::atomic<int> met = 0;
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(60);
  workers.run(runs.size(), [&](std::size_t index, int worker) {
    clashes += inside.at(worker)++;
    ++runs[index];
    // The first four wait for each other.
    for (++arrived; arrived < 4 && std::chrono::steady_clock::now() < deadline;)
      std::this_thread::yield();
    met += arrived >= 4 ? 1 : 0;
    --inside.at(worker);
  });
  CHECK(met == 1000);
  CHECK(clashes == 0);
  CHECK(runs == std::vector<int>(1000, 1));
}

TEST_CASE("runs nest, and start from several threads at once") {
  std::array<std::atomic<std::size_t>, 3> sums{};
  std::vector<std::thread> callers;
  callers.reserve(sums.size());
  for (std::atomic<std::size_t>& sum : sums) {
    callers.emplace_back([&sum] {
      for (int round = 0; round < 20; ++round) {
        Workers({.threads = 3}).run(10, [&](std::size_t tens, int) {
          Workers({.threads = 2}).run(10, [&](std::size_t ones, int) { sum += 10 * tens + ones; });
        });
      }
    });
  }
  for (std::thread& caller : callers) caller.join();
  for (const std::atomic<std::size_t>& sum : sums) CHECK(sum == 20 * 4950);
}

TEST_CASE("an exception from any task comes out of the run, and the workers go on") {
  const Workers workers({.threads = 4});
  for (std::size_t faulty = 0; faulty < 64; ++faulty) {
    const auto task = [&](std::size_t index, int) {
      if (index == faulty) throw Error("task " + std::to_string(index));
      std::this_thread::yield();
    };
    CHECK(error_of([&] { workers.run(64, task); }) == "task " + std::to_string(faulty));
  }
}

TEST_CASE("a team is no larger than the process is allowed") {
  CHECK(Workers({.threads = 1000}).count() == 16);
}

}  // namespace
}  // namespace weft::test
