#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace weft::detail {

/// A growing list for each tile. All the lists take their pages from one pool, so memory follows
/// the busiest frame rather than each tile's busiest moment, and a steady frame allocates nothing.
template <class T, int PageItems>
class TileLists {
 public:
  void reset(int tiles) {
    for (const int tile : used_) lists_[tile] = {};
    lists_.resize(tiles);
    used_.clear();
    pages_used_ = told_ = 0;
  }

  /// The tiles whose lists have been started since the last call.
  std::span<const int> newly_used() {
    return std::span(used_).subspan(std::exchange(told_, used_.size()));
  }

  void push(int tile, const T& item) {
    List& list = lists_[tile];
    if (list.next == list.end) [[unlikely]] {
      add_page(list);
    }
    *list.next++ = item;
  }

  [[nodiscard]] bool empty(int tile) const { return lists_[tile].first == nullptr; }

  /// The items in one page of a list. Start from first(tile), and stop at a view that converts to
  /// false.
  class PageView;
  [[nodiscard]] PageView first(int tile) const { return {lists_[tile].first, lists_[tile].next}; }

 private:
  struct Page {
    Page* next;
    std::array<T, PageItems> items;
  };
  struct List {
    T* next = nullptr;
    T* end = nullptr;
    Page* first = nullptr;
    Page* last = nullptr;
  };

  [[gnu::noinline]] void add_page(List& list) {
    if (pages_used_ == pool_.size()) pool_.push_back(std::make_unique<Page>());
    Page* page = pool_[pages_used_++].get();
    page->next = nullptr;
    if (list.last == nullptr) used_.push_back(static_cast<int>(&list - lists_.data()));
    (list.last != nullptr ? list.last->next : list.first) = page;
    list.last = page;
    list.next = page->items.data();
    list.end = list.next + PageItems;
  }

  std::vector<List> lists_;
  std::vector<int> used_;
  std::size_t told_ = 0;
  std::vector<std::unique_ptr<Page>> pool_;
  std::size_t pages_used_ = 0;
};

template <class T, int PageItems>
class TileLists<T, PageItems>::PageView {
 public:
  PageView(const Page* page, const T* list_end) : page_(page), list_end_(list_end) {}

  explicit operator bool() const { return page_ != nullptr; }
  [[nodiscard]] PageView next() const { return {page_->next, list_end_}; }
  [[nodiscard]] const T* begin() const { return page_->items.data(); }
  [[nodiscard]] const T* end() const {
    return page_->next != nullptr ? begin() + PageItems : list_end_;
  }

 private:
  const Page* page_;
  const T* list_end_;
};

}  // namespace weft::detail
