#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace weft::detail {

/// Uninitialised memory, aligned for any vector. Throws std::bad_alloc.
std::shared_ptr<std::byte> allocate_pixels(std::size_t bytes);

/// Large pages make the first touch of memory several times cheaper, and spare the TLB when it is
/// read out of order. This is only a hint.
void ask_for_huge_pages(void* memory, std::size_t bytes);

/// As reserve(), for a vector that may hold many megabytes.
template <class T>
void reserve_large(std::vector<T>& values, std::size_t count) {
  values.reserve(count);
  ask_for_huge_pages(values.data(), count * sizeof(T));
}

/// That many zeros.
template <class T>
std::vector<T> large_vector(std::size_t count) {
  std::vector<T> values;
  reserve_large(values, count);
  values.resize(count);
  return values;
}

}  // namespace weft::detail
