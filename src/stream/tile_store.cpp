#include "stream/tile_store.h"

#include <algorithm>
#include <climits>

#include "core/progress.h"
#include "weft/source.h"

namespace weft {
namespace detail {

void TileStore::forget(std::uint64_t owner) {
  Contents& all = *contents_;
  const std::lock_guard lock(all.mutex);
  auto entry = all.entries.lower_bound({owner, INT_MIN, INT_MIN, INT_MIN});
  while (entry != all.entries.end() && entry->first.owner == owner) entry = all.erase(entry);
}

TileStore::Held TileStore::find(const TileKey& key) {
  Contents& all = *contents_;
  const std::lock_guard lock(all.mutex);
  const auto found = all.entries.find(key);
  return found != all.entries.end() && found->second.value ? all.use(found->second) : nullptr;
}

TileStore::Held TileStore::get(const TileKey& key, const Recipe& recipe) {
  Contents& all = *contents_;
  std::unique_lock lock(all.mutex);
  bool helped = !recipe.help;
  for (auto found = all.entries.find(key); found != all.entries.end();
       found = all.entries.find(key)) {
    if (found->second.value) return all.use(found->second);
    if (helped) {
      all.made.wait_for(lock, std::chrono::milliseconds(20));
      lock.unlock();
      check_cancelled();
      lock.lock();
      continue;
    }
    lock.unlock();
    recipe.help();
    helped = true;
    lock.lock();
  }
  const auto entry = all.entries.emplace(key, Entry{nullptr, recipe.bytes, recipe.rank}).first;
  all.bytes += recipe.bytes;
  all.make_room(budget_);
  lock.unlock();
  try {
    // One pixel of a coarse level may need all of the source, so this is where a cancel is heard.
    check_cancelled();
    const ProgressStage aside(0, 0);
    Held value = recipe.make();
    lock.lock();
    entry->second.place = all.ranks[recipe.rank].insert(all.ranks[recipe.rank].end(), key);
    entry->second.value = std::move(value);
  } catch (...) {
    // Those that wait then try for themselves.
    if (!lock.owns_lock()) lock.lock();
    all.erase(entry);
    all.made.notify_all();
    throw;
  }
  all.made.notify_all();
  return all.use(entry->second);
}

std::size_t TileStore::bytes_held() const {
  Contents& all = *contents_;
  const std::lock_guard lock(all.mutex);
  return all.bytes;
}

const TileStore::Held& TileStore::Contents::use(Entry& entry) {
  std::list<TileKey>& rank = ranks[entry.rank];
  rank.splice(rank.end(), rank, entry.place);
  entry.credit = floor + (std::uint64_t{1} << (2 * entry.rank));
  return entry.value;
}

TileStore::Entries::iterator TileStore::Contents::erase(Entries::iterator entry) {
  if (entry->second.value) ranks[entry->second.rank].erase(entry->second.place);
  bytes -= entry->second.bytes;
  return entries.erase(entry);
}

TileStore::Entries::iterator TileStore::Contents::oldest_idle(std::list<TileKey>& rank) {
  // Four meet at a corner. With fewer, a photograph might be decoded again for every batch.
  constexpr std::size_t kAlwaysKept = 4;
  for (std::size_t left = rank.size(); left > kAlwaysKept; --left) {
    const auto oldest = entries.find(rank.front());
    if (oldest->second.value.use_count() == 1) return oldest;
    use(oldest->second);
  }
  return entries.end();
}

void TileStore::Contents::make_room(std::size_t budget) {
  while (bytes > budget) {
    auto poorest = entries.end();
    for (std::list<TileKey>& rank : ranks) {
      const auto oldest = oldest_idle(rank);
      if (oldest == entries.end()) continue;
      if (poorest == entries.end() || oldest->second.credit < poorest->second.credit)
        poorest = oldest;
    }
    if (poorest == entries.end()) return;
    floor = std::max(floor, poorest->second.credit);
    erase(poorest);
  }
}

}  // namespace detail

TileCache::TileCache(std::size_t bytes) : store_(std::make_shared<detail::TileStore>(bytes)) {}

std::size_t TileCache::bytes_held() const {
  return store_->bytes_held();
}

}  // namespace weft
