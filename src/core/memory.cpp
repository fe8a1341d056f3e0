#include "core/memory.h"

#include <cstdint>
#include <new>

namespace weft::detail {

std::shared_ptr<std::byte> allocate_pixels(std::size_t bytes) {
  // Aligning by hand lets the allocator hand one frame's block to the next. Its own aligned
  // allocation splits blocks so that they are not reused.
  constexpr std::size_t kAlignment = 64;
  std::size_t space = bytes + kAlignment;
  const std::shared_ptr<void> block(::operator new(space), [](void* p) { ::operator delete(p); });
  void* first = block.get();
  auto* memory = static_cast<std::byte*>(std::align(kAlignment, bytes, first, space));
  os::ask_for_huge_pages(memory, bytes);
  return {block, memory};
}

}  // namespace weft::detail
