#include "core/memory.h"

#include <cstdint>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace weft::detail {

void ask_for_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef __linux__
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  void* first = memory;
  if (std::align(kHugePage, kHugePage, first, bytes) != nullptr) {
    madvise(first, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
#endif
}

std::shared_ptr<std::byte> allocate_pixels(std::size_t bytes) {
  // Aligning by hand lets the allocator hand one frame's block to the next. Its own aligned
  // allocation splits blocks so that they are not reused.
  constexpr std::size_t kAlignment = 64;
  std::size_t space = bytes + kAlignment;
  const std::shared_ptr<void> block(::operator new(space), [](void* p) { ::operator delete(p); });
  void* first = block.get();
  auto* memory = static_cast<std::byte*>(std::align(kAlignment, bytes, first, space));
  ask_for_huge_pages(memory, bytes);
  return {block, memory};
}

}  // namespace weft::detail
