#pragma once

// Pages that are made in the background, for a picture that must never wait.

#include <condition_variable>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "texture/paging/pages.h"

namespace weft::detail {

/// Keeps the pages that are wanted in memory, and has the caller's threads make those that are not
/// there. An overview of the whole image is always wanted, so that something can stand in.
class PageLoader {
 public:
  struct Status {
    /// How many pages have been made so far.
    std::uint64_t made = 0;
    /// How many of those that are needed are still to come.
    int missing = 0;
    /// From 0 to 1, which it is only once the overview is ready.
    double overview = 0;
    /// The first thing that went wrong. A tile that cannot be read is blank.
    std::string error{};
  };

  /// Of data, it shows the first three channels. The instruction set must have been resolved.
  PageLoader(ImageSource source, const TileCache& cache, Isa isa);

  /// Sampling it never waits.
  [[nodiscard]] const Pyramid& pyramid() const { return pyramid_; }
  [[nodiscard]] const TiledMipmap& image() const { return pages().image(); }

  /// Replaces all earlier requests, even those in the making. Each list starts with its most
  /// urgent. What sampling has missed since the last call is needed too. Of `likely`, it takes as
  /// many as the budget has room for. Returns whether sampling has missed anything.
  bool want(const std::vector<PageId>& needed, const std::vector<PageId>& likely);
  /// Makes pages until stop(), on any number of threads.
  void serve();
  /// Each serve() then returns before it reads another tile.
  void stop();

  [[nodiscard]] Status status() const;

 private:
  struct PageRequest {
    PageId id;
    /// Holding it keeps it in the cache.
    std::shared_ptr<const Pyramid> page;
  };

  [[nodiscard]] const Pages& pages() const { return static_cast<const Pages&>(*pyramid_.pages()); }
  [[nodiscard]] std::shared_ptr<const Pages> pages_of(ImageSource source, const TileCache& cache,
                                                      Isa isa);
  /// Throws if this thread has something better to do.
  void before_reading(int level, const Region& part);
  void note(const std::exception& error);

  // These are called with the mutex held.
  [[nodiscard]] std::size_t index_of(PageId id) const;
  [[nodiscard]] bool is_pending(const PageRequest& request) const;
  /// The index of the first request that no thread has taken up.
  [[nodiscard]] std::size_t next_request() const;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  /// The first `needed_` are in the picture.
  std::vector<PageRequest> requests_;
  std::size_t needed_ = 0;
  std::set<std::int32_t> missed_, failed_;
  std::map<std::thread::id, PageId> making_;
  int idle_ = 0;
  bool stopped_ = false;
  Status status_;

  std::vector<PageId> overview_;
  /// The source's level that the overview is made from, and which cells of it have been read.
  int scanned_level_ = 0;
  Size cell_, cells_;
  std::vector<bool> scanned_;
  std::size_t scanned_count_ = 0;

  Pyramid pyramid_;
};

}  // namespace weft::detail
