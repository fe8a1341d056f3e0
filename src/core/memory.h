#pragma once

#include <cstddef>
#include <memory>

namespace weft::detail {

/// Uninitialised memory, aligned for any vector. Throws std::bad_alloc.
std::shared_ptr<std::byte> allocate_pixels(std::size_t bytes);

}  // namespace weft::detail
