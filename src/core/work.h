#pragma once

#include <atomic>
#include <cstdint>

namespace weft::detail {

/// What methods cost, as counted while they run, which slows them a little. Idle lanes of a vector
/// count too.
struct Work {
  /// To find where pixels fall in a primitive or a source image, apart from setting it up.
  std::int64_t divisions = 0;
  std::int64_t texel_reads = 0;
};

inline void count_divisions(Work* work, std::int64_t count) {
  if (work != nullptr) std::atomic_ref(work->divisions).fetch_add(count, std::memory_order_relaxed);
}

inline void count_texel_reads(Work* work, std::int64_t count) {
  if (work != nullptr)
    std::atomic_ref(work->texel_reads).fetch_add(count, std::memory_order_relaxed);
}

}  // namespace weft::detail
