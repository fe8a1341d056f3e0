#pragma once

#include <array>
#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <tuple>

#include "os/fork.h"

namespace weft::detail {

struct TileKey {
  std::uint64_t owner;
  /// These mean what the owner likes.
  int kind, x, y;

  friend bool operator==(const TileKey&, const TileKey&) = default;
  friend bool operator<(const TileKey& a, const TileKey& b) {
    return std::tie(a.owner, a.kind, a.x, a.y) < std::tie(b.owner, b.kind, b.x, b.y);
  }
};

/// What a TileCache holds: things that can be made again, for any number of threads.
///
/// What goes first is chosen by Young's GreedyDual: each use gives an entry credit in proportion to
/// what its bytes cost to make, and the one with the least left goes. One that is held elsewhere
/// stays, as letting it go would free nothing. A forked process starts with it empty.
class TileStore {
 public:
  using Held = std::shared_ptr<const void>;

  struct Recipe {
    std::size_t bytes;
    /// From 0 to kRanks - 1. Each costs about four times as much as the last.
    int rank;
    std::function<Held()> make;
    /// What a thread may do first, if it finds that another is making it.
    std::function<void()> help{};
  };
  static constexpr int kRanks = 8;

  explicit TileStore(std::size_t budget) : budget_(budget) {}

  std::uint64_t new_owner() { return ++owners_; }
  /// None of the owner's may be in the making.
  void forget(std::uint64_t owner);

  /// Null unless it is ready.
  Held find(const TileKey& key);
  /// Makes it, or waits for the thread that is making it.
  Held get(const TileKey& key, const Recipe& recipe);

  [[nodiscard]] std::size_t bytes_held() const;
  [[nodiscard]] std::size_t budget() const { return budget_; }

 private:
  struct Entry {
    /// Null while it is being made.
    Held value;
    std::size_t bytes;
    int rank;
    std::uint64_t credit = 0;
    std::list<TileKey>::iterator place{};
  };
  using Entries = std::map<TileKey, Entry>;

  struct Contents {
    const Held& use(Entry& entry);
    Entries::iterator erase(Entries::iterator entry);
    /// The least recently used of those that may go, or the end.
    Entries::iterator oldest_idle(std::list<TileKey>& rank);
    void make_room(std::size_t budget);

    std::mutex mutex;
    std::condition_variable made;
    Entries entries;
    /// For each rank, from the least recently used.
    std::array<std::list<TileKey>, kRanks> ranks;
    std::size_t bytes = 0;
    /// The credit of the last to go, from which new credit counts.
    std::uint64_t floor = 0;
  };

  const std::size_t budget_;
  std::atomic<std::uint64_t> owners_ = 0;
  os::PerProcess<Contents> contents_;
};

}  // namespace weft::detail
