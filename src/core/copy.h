#pragma once

#include <cstddef>

#include "simd/dispatch.h"
#include "weft/image.h"

namespace weft::detail {

/// Copies `rows` runs of `bytes`, which lie `stride` apart, into an image from pixel (x, y) down.
///
/// An image too large for the cache is written around it. Otherwise each line is first read from
/// memory, and narrow rows take several times as long.
using StoreRowsKernel = void(const std::byte* from, std::size_t stride, std::size_t bytes, int rows,
                             const ImageSpan& image, int x, int y);
extern const PerIsa<StoreRowsKernel> store_rows;

}  // namespace weft::detail
