#include "texture/paging/page_loader.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "stream/pictures.h"

namespace weft::detail {
namespace {

/// Unwinds the making of a page. The tiles that were finished stay in the cache.
struct PageAbandoned {};

/// The overview is the first level with no side longer than this.
constexpr int kOverviewSide = 1024;

}  // namespace

PageLoader::PageLoader(ImageSource source, const TileCache& cache, Isa isa)
    : pyramid_(pyramid_of(pages_of(std::move(source), cache, isa))) {
  int first = 0;
  while (std::max(image().size(first).width, image().size(first).height) > kOverviewSide) ++first;
  for (int level = first; level < image().levels(); ++level) {
    for (int y = 0; y * TiledMipmap::kSide < image().size(level).height; ++y) {
      for (int x = 0; x * TiledMipmap::kSide < image().size(level).width; ++x)
        overview_.push_back(PageId::at(level, x, y));
    }
  }
  scanned_level_ = std::min(first, image().source().levels - 1);
  const Size size = image().size(scanned_level_);
  cells_ = {ceil_div(size.width, cell_.width), ceil_div(size.height, cell_.height)};
  scanned_.resize(static_cast<std::size_t>(cells_.width) * cells_.height);
}

std::shared_ptr<const Pages> PageLoader::pages_of(ImageSource source, const TileCache& cache,
                                                  Isa isa) {
  cell_ = {std::max(source.tile.width, TiledMipmap::kSide),
           std::max(source.tile.height, TiledMipmap::kSide)};
  source.read = [this, read = std::move(source.read), format = source.format](int level,
                                                                              const Region& part) {
    before_reading(level, part);
    try {
      return read(level, part);
    } catch (const std::exception& error) {
      // Otherwise one bad tile would take with it every coarser page that it is a speck of.
      note(error);
      Image blank(part.size, format);
      std::memset(blank.row(0), 0, ImageView(blank).row_bytes() * part.size.height);
      return blank;
    }
  };
  return std::make_shared<Pages>(
      std::make_shared<TiledMipmap>(pictures_of(std::move(source), Holes::none, cache).front(),
                                    cache, MipmapOptions{{Wrap::clamp, Wrap::clamp}}, isa),
      [this](PageId id) {
        const std::lock_guard lock(mutex_);
        missed_.insert(id.bits);
      });
}

bool PageLoader::want(const std::vector<PageId>& needed, const std::vector<PageId>& likely) {
  std::vector<PageRequest> requests;
  std::set<std::int32_t> listed;
  std::size_t bytes = 0;
  const auto add = [&](PageId id) {
    if (!listed.insert(id.bits).second) return;
    requests.push_back({id, pages().ready(id)});
    bytes += pages().bytes_of(id);
  };
  const std::lock_guard lock(mutex_);
  for (const PageId id : needed) add(id);
  for (const std::int32_t bits : missed_) add({bits});
  needed_ = requests.size();
  for (const PageId id : overview_) add(id);
  // The rest is for the tiles of coarse levels, which are slow to make again.
  const std::size_t room = std::min<std::size_t>(image().store().budget() / 2, 256 << 20);
  for (std::size_t k = 0; k < likely.size() && bytes < room; ++k) add(likely[k]);
  requests_.swap(requests);
  if (next_request() < requests_.size()) changed_.notify_all();
  return !std::exchange(missed_, {}).empty();
}

void PageLoader::serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    ++idle_;
    changed_.wait(lock, [&] { return stopped_ || next_request() < requests_.size(); });
    --idle_;
    if (stopped_) return;
    const PageId id = making_[std::this_thread::get_id()] = requests_[next_request()].id;
    lock.unlock();
    std::shared_ptr<const Pyramid> page;
    bool failed = false;
    try {
      page = pages().load(id);
    } catch (const PageAbandoned&) {
      page = nullptr;
    } catch (const std::exception& error) {
      note(error);
      failed = true;
    }
    lock.lock();
    making_.erase(std::this_thread::get_id());
    if (failed) failed_.insert(id.bits);
    if (page) ++status_.made;
    if (const std::size_t index = index_of(id); page && index < requests_.size())
      requests_[index].page = std::move(page);
  }
}

void PageLoader::stop() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
  changed_.notify_all();
}

PageLoader::Status PageLoader::status() const {
  const std::lock_guard lock(mutex_);
  Status status = status_;
  for (std::size_t k = 0; k < needed_; ++k) status.missing += is_pending(requests_[k]) ? 1 : 0;
  const bool ready = std::ranges::all_of(overview_, [&](PageId id) {
    const std::size_t index = index_of(id);
    return index < requests_.size() && !is_pending(requests_[index]);
  });
  status.overview =
      ready ? 1 : 0.99 * static_cast<double>(scanned_count_) / static_cast<double>(scanned_.size());
  return status;
}

void PageLoader::before_reading(int level, const Region& part) {
  const std::lock_guard lock(mutex_);
  const std::size_t index = index_of(making_.at(std::this_thread::get_id()));
  const bool outranked = index >= needed_ && idle_ == 0 && next_request() < needed_;
  if (stopped_ || index == requests_.size() || outranked) throw PageAbandoned();
  if (level != scanned_level_) return;
  const std::size_t cell =
      static_cast<std::size_t>(part.y / cell_.height) * cells_.width + part.x / cell_.width;
  scanned_count_ += scanned_[cell] ? 0 : 1;
  scanned_[cell] = true;
}

void PageLoader::note(const std::exception& error) {
  const std::lock_guard lock(mutex_);
  if (status_.error.empty()) status_.error = error.what();
}

std::size_t PageLoader::index_of(PageId id) const {
  return std::ranges::find_if(
             requests_, [&](const PageRequest& request) { return request.id.bits == id.bits; }) -
         requests_.begin();
}

bool PageLoader::is_pending(const PageRequest& request) const {
  return !request.page && !failed_.contains(request.id.bits);
}

std::size_t PageLoader::next_request() const {
  const auto waits = [&](const PageRequest& request) {
    return is_pending(request) &&
           std::none_of(making_.begin(), making_.end(),
                        [&](const auto& job) { return job.second.bits == request.id.bits; });
  };
  return std::find_if(requests_.begin(), requests_.end(), waits) - requests_.begin();
}

}  // namespace weft::detail
