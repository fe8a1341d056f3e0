// One pool of threads serves every team in the process, so that renderers which run at once, or
// inside each other's tasks, do not oversubscribe the cores. A caller works on its own job and then
// waits only for the threads that joined it, so nested jobs cannot deadlock.

#include <algorithm>
#include <atomic>
#include <cfenv>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "core/threads.h"
#include "os/system.h"

namespace weft::detail {
namespace {

/// 0 means one a core.
std::atomic<int> allowed_threads = 0;

/// A frame is several short runs, and waking a thread for each would cost as much as some of them.
template <class Condition>
void spin_briefly_until(const Condition& condition) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(200);
  while (!condition() && std::chrono::steady_clock::now() < end) std::this_thread::yield();
}

class Pool {
 public:
  void run(int workers, const std::function<void(int)>& work) {
    Job job{work, workers};
    std::fegetenv(&job.rounding);
    std::unique_lock lock(mutex_);
    grow_to(workers - 1);
    open_jobs_.push_back(&job);
    has_open_jobs_ = true;
    for (int i = 1; i < workers; ++i) job_opened_.notify_one();
    take_part(job, lock);

    lock.unlock();
    spin_briefly_until([&] { return job.running == 0; });
    lock.lock();
    call_ended_.wait(lock, [&] { return job.running == 0; });
    if (job.error) std::rethrow_exception(job.error);
  }

  /// Later jobs run on their callers alone.
  void stop() {
    std::unique_lock lock(mutex_);
    stopped_ = true;
    std::vector<std::thread> threads = std::move(threads_);
    lock.unlock();
    job_opened_.notify_all();
    for (std::thread& thread : threads)
      thread.get_id() == std::this_thread::get_id() ? thread.detach() : thread.join();
  }

 private:
  struct Job {
    const std::function<void(int)>& work;
    int workers;
    int started = 0;
    std::atomic<int> running = 0;
    std::exception_ptr error{};
    /// The caller's, so that no result depends on which thread made it.
    std::fenv_t rounding{};
  };

  void grow_to(std::size_t count) {
    try {
      while (!stopped_ && threads_.size() < count) threads_.emplace_back([this] { serve(); });
    } catch (const std::system_error&) {
      // The system gives no more threads, so the work goes on with fewer.
      return;
    }
  }

  void serve() {
    while (true) {
      spin_briefly_until([&] { return has_open_jobs_.load(); });
      std::unique_lock lock(mutex_);
      job_opened_.wait(lock, [&] { return stopped_ || !open_jobs_.empty(); });
      if (stopped_) return;
      Job& job = *open_jobs_.front();
      std::fesetenv(&job.rounding);
      take_part(job, lock);
    }
  }

  /// Makes one of the job's calls, without the lock.
  void take_part(Job& job, std::unique_lock<std::mutex>& lock) {
    const int worker = job.started++;
    if (job.started == job.workers) close(job);
    ++job.running;
    lock.unlock();
    std::exception_ptr error;
    try {
      job.work(worker);
    } catch (...) {
      error = std::current_exception();
    }
    lock.lock();
    close(job);
    if (!job.error) job.error = std::move(error);
    if (--job.running == 0) call_ended_.notify_all();
  }

  void close(Job& job) {
    std::erase(open_jobs_, &job);
    has_open_jobs_ = !open_jobs_.empty();
  }

  std::mutex mutex_;
  std::condition_variable job_opened_, call_ended_;
  /// Those that can use another thread, oldest first.
  std::vector<Job*> open_jobs_;
  std::atomic<bool> has_open_jobs_ = false;
  std::vector<std::thread> threads_;
  bool stopped_ = false;
};

/// Its threads end before a plugin's code is unloaded. The pool itself stays, since another thread
/// may still be drawing as the process exits.
Pool& pool() {
  static Pool* const pool = new Pool;
  static const std::unique_ptr<Pool, void (*)(Pool*)> stopper(pool, [](Pool* ending) {
    if (!threads_were_lost()) ending->stop();
  });
  return *pool;
}

class PlainTeam : public ThreadTeam {
 public:
  explicit PlainTeam(int size) : size_(size) {}

  [[nodiscard]] int size() const override { return size_; }
  void run(int workers, const std::function<void(int)>& work) override {
    pool().run(workers, work);
  }

 private:
  int size_;
};

}  // namespace

std::unique_ptr<ThreadTeam> make_thread_team(int wanted) {
  const int allowed = allowed_threads;
  return std::make_unique<PlainTeam>(std::min(wanted == 0 ? os::usable_cores() : wanted,
                                              allowed == 0 ? os::usable_cores() : allowed));
}

std::shared_ptr<void> allow_threads(int count) {
  return {&allowed_threads, [before = allowed_threads.exchange(count), count](void* /*unused*/) {
            // A later allowance that is still alive keeps its own count.
            int expected = count;
            allowed_threads.compare_exchange_strong(expected, before);
          }};
}

}  // namespace weft::detail
