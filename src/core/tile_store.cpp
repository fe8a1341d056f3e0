#include "core/tile_store.h"

#include <algorithm>
#include <climits>

#include "weft/source.h"

namespace weft {
namespace detail {

std::uint64_t TileStore::new_owner() {
  const std::lock_guard lock(mutex_);
  return ++owners_;
}

void TileStore::forget(std::uint64_t owner) {
  const std::lock_guard lock(mutex_);
  auto entry = entries_.lower_bound({owner, INT_MIN, INT_MIN, INT_MIN});
  while (entry != entries_.end() && entry->first.owner == owner) entry = erase(entry);
}

TileStore::Held TileStore::find(const TileKey& key) {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(key);
  return found != entries_.end() && found->second.value ? use(found->second) : nullptr;
}

TileStore::Held TileStore::get(const TileKey& key, const Recipe& recipe) {
  std::unique_lock lock(mutex_);
  bool helped = !recipe.help;
  for (auto found = entries_.find(key); found != entries_.end(); found = entries_.find(key)) {
    if (found->second.value) return use(found->second);
    if (helped) {
      made_.wait(lock);
      continue;
    }
    lock.unlock();
    recipe.help();
    helped = true;
    lock.lock();
  }
  const auto entry = entries_.emplace(key, Entry{nullptr, recipe.bytes, recipe.rank}).first;
  held_ += recipe.bytes;
  make_room();
  lock.unlock();
  try {
    Held value = recipe.make();
    lock.lock();
    entry->second.place = ranks_[recipe.rank].insert(ranks_[recipe.rank].end(), key);
    entry->second.value = std::move(value);
  } catch (...) {
    // Those that wait then try for themselves.
    if (!lock.owns_lock()) lock.lock();
    erase(entry);
    made_.notify_all();
    throw;
  }
  made_.notify_all();
  return use(entry->second);
}

std::size_t TileStore::bytes_held() const {
  const std::lock_guard lock(mutex_);
  return held_;
}

const TileStore::Held& TileStore::use(Entry& entry) {
  std::list<TileKey>& rank = ranks_[entry.rank];
  rank.splice(rank.end(), rank, entry.place);
  entry.credit = floor_ + (std::uint64_t{1} << (2 * entry.rank));
  return entry.value;
}

TileStore::Entries::iterator TileStore::erase(Entries::iterator entry) {
  if (entry->second.value) ranks_[entry->second.rank].erase(entry->second.place);
  held_ -= entry->second.bytes;
  return entries_.erase(entry);
}

TileStore::Entries::iterator TileStore::oldest_idle(std::list<TileKey>& rank) {
  // Four meet at a corner. With fewer, a photograph might be decoded again for every batch.
  constexpr std::size_t kAlwaysKept = 4;
  for (std::size_t left = rank.size(); left > kAlwaysKept; --left) {
    const auto oldest = entries_.find(rank.front());
    if (oldest->second.value.use_count() == 1) return oldest;
    use(oldest->second);
  }
  return entries_.end();
}

void TileStore::make_room() {
  while (held_ > budget_) {
    auto poorest = entries_.end();
    for (std::list<TileKey>& rank : ranks_) {
      const auto oldest = oldest_idle(rank);
      if (oldest == entries_.end()) continue;
      if (poorest == entries_.end() || oldest->second.credit < poorest->second.credit)
        poorest = oldest;
    }
    if (poorest == entries_.end()) return;
    floor_ = std::max(floor_, poorest->second.credit);
    erase(poorest);
  }
}

}  // namespace detail

TileCache::TileCache(std::size_t bytes) : store_(std::make_shared<detail::TileStore>(bytes)) {}

std::size_t TileCache::bytes_held() const {
  return store_->bytes_held();
}

}  // namespace weft
