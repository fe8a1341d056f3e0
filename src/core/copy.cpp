#include "core/copy.h"

#include <hwy/cache_control.h>

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/copy.cpp"
#include <hwy/foreach_target.h>

#include "simd/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kTooLargeToCache = std::size_t{3} << 20;

/// Only whole lines can pass the cache by.
WEFT_INLINE void stream(const std::byte* from, std::size_t bytes, std::byte* to) {
  const std::size_t first = std::min(bytes, -reinterpret_cast<std::uintptr_t>(to) % kCacheLine);
  const std::size_t end = bytes - (bytes - first) % kCacheLine;
  if (first > 0) std::memcpy(to, from, first);
  for (std::size_t i = first; i < end; i += sizeof(float) * kLanes) {
    hn::Stream(hn::LoadU(kU8, reinterpret_cast<const std::uint8_t*>(from + i)), kU8,
               reinterpret_cast<std::uint8_t*>(to + i));
  }
  if (end < bytes) std::memcpy(to + end, from + end, bytes - end);
}

void store_rows_in(const std::byte* from, std::size_t stride, std::size_t bytes, int rows,
                   const ImageSpan& image, int x, int y) {
  const std::size_t row_bytes = ImageView(image).row_bytes();
  const bool large = row_bytes * image.size.height > kTooLargeToCache;
  std::byte* first = image.row<std::byte>(y) + x * image.format.pixel_bytes();
  for (int j = 0; j < rows; ++j) {
    if (large) {
      stream(from + j * stride, bytes, first + j * row_bytes);
    } else {
      std::memcpy(first + j * row_bytes, from + j * stride, bytes);
    }
  }
  if (large) hwy::FlushStream();
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<StoreRowsKernel> store_rows = WEFT_PER_ISA(store_rows_in);
}  // namespace weft::detail
#endif
