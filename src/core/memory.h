#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "os/system.h"

namespace weft::detail {

/// Uninitialised memory, aligned for any vector. Throws std::bad_alloc.
std::shared_ptr<std::byte> allocate_pixels(std::size_t bytes);

/// What a handle holds, to be changed in place, or null if a copy of the handle holds it too. It
/// must not have been made const.
template <class T>
T* if_unshared(const std::shared_ptr<const T>& held) {
  if (held.use_count() != 1) return nullptr;
  // Another thread may only just have finished with its copy, and letting go of one orders that.
  std::shared_ptr<const T>(held).reset();
  return const_cast<T*>(held.get());
}

/// As reserve(), for a vector that may hold many megabytes.
template <class T>
void reserve_large(std::vector<T>& values, std::size_t count) {
  values.reserve(count);
  os::ask_for_huge_pages(values.data(), count * sizeof(T));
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
